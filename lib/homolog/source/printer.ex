defmodule Homolog.Source.Printer do
  @moduledoc false
  # Prints a tree with its comments through Elixir's formatter.

  alias Homolog.Source.{Layout, Printable, Shape}

  @doc "See `Homolog.Source.to_string/2`."
  @spec print(Macro.t(), keyword()) :: String.t()
  def print(ast, options) do
    # Names a term that is no AST, before the formatter trips over it.
    _mass = Homolog.mass(ast)

    case Printable.check(ast) do
      :ok -> ast |> Shape.shape() |> print_shaped(options)
      {:error, cause} -> raise ArgumentError, "cannot print this as Elixir: #{cause}"
    end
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
