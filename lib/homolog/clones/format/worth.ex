defmodule Homolog.Clones.Format.Worth do
  @moduledoc false
  # The terms that a worth is made of, in words. docs/worth.md has their weights.

  @typedoc "Each term has its amount, and what that adds to the sum."
  @type t :: %{value: float(), repeat: boolean(), terms: [{atom(), float(), float()}]}

  @doc "With two decimals."
  @spec number(float()) :: String.t()
  def number(value), do: :erlang.float_to_binary(value, decimals: 2)

  @doc "A heading, and a line for each term."
  @spec lines(t()) :: [String.t()]
  def lines(%{value: value, terms: terms, repeat: repeat?}) do
    sum = terms |> Enum.map(&elem(&1, 2)) |> Enum.sum()
    rows = for {term, amount, added} <- terms, do: row(added, words(term, amount))
    total = row(sum, "in all; the worth is 1 / (1 + e^-sum)")
    cap = "No more than #{number(value)}, since a better clone is on some of these lines."
    ["Worth #{number(value)}:" | rows] ++ [total | if(repeat?, do: [cap], else: [])]
  end

  defp row(added, words),
    do: String.pad_leading(if(added > 0, do: "+", else: "") <> number(added), 8) <> "  " <> words

  defp words(:base, _), do: "to begin with"
  defp words(:mass, it), do: "mass, with the words of shared strings: #{count(it)}"
  defp words(:clause, it), do: "the same of its heaviest clause, up to 80: #{count(it)}"
  defp words(:steps, it), do: "statements, stages and branches, up to 15: #{count(it)}"
  defp words(:calls, it), do: "different calls: #{count(it)}"
  defp words(:helper, 1.0), do: "a private function"
  defp words(:helper, _), do: "a private function, under one name"
  defp words(:series, _), do: "a series of pipeline stages or with clauses"
  defp words(:module, _), do: "a whole module"
  defp words(:small_wanted, _), do: "--min-mass asks for small clones"
  defp words(:functions, it), do: "functions that it is spread over: #{count(it) + 1}"
  defp words(:parameters, it), do: "parameters needed, per 100 of mass: #{number(100 * it)}"
  defp words(:other_words, it), do: "words that differ in strings: #{count(it)}"
  defp words(:edits, it), do: "share that is edited: #{round(100 * it)}%"
  defp words(:siblings, _), do: "functions of one module that differ"
  defp words(:recursion, _), do: "each copy calls itself, under its own name"
  defp words(:declaration, _), do: "declarations, or data with other values"
  defp words(:plumbing, it), do: "calls that answer a request or list fields: #{round(100 * it)}%"
  defp words(:action, it), do: "names that differ in an action or a callback: #{count(it)}"
  defp words(:migration, _), do: "migrations"
  defp words(:test_case, _), do: "test cases"
  defp words(:markup_base, _), do: "to begin with, for markup"
  defp words(:markup_mass, it), do: "mass, with the words of scripts: #{count(it)}"
  defp words(:tags, it), do: "tags other than components: #{count(it)}"
  defp words(:logic, it), do: "branches, loops, and different calls and fields: #{count(it)}"
  defp words(:classes, it), do: "class names in common: #{count(it)}"
  defp words(:copies, it), do: "copies, up to 8: #{count(it) + 2}"
  defp words(:other_names, it), do: "names that differ, per 100 of mass: #{number(100 * it)}"
  defp words(:other_values, it), do: "texts and values that differ: #{count(it)}"
  defp words(:other_text, it), do: "share of the words that differ: #{round(100 * it)}%"
  defp words(:row, _), do: "a row of small, like items"

  defp words(:inputs, it),
    do: "share in <.input> calls, of forms that differ: #{round(100 * it)}%"

  defp words(:menu, it), do: "share in rows of links, which lead elsewhere: #{round(100 * it)}%"
  defp words(:icon, _), do: "inline SVG"

  # The amount of a count is the logarithm of one more than it.
  defp count(amount), do: round(2 ** amount - 1)
end
