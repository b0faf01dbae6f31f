defmodule Homolog.Source.Printer do
  @moduledoc false
  # Prints a tree with its comments through Elixir's formatter.

  alias Homolog.Source.{Layout, Shape}

  @doc "See `Homolog.Source.to_string/2`."
  @spec print(Macro.t(), keyword()) :: String.t()
  def print(ast, options) do
    # Names a term that is no AST, before the formatter trips over it.
    _mass = Homolog.mass(ast)
    ast |> Shape.shape() |> print_shaped(options)
  rescue
    # `{:fn, [], [1]}` has the shape of an AST, and no source. Nor has `[closing: 1]` as metadata.
    error in [CaseClauseError, FunctionClauseError, MatchError, Protocol.UndefinedError] ->
      [cause | _] = String.split(Exception.message(error), "\n")
      code = inspect(ast, limit: 12, printable_limit: 60, structs: false)
      reraise ArgumentError, "cannot print this as Elixir: #{code} (#{cause})", __STACKTRACE__
  end

  @doc "The same for a tree from `Homolog.Source.Shape`."
  @spec print_shaped(Macro.t(), keyword()) :: String.t()
  def print_shaped(ast, options) do
    {ast, comments} = Layout.renumber(ast)

    ast
    |> to_algebra([comments: comments, escape: false] ++ options)
    |> Inspect.Algebra.format(Keyword.get(options, :line_length, 98))
    |> IO.iodata_to_binary()
  end

  # The public function first tidies the tree, and then prints some code unlike `mix format`.
  defp to_algebra(ast, options) do
    if Code.ensure_loaded?(Code.Formatter) and function_exported?(Code.Formatter, :to_algebra, 2),
      do: apply(Code.Formatter, :to_algebra, [ast, options]),
      else: Code.quoted_to_algebra(ast, options)
  end
end
