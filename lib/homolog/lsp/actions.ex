defmodule Homolog.LSP.Actions do
  @moduledoc false
  # The edit of `mix clones --fix`, and the patch of a drift, as code actions.

  alias Homolog.Clones.Format.Advice
  alias Homolog.LSP.Project
  alias Homolog.Refactor.{Draft, Planner}
  alias Homolog.Source.Reader
  alias Homolog.Workspace

  @doc "The actions for the diagnostics with these `codes` in the document `uri`."
  @spec for_codes(Project.t(), String.t(), [String.t()]) :: [keyword()]
  def for_codes(project, uri, codes) do
    {drifts, clones} = codes |> Enum.uniq() |> Enum.split_with(&is_map_key(project.patches, &1))

    Enum.flat_map(drifts, &for_drift(project, project.patches[&1])) ++
      for_clones(project, uri, clones)
  end

  defp for_drift(project, files) do
    changes =
      for {name, old, new} <- files,
          name = Project.buffer_name(name),
          shown = shown(project, name),
          plain(shown) == old do
        new = if shown =~ "\r\n", do: String.replace(new, "\n", "\r\n"), else: new
        {Project.uri(project, name), text_edits(shown, new)}
      end

    if changes == [],
      do: [],
      else: [
        [
          title: "Make the same edit where it is missing",
          kind: "quickfix",
          edit: [changes: Map.new(changes)]
        ]
      ]
  end

  defp shown(project, name) do
    case get_in(project.buffers, [name, :text]) || Reader.read(name) do
      {:ok, saved} -> saved
      {:error, _gone} -> nil
      buffer -> String.trim_leading(buffer, "\uFEFF")
    end
  end

  defp plain(text), do: String.replace(text, "\r\n", "\n")

  # Only a clone that can be fixed within the document gets an action.
  defp for_clones(_project, _uri, []), do: []

  defp for_clones(%Project{workspace: workspace} = project, uri, ids) do
    {_report, _types, planner} = Workspace.snapshot(workspace, 0)
    shown = get_in(project.buffers, [Project.name(uri), :text])

    for id <- ids,
        {{:fixed, [clone], [edit]}, planner} <- [Planner.round(planner, workspace.state, id, nil)],
        draft = Draft.new(edit),
        Project.name(uri) == Project.buffer_name(draft.name),
        # While a buffer does not parse, the workspace has an older text.
        shown == nil or String.trim_leading(shown, "\uFEFF") == draft.original do
      draft = List.first(Draft.reformat([draft], planner.styles), draft)
      {verb, function} = Advice.step(clone.suggestion)

      [
        title: "#{String.capitalize(verb)} #{function}",
        kind: "quickfix",
        edit: [changes: %{uri => text_edits(draft.original, draft.text)}]
      ]
    end
  end

  # Edits of whole lines need no columns, and leave the editor's marks elsewhere alone.
  defp text_edits(old, new) do
    [old, new] = for text <- [old, new], do: String.split(text, ~r/(?<=\n)/)

    at = &[line: &1, character: 0]

    {edits, _line} =
      Enum.flat_map_reduce(List.myers_difference(old, new), 0, fn
        {:eq, lines}, line -> {[], line + length(lines)}
        {:ins, lines}, line -> {[{line, line, Enum.join(lines)}], line}
        {:del, lines}, line -> {[{line, line + length(lines), ""}], line + length(lines)}
      end)

    for {first, last, text} <- edits,
        do: [range: [start: at.(first), end: at.(last)], newText: text]
  end
end
