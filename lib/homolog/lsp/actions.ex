defmodule Homolog.LSP.Actions do
  @moduledoc false
  # The edit of `mix clones --fix`, and the patch of a drift, as code actions.

  alias Homolog.Clones.Format.Advice
  alias Homolog.LSP.Project
  alias Homolog.Refactor.{Draft, Home, Planner}
  alias Homolog.Source.Reader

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

  defp for_clones(_project, _uri, []), do: []

  defp for_clones(project, uri, ids) do
    for id <- ids,
        {step, home, planner} <- [fix(project, Project.name(uri), id)],
        drafts = Enum.map(step.edits, &draft(&1, home)),
        # While a buffer does not parse, the workspace has an older text.
        Enum.all?(
          drafts,
          &(&1.new? or shown(project, Project.buffer_name(&1.name)) == &1.original)
        ) do
      formatted = Draft.reformat(drafts, planner.styles)
      {verb, function} = Advice.step(step.clone.suggestion)

      [
        title: "#{String.capitalize(verb)} #{function}#{if home, do: " in #{home.module}"}",
        kind: "quickfix",
        edit: workspace_edit(project, Enum.uniq_by(formatted ++ drafts, & &1.name))
      ]
    end
  end

  defp draft(edit, home) do
    draft = Draft.new(edit)
    %{draft | new?: home != nil and home.draft.new? and home.draft.name == draft.name}
  end

  defp fix(project, name, id) do
    with {:left, [%{refusal: %{reason: :needs_into}} = clone]} <- attempt(project, id, nil) do
      homes = clone |> modules(name) |> Stream.map(&home(project, &1))
      usable = Stream.filter(homes, &(&1 && (project.creates_files? or not &1.draft.new?)))
      usable |> Stream.map(&attempt(project, id, &1)) |> Enum.find(&match?({_, _, _}, &1))
    end
  end

  defp attempt(%{workspace: %{state: state}}, id, home) do
    case Planner.round(Planner.for_fixing(state, home), state, id, home) do
      {{:fixed, [step]}, planner} -> {step, home, planner}
      {left, _planner} -> left
    end
  end

  # An editor has no `--into`. The code goes to `App.Shared`, or else stays in this document's module.
  defp modules(%{fragments: fragments}, name) do
    own = Enum.find(fragments, hd(fragments), &(Project.buffer_name(&1.file) == name))

    case own.module || Enum.find_value(fragments, & &1.module) do
      nil -> []
      module -> [hd(String.split(module, ".")) <> ".Shared" | List.wrap(own.module)]
    end
  end

  defp home(project, module) do
    read =
      &with(text when is_binary(text) <- shown(project, Project.buffer_name(&1)), do: {:ok, text})

    Home.find!(project.workspace, module, read)
  rescue
    ArgumentError -> nil
  end

  defp workspace_edit(project, drafts) do
    uri = &Project.uri(project, Project.buffer_name(&1.name))
    edits = &text_edits(if(&1.new?, do: "", else: &1.original), &1.text)

    case Enum.filter(drafts, & &1.new?) do
      [] ->
        [changes: Map.new(drafts, &{uri.(&1), edits.(&1)})]

      new ->
        changes =
          for it <- drafts, do: [textDocument: [uri: uri.(it), version: nil], edits: edits.(it)]

        [documentChanges: for(it <- new, do: [kind: "create", uri: uri.(it)]) ++ changes]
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
