defmodule Homolog.Native.Problem do
  @moduledoc false
  # Words the problems that the NIF reports.

  @typedoc "The reason, the term at fault or the limit passed, and the nearest metadata."
  @type t :: {atom(), term(), list()}

  @doc "Says what is wrong and, if the metadata has a line, where."
  @spec message(t()) :: String.t()
  def message({reason, subject, metadata}) do
    case line(metadata) do
      nil -> describe(reason, subject)
      line -> "#{describe(reason, subject)} (near line #{line})"
    end
  end

  @doc "The line in a problem's metadata, which may be any list at all."
  @spec line(maybe_improper_list()) :: integer() | nil
  def line([{:line, line} | _]) when is_integer(line), do: line
  def line([_ | rest]), do: line(rest)
  def line(_end), do: nil

  @doc "Says what is wrong."
  @spec describe(atom(), term()) :: String.t()
  def describe(:not_ast, term) do
    "expected a quoted expression, got: #{brief(term)}. Macro.escape/1 turns a value into one"
  end

  def describe(:improper_list, list) do
    "expected a quoted expression, got an improper list: #{brief(list)}"
  end

  def describe(:too_deep, limit), do: "the AST is nested too deep: over #{count(limit)} levels"
  def describe(:too_many_nodes, limit), do: "the AST is too large: over #{count(limit)} nodes"

  def describe(:too_much_text, limit) do
    "the AST is too large: over #{count(limit)} bytes of strings"
  end

  def describe(:too_many_atoms, limit) do
    "the result needs over #{count(limit)} new atoms, or one over 255 characters. " <>
      "Homolog.hash/2 needs none"
  end

  # The term may be huge, or a struct whose own Inspect fails.
  defp brief(term), do: inspect(term, limit: 6, printable_limit: 60, structs: false)

  defp count(number), do: String.replace("#{number}", ~r/(?<=\d)(?=(\d{3})+$)/, ",")
end
