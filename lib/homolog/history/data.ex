defmodule Homolog.History.Data do
  @moduledoc false
  # A history as JSON has it. docs/history.md specifies it; keys may be added but never changed.

  alias Homolog.History

  @commit ~w(id date subject lines clones duplicated_lines duplicated_percent)a
  @copy ~w(file line end_line module function)a

  @doc "For `Homolog.Native.encode_json/1`."
  @spec of(History.t()) :: keyword()
  def of(%History{} = history) do
    [
      schema_version: 1,
      reach: history.reach,
      commits: Enum.map(history.commits, &fields(&1, @commit)),
      families: Enum.map(history.families, &family/1)
    ]
  end

  defp family(%{clone: clone, changes: changes} = family) do
    together = Enum.count(changes, &(&1.unchanged == []))

    [
      id: clone.id,
      worth: clone.worth,
      copies: Enum.zip_with(clone.fragments, family.added, &(fields(&1, @copy) ++ [added: &2])),
      pasted: family.pasted,
      changed_together: together,
      changed_apart: length(changes) - together,
      changes: Enum.map(changes, &fields(&1, ~w(commit edited unchanged)a))
    ]
  end

  defp fields(record, keys), do: for(key <- keys, do: {key, Map.fetch!(record, key)})
end
