defmodule Homolog.Test.Nodes do
  @moduledoc "Short ways to write MetaAST nodes."

  def var(name), do: {:variable, [], name}
  def param(name), do: {:param, [], name}
  def int(value), do: {:literal, [subtype: :integer], value}
  def string(text), do: {:literal, [subtype: :string], text}
  def symbol(atom), do: {:literal, [subtype: :symbol], atom}
  def module(name), do: {:variable, [scope: :module], name}
  def call(name, arguments \\ []), do: {:function_call, [name: name], arguments}
  def arm(pattern, body), do: {:match_arm, [pattern: pattern], [body]}

  def arithmetic(operator, left, right),
    do: {:binary_op, [category: :arithmetic, operator: operator], [left, right]}

  def above(left, right), do: {:binary_op, [category: :comparison, operator: :>], [left, right]}

  @doc "The tree of some Elixir source, without locations."
  def tree(source, options \\ []),
    do: Homolog.Meta.Builder.from_source!(source, :elixir, [locations: false] ++ options).ast
end
