defmodule Homolog.Zipper.Nodes do
  @moduledoc false
  # Takes the nodes of an AST apart and puts them together again, for the zipper.

  @doc "A computed callee is the first child."
  @spec children(Macro.t()) :: [Macro.t()]
  def children({name, _, arguments}) when is_atom(name) and is_list(arguments), do: arguments
  def children({callee, _, arguments}) when is_list(arguments), do: [callee | arguments]
  def children({left, right}), do: [left, right]
  def children(list) when is_list(list), do: list
  def children(_leaf), do: []

  @doc "The node with other children."
  @spec with_children(Macro.t(), [Macro.t()]) :: Macro.t()
  def with_children({name, metadata, _}, arguments) when is_atom(name),
    do: {name, metadata, arguments}

  def with_children({_, metadata, _}, [callee | arguments]), do: {callee, metadata, arguments}
  def with_children({_, _, _}, []), do: {:__block__, [], []}
  def with_children({_, _}, [left, right]), do: {left, right}
  def with_children({_, _}, elements), do: {:{}, [], elements}
  def with_children(_list, elements), do: elements

  @doc "Changes the arguments or the elements."
  @spec update_elements(Macro.t(), ([Macro.t()] -> [Macro.t()])) :: Macro.t()
  def update_elements({form, metadata, arguments}, fun) when is_list(arguments),
    do: {form, metadata, fun.(arguments)}

  def update_elements({left, right}, fun), do: {:{}, [], fun.([left, right])}
  def update_elements(list, fun) when is_list(list), do: fun.(list)

  def update_elements(leaf, _fun),
    do: raise(ArgumentError, "cannot add a child to #{inspect(leaf)}")

  @doc "Whether the second of the node's two children is a body, and so must stay one node."
  @spec has_body?(Macro.t()) :: boolean()
  def has_body?({{:__block__, _, [key]}, body}), do: has_body?({key, body})
  def has_body?({key, _body}), do: key in [:do, :else, :rescue, :catch, :after]
  def has_body?(node), do: match?({:->, _, _}, node)
end
