defmodule Homolog.Zipper do
  @moduledoc """
  A place in an AST, from which to move and edit. The names are those of `Sourceror.Zipper`.

  The children of a call are its arguments, after its callee if that is no plain name.
  A move that leads nowhere gives `nil`, and a move from `nil` gives `nil`, so moves chain.

      iex> [1, [2, 3]] |> zip() |> down() |> right() |> down() |> replace(:two) |> root()
      [1, [:two, 3]]
  """

  import Kernel, except: [node: 1]
  alias Homolog.Zipper.Nodes

  @enforce_keys [:node]
  defstruct [:node, :path, :supertree]

  @typedoc "`:node` is the node in focus. The other fields are private."
  @type t :: %__MODULE__{node: Macro.t(), path: map() | nil, supertree: t() | nil}

  @type direction :: :next | :prev
  @type command :: :cont | :skip | :remove | :halt

  @doc """
  A zipper at the root of `ast`.

      iex> zip([1]).node
      [1]
  """
  @spec zip(Macro.t()) :: t()
  def zip(ast), do: %__MODULE__{node: ast}

  @doc """
  The node in focus.

      iex> [1] |> zip() |> down() |> Homolog.Zipper.node()
      1
  """
  @spec node(t()) :: Macro.t()
  def node(%__MODULE__{node: node}), do: node

  @doc """
  Moves to the root, or to that of a `subtree/1`.

      iex> top([1] |> zip() |> down()).node
      [1]
  """
  @spec top(t()) :: t()
  def top(%__MODULE__{} = zipper), do: farthest(zipper, &up/1)

  @doc """
  The tree at `top/1`, with every edit.

      iex> [1] |> zip() |> down() |> replace(2) |> root()
      [2]
  """
  @spec root(t()) :: Macro.t()
  def root(zipper), do: top(zipper).node

  @doc """
  Moves to the first child.

      iex> down(zip({:f, [], [1, 2]})).node
      1
  """
  @spec down(t() | nil) :: t() | nil
  def down(nil), do: nil

  def down(%__MODULE__{} = zipper) do
    case Nodes.children(zipper.node) do
      [first | rest] -> %{zipper | node: first, path: %{left: [], right: rest, parent: zipper}}
      [] -> nil
    end
  end

  @doc """
  Moves to the parent.

      iex> up(zip([1]))
      nil
  """
  @spec up(t() | nil) :: t() | nil
  def up(%__MODULE__{node: node, path: %{left: left, right: right, parent: parent}}) do
    update(parent, &Nodes.with_children(&1, Enum.reverse(left, [node | right])))
  end

  def up(_root), do: nil

  @doc """
  Moves to the sibling before.

      iex> left([1, 2] |> zip() |> down() |> right()).node
      1
  """
  @spec left(t() | nil) :: t() | nil
  def left(%__MODULE__{path: %{left: [sibling | rest]} = path} = zipper) do
    %{zipper | node: sibling, path: %{path | left: rest, right: [zipper.node | path.right]}}
  end

  def left(_first), do: nil

  @doc """
  Moves to the sibling after.

      iex> right([1, 2] |> zip() |> down()).node
      2
  """
  @spec right(t() | nil) :: t() | nil
  def right(%__MODULE__{path: %{right: [sibling | rest]} = path} = zipper) do
    %{zipper | node: sibling, path: %{path | right: rest, left: [zipper.node | path.left]}}
  end

  def right(_last), do: nil

  @doc """
  Moves to the first sibling.

      iex> leftmost([1, 2, 3] |> zip() |> down() |> right()).node
      1
  """
  @spec leftmost(t() | nil) :: t() | nil
  def leftmost(zipper), do: farthest(zipper, &left/1)

  @doc """
  Moves to the last sibling.

      iex> rightmost([1, 2, 3] |> zip() |> down()).node
      3
  """
  @spec rightmost(t() | nil) :: t() | nil
  def rightmost(zipper), do: farthest(zipper, &right/1)

  @doc """
  Moves to the next node in depth-first order.

      iex> next([[1], 2] |> zip() |> next() |> next()).node
      2
  """
  @spec next(t() | nil) :: t() | nil
  def next(zipper), do: down(zipper) || skip(zipper)

  @doc """
  Moves to the previous node in depth-first order.

      iex> prev([[1], 2] |> zip() |> down() |> right()).node
      1
  """
  @spec prev(t() | nil) :: t() | nil
  def prev(zipper), do: last_below(left(zipper)) || up(zipper)

  @doc """
  Moves past the node and its children, to a sibling of it or of an ancestor.

      iex> skip([[1], 2] |> zip() |> down()).node
      2
  """
  @spec skip(t() | nil, direction()) :: t() | nil
  def skip(zipper, direction \\ :next)
  def skip(nil, _direction), do: nil
  def skip(zipper, :next), do: right(zipper) || skip(up(zipper), :next)
  def skip(zipper, :prev), do: left(zipper) || skip(up(zipper), :prev)

  @doc """
  Moves to the first node from here on that `predicate` accepts.

      iex> find(zip([1, [:a, :b]]), &is_atom/1).node
      :a
  """
  @spec find(t() | nil, direction(), (Macro.t() -> as_boolean(term()))) :: t() | nil
  def find(zipper, direction \\ :next, predicate) do
    zipper |> walk(direction) |> Enum.find(&predicate.(&1.node))
  end

  @doc """
  A zipper at every node from here on that `predicate` accepts.

      iex> [1, [:a, :b]] |> zip() |> find_all(&is_atom/1) |> Enum.map(& &1.node)
      [:a, :b]
  """
  @spec find_all(t() | nil, direction(), (Macro.t() -> as_boolean(term()))) :: [t()]
  def find_all(zipper, direction \\ :next, predicate) do
    zipper |> walk(direction) |> Enum.filter(&predicate.(&1.node))
  end

  @doc """
  Puts `node` in place of the one in focus, whose comments go with it.

      iex> 1 |> zip() |> replace(2) |> root()
      2
  """
  @spec replace(t(), Macro.t()) :: t()
  def replace(%__MODULE__{} = zipper, node), do: %{zipper | node: node}

  @doc """
  Replaces the node in focus with what `fun` makes of it.

      iex> 1 |> zip() |> update(&(&1 + 1)) |> root()
      2
  """
  @spec update(t(), (Macro.t() -> Macro.t())) :: t()
  def update(%__MODULE__{} = zipper, fun), do: %{zipper | node: fun.(zipper.node)}

  @doc """
  Removes the node in focus, and moves to the previous one in depth-first order.

  The only statement of a `do` block or of an arm leaves an empty block, which takes the
  focus. The root cannot be removed.

      iex> [1, 2] |> zip() |> down() |> remove() |> root()
      [2]
  """
  @spec remove(t()) :: t()
  def remove(%__MODULE__{path: nil}),
    do: raise(ArgumentError, "cannot remove the root of a zipper")

  def remove(%__MODULE__{path: path} = zipper) do
    case {body?(zipper), path.left} do
      {true, _} -> replace(zipper, {:__block__, [], []})
      {_, [sibling | rest]} -> last_below(%{zipper | node: sibling, path: %{path | left: rest}})
      {_, []} -> update(path.parent, &Nodes.with_children(&1, path.right))
    end
  end

  @doc """
  Adds a sibling before the node in focus, and stays on that node.

  The only statement of a `do` block or of an arm is put in a block first.

      iex> [2] |> zip() |> down() |> insert_left(1) |> root()
      [1, 2]
  """
  @spec insert_left(t(), Macro.t()) :: t()
  def insert_left(zipper, node), do: insert(zipper, :left, node)

  @doc """
  Adds a sibling after the node in focus. See `insert_left/2`.

      iex> [1] |> zip() |> down() |> insert_right(2) |> root()
      [1, 2]
  """
  @spec insert_right(t(), Macro.t()) :: t()
  def insert_right(zipper, node), do: insert(zipper, :right, node)

  @doc """
  Adds a first element or argument to the node in focus.

      iex> [2] |> zip() |> insert_child(1) |> root()
      [1, 2]
  """
  @spec insert_child(t(), Macro.t()) :: t()
  def insert_child(zipper, child),
    do: replace(zipper, Nodes.update_elements(zipper.node, &[child | &1]))

  @doc """
  Adds a last element or argument to the node in focus.

      iex> {1, 2} |> zip() |> append_child(3) |> root()
      {:{}, [], [1, 2, 3]}
  """
  @spec append_child(t(), Macro.t()) :: t()
  def append_child(zipper, child),
    do: replace(zipper, Nodes.update_elements(zipper.node, &(&1 ++ [child])))

  @doc """
  A zipper that cannot move out of the node in focus. `supertree/1` leads back.

      iex> [[1], 2] |> zip() |> down() |> subtree() |> right()
      nil
  """
  @spec subtree(t()) :: t()
  def subtree(%__MODULE__{} = zipper), do: %__MODULE__{node: zipper.node, supertree: zipper}

  @doc """
  Leaves a `subtree/1`, with its edits, for the place where it was taken.

      iex> [[1], 2] |> zip() |> down() |> subtree() |> append_child(0) |> supertree() |> root()
      [[1, 0], 2]
  """
  @spec supertree(t()) :: t() | nil
  def supertree(%__MODULE__{supertree: outer} = zipper), do: outer && replace(outer, root(zipper))

  @doc """
  Calls `fun` at the node in focus and at each below it, in depth-first order.

      iex> [1, [2]] |> zip() |> traverse(&if(&1.node == 2, do: replace(&1, 3), else: &1)) |> root()
      [1, [3]]
  """
  @spec traverse(t(), (t() -> t())) :: t()
  def traverse(zipper, fun), do: traverse_while(zipper, &{:cont, fun.(&1)})

  @doc """
  `traverse/2` with an accumulator.

      iex> [1, [2]] |> zip() |> traverse(0, &{&1, &2 + 1}) |> elem(1)
      4
  """
  @spec traverse(t(), acc, (t(), acc -> {t(), acc})) :: {t(), acc} when acc: term()
  def traverse(zipper, acc, fun),
    do: traverse_while(zipper, acc, &Tuple.insert_at(fun.(&1, &2), 0, :cont))

  @doc """
  `traverse/2`, where `fun` also says how to go on: `:cont`, `:skip` the node's children,
  `:remove` the node, or `:halt`.

      iex> without_twos = &{if(&1.node == 2, do: :remove, else: :cont), &1}
      iex> [1, [2], 2] |> zip() |> traverse_while(without_twos) |> root()
      [1, []]
  """
  @spec traverse_while(t(), (t() -> {command(), t()})) :: t()
  def traverse_while(zipper, fun) do
    zipper |> traverse_while(nil, fn at, nil -> Tuple.insert_at(fun.(at), 2, nil) end) |> elem(0)
  end

  @doc """
  `traverse_while/2` with an accumulator.

      iex> count_to_two = &{if(&1.node == 2, do: :halt, else: :cont), &1, &2 + 1}
      iex> [1, 2, 3] |> zip() |> traverse_while(0, count_to_two) |> elem(1)
      3
  """
  @spec traverse_while(t(), acc, (t(), acc -> {command(), t(), acc})) :: {t(), acc}
        when acc: term()
  def traverse_while(zipper, acc, fun), do: step(subtree(zipper), acc, fun)

  defp step(zipper, acc, fun) do
    case fun.(zipper, acc) do
      {:cont, zipper, acc} -> go_on(next(zipper), zipper, acc, fun)
      {:skip, zipper, acc} -> go_on(skip(zipper), zipper, acc, fun)
      {:halt, zipper, acc} -> go_on(nil, zipper, acc, fun)
      {:remove, %{path: nil} = zipper, acc} -> {remove(supertree(zipper)), acc}
      {:remove, zipper, acc} -> zipper |> remove() |> then(&go_on(next(&1), &1, acc, fun))
    end
  end

  defp go_on(nil, last, acc, _fun), do: {supertree(last), acc}
  defp go_on(zipper, _last, acc, fun), do: step(zipper, acc, fun)

  defp walk(zipper, direction) when direction in [:next, :prev] do
    Stream.unfold(zipper, &(&1 && {&1, if(direction == :next, do: next(&1), else: prev(&1))}))
  end

  defp farthest(zipper, move),
    do: if(moved = move.(zipper), do: farthest(moved, move), else: zipper)

  defp last_below(zipper), do: farthest(zipper, &rightmost(down(&1)))

  defp insert(%__MODULE__{path: nil}, _side, _node),
    do: raise(ArgumentError, "cannot add a sibling to the root of a zipper")

  defp insert(%__MODULE__{} = zipper, side, node) do
    zipper =
      if body?(zipper), do: zipper |> update(&{:__block__, [], [&1]}) |> down(), else: zipper

    %{zipper | path: Map.update!(zipper.path, side, &[node | &1])}
  end

  defp body?(%{path: %{left: left, parent: parent}}),
    do: match?([_], left) and Nodes.has_body?(parent.node)
end
