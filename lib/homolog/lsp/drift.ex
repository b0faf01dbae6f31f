defmodule Homolog.LSP.Drift do
  @moduledoc false
  # Drift as diagnostics.

  alias Homolog.Clones.Drift

  @information 3

  @doc "The code of its diagnostics, which stays while the user types on."
  @spec code(Drift.t()) :: String.t()
  def code(drift), do: "drift-#{:erlang.phash2(Enum.map(drift.unchanged, &{&1.file, &1.focus}))}"

  @doc "For each of its places the file, and a mark with its range, severity, message and related places."
  @spec marks(Drift.t()) :: [{String.t(), tuple()}]
  def marks(%Drift{reason: :unrenamed} = drift),
    do: [mark(Drift.anchor(drift), Drift.message(drift), [])]

  def marks(%Drift{reason: :edited, changed: changed, unchanged: unchanged} = drift) do
    lacking = "This copy lacks the edit in #{Drift.link(Drift.anchor(drift))}"

    Enum.map(changed, &mark(&1, Drift.message(drift), unchanged)) ++
      Enum.map(unchanged, &mark(&1, lacking, changed))
  end

  defp mark(place, message, related),
    do:
      {place.file,
       {range(place), @information, message, for(it <- related, do: {it.file, range(it)})}}

  defp range(%{focus: line}),
    do: [start: [line: line - 1, character: 0], end: [line: line, character: 0]]
end
