defmodule Homolog.LSP.Actions do
  @moduledoc false
  # The edit of `mix clones --fix`, as a code action.

  alias Homolog.Clones.Format.Advice
  alias Homolog.LSP.Project
  alias Homolog.Refactor.{Draft, Planner}
  alias Homolog.Workspace

  @doc "An action for each of the clones `ids` that can be fixed within the document `uri`."
  @spec for_clones(Project.t(), String.t(), [String.t()]) :: [keyword()]
  def for_clones(_project, _uri, []), do: []

  def for_clones(%Project{workspace: workspace} = project, uri, ids) do
    {_report, _types, planner} = Workspace.snapshot(workspace, 0)
    shown = get_in(project.buffers, [Project.name(uri), :text])

    for id <- Enum.uniq(ids),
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
        edit: [changes: %{uri => text_edits(draft)}]
      ]
    end
  end

  # Edits of whole lines need no columns, and leave the editor's marks elsewhere alone.
  defp text_edits(draft) do
    [old, new] = for text <- [draft.original, draft.text], do: String.split(text, ~r/(?<=\n)/)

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
