defmodule Homolog.LSP.Actions do
  @moduledoc false
  # The edit of `mix clones --fix`, as a code action.

  alias Homolog.Clones.Format.Advice
  alias Homolog.LSP.Workspace
  alias Homolog.Refactor.{Draft, Drafts, Plan}

  @doc "An action for each of the clones `ids` that can be fixed within the document `uri`."
  @spec for_clones(Workspace.t(), String.t(), [String.t()]) :: [keyword()]
  def for_clones(_workspace, _uri, []), do: []

  def for_clones(workspace, uri, ids) do
    clones = Enum.filter(workspace.clones, &(&1.id in ids))
    {open, closed} = clones |> Plan.files() |> Enum.split_with(&workspace.buffers[&1])

    buffers =
      for name <- open,
          {:ok, draft} <- [Draft.from_bytes(name, workspace.buffers[name].text)],
          do: draft

    drafts = %{} |> Drafts.put(buffers) |> Drafts.load(closed)

    for clone <- clones,
        plan = Plan.new(clone, drafts),
        {:ok, [draft]} <- [Plan.carry_out(plan)],
        Workspace.uri(workspace, draft.name) == uri do
      {verb, function} = Advice.step(plan.suggestion)

      [
        title: "#{String.capitalize(verb)} #{function}",
        kind: "quickfix",
        edit: [changes: %{uri => text_edits(draft)}]
      ]
    end
  end

  # Edits of whole lines need no columns, and leave the editor's marks elsewhere alone.
  defp text_edits(draft) do
    [old, new] =
      for text <- [draft.original, Draft.saved(draft)], do: String.split(text, ~r/(?<=\n)/)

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
