defmodule Homolog.Native.Problem do
  @moduledoc false
  # Words the problems that the NIF reports.

  import Homolog.Terminal, only: [number: 1]

  @node_reasons [:nonconforming, :untranslatable]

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

  @doc "The problem as an error: in a node of a MetaAST, or else that a limit is passed."
  @spec to_error(t() | Homolog.Error.t()) :: Homolog.Error.t()
  def to_error(%Homolog.Error{} = error), do: error

  def to_error({reason, {_message, path, _term, {line, column}} = details, _})
      when reason in @node_reasons do
    known = &if(&1 > 0, do: &1)

    %Homolog.Error{
      reason: reason,
      path: path,
      line: known.(line),
      column: known.(column),
      message: describe(reason, details)
    }
  end

  def to_error({reason, {message, line, column}, _}) when reason in [:syntax, :encoding, :limit],
    do: %Homolog.Error{reason: reason, line: line, column: column, message: message}

  def to_error({reason, subject, metadata}) do
    %Homolog.Error{reason: :limit, line: line(metadata), message: describe(reason, subject)}
  end

  # The metadata may be any list at all.
  defp line([{:line, line} | _]) when is_integer(line), do: line
  defp line([_ | rest]), do: line(rest)
  defp line(_end), do: nil

  defp describe(reason, {message, path, term, _place}) when reason in @node_reasons do
    place = if path == [], do: "the root", else: inspect(path, charlists: :as_lists, limit: 50)
    "#{message}, at #{place}: #{brief(term)}"
  end

  defp describe(:not_ast, term) do
    "expected a quoted expression, got: #{brief(term)}. Macro.escape/1 turns a value into one"
  end

  defp describe(:improper_list, list) do
    "expected a quoted expression, got an improper list: #{brief(list)}"
  end

  defp describe(:too_deep, limit), do: "the AST is nested too deep: over #{number(limit)} levels"
  defp describe(:too_many_nodes, limit), do: "the AST is too large: over #{number(limit)} nodes"

  defp describe(:too_much_text, limit) do
    "the AST is too large: over #{number(limit)} bytes of strings"
  end

  defp describe(:too_much_growth, limit),
    do: "the result would be over #{limit} times larger than the code"

  defp describe(:too_many_atoms, limit) do
    "the result needs over #{number(limit)} new atoms, or one over 255 characters. " <>
      "Homolog.hash/2 needs none"
  end

  # The term may be huge, or a struct whose own Inspect fails.
  defp brief(term), do: inspect(term, limit: 6, printable_limit: 60, structs: false)
end
