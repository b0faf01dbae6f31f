defmodule Homolog.Meta.AST do
  @moduledoc """
  The nodes of MetaAST, and functions that walk and read them.

  A node is `{type, metadata, children or value}`, or the wildcard `:_`. Some nodes are in the
  metadata of another, as a function's `:params` and an arm's `:pattern` are, and some inside
  the native syntax of a `:language_specific`. Every walk reaches them all.
  """

  alias Homolog.Meta.Traversal
  alias Homolog.Native

  @type t :: core() | extended() | structural() | language_specific() | :_

  @type core ::
          literal()
          | variable()
          | binary_op()
          | unary_op()
          | function_call()
          | conditional()
          | early_return()
          | block()
          | list_node()
          | map_node()
          | pair()
          | tuple_node()
          | assignment()
          | inline_match()
          | range()
          | string_interpolation()
          | bin_segment()
          | comment()

  @type extended ::
          loop()
          | lambda()
          | collection_op()
          | pattern_match()
          | match_arm()
          | exception_handling()
          | async_operation()
          | comprehension()
          | generator()
          | filter()

  @type structural ::
          container()
          | function_def()
          | param()
          | attribute_access()
          | augmented_assignment()
          | property()
          | import_node()
          | type_annotation()

  @type node_type :: unquote(Enum.reduce(Traversal.types(), :_, &{:|, [], [&1, &2]}))

  @typedoc "The keys of a type, or a location, context or key of your own."
  @type meta(entry) :: [entry | {atom(), term()}]

  @type category :: :arithmetic | :comparison | :boolean | :range | :string
  @type visibility :: :public | :private | :protected
  @type subtype :: :integer | :float | :string | :boolean | :null | :symbol | :regex | :bytes
  @type scope :: :local | :module | :module_attribute | :instance | :class | :global

  @type literal :: {:literal, meta({:subtype, subtype()}), [bin_segment()] | term()}
  @type variable :: {:variable, meta({:scope, scope()}), String.t()}
  @type binary_op :: {:binary_op, meta({:category, category()} | {:operator, atom()}), [t()]}
  @type unary_op :: {:unary_op, meta({:category, category()} | {:operator, atom()}), [t()]}
  @type function_call ::
          {:function_call,
           meta({:name, String.t()} | {:receiver, t()} | {:op_kind, Homolog.Meta.OpKind.t()}),
           [t()]}
  @type conditional :: {:conditional, keyword(), [t() | nil]}
  @type early_return :: {:early_return, keyword(), [t()]}
  @type block :: {:block, keyword(), [t()]}
  @type list_node :: {:list, keyword(), [t()]}
  @type map_node :: {:map, meta({:struct | :update, t()}), [pair()]}
  @type pair :: {:pair, keyword(), [t()]}
  @type tuple_node :: {:tuple, keyword(), [t()]}
  @type assignment :: {:assignment, keyword(), [t()]}
  @type inline_match :: {:inline_match, keyword(), [t()]}
  @type range :: {:range, meta({:step, t()}), [t()]}
  @type string_interpolation :: {:string_interpolation, keyword(), [t()]}
  @type bin_segment ::
          {:bin_segment,
           meta({:type | :signedness | :endianness, atom()} | {:size, t()} | {:unit, integer()}),
           [t()]}
  @type comment :: {:comment, meta({:comment_kind, :line | :doc | :block}), String.t()}

  @type loop :: {:loop, meta({:loop_type, :while | :for | :for_each}), [t()]}
  @type lambda ::
          {:lambda, meta({:params, [param()]} | {:captures, [String.t()]} | {:guards, t()}),
           [t()]}
  @type collection_op :: {:collection_op, meta({:op_type, atom()}), [t()]}
  @type pattern_match :: {:pattern_match, keyword(), [t(), ...]}
  @type match_arm :: {:match_arm, meta({:pattern, t()} | {:guard, t() | nil}), [t()]}
  @type exception_handling ::
          {:exception_handling, meta({:else, [match_arm()]}), [t() | [match_arm()] | nil]}
  @type async_operation :: {:async_operation, meta({:op_type, :async | :await}), [t()]}
  @type comprehension :: {:comprehension, meta({:into | :uniq | :reduce, t()}), [t(), ...]}
  @type generator :: {:generator, meta({:guard, t()}), [t()]}
  @type filter :: {:filter, keyword(), [t()]}

  @type container ::
          {:container,
           meta({:container_type, :module | :class | :namespace} | {:name, String.t()}), [t()]}
  @type function_def ::
          {:function_def,
           meta(
             {:name, String.t()}
             | {:params, [param()]}
             | {:visibility, visibility()}
             | {:guards, t() | nil}
           ), [t()]}
  @type param ::
          {:param,
           meta(
             {:pattern | :default, t() | nil}
             | {:rest | :keyword | :keyword_rest | :block, boolean()}
           ), String.t()}
  @type attribute_access ::
          {:attribute_access, meta({:attribute, String.t()} | {:null_safe, boolean()}), [t()]}
  @type augmented_assignment :: {:augmented_assignment, meta({:operator, atom()}), [t()]}
  @type property :: {:property, meta({:name, String.t()}), [function_def() | nil]}
  @type import_node ::
          {:import, meta({:source, String.t()} | {:import_type, atom()} | {:names, [String.t()]}),
           []}
  @type type_annotation ::
          {:type_annotation, meta({:annotation_type, :spec | :type | :hint | :callback}), [t()]}
  @type language_specific :: {:language_specific, meta({:language | :hint, atom()}), term()}

  @type visitor(acc) :: (t(), acc -> {t(), acc})

  @doc """
  Walks depth first, as `Macro.traverse/4` does. The nodes in a node's metadata come before its
  children. A `nil` for a missing branch is no node.

      iex> sum = {:binary_op, [category: :arithmetic, operator: :+], [{:variable, [], "x"}, :_]}
      iex> AST.traverse(sum, [], &{&1, [AST.type(&1) | &2]}, &{&1, [:done | &2]})
      {sum, [:done, :done, :_, :done, :variable, :binary_op]}
  """
  @spec traverse(t(), acc, visitor(acc), visitor(acc)) :: {t(), acc} when acc: term()
  def traverse(ast, acc, pre, post) do
    {ast, acc} = pre.(ast, acc)
    {ast, acc} = Traversal.map_reduce(ast, acc, &traverse(&1, &2, pre, post))
    post.(ast, acc)
  end

  @doc """
  `traverse/4`, calling `fun` on each node before those below it.

      iex> AST.prewalk({:list, [], [:_]}, [], &{&1, &2 ++ [AST.type(&1)]})
      {{:list, [], [:_]}, [:list, :_]}
  """
  @spec prewalk(t(), acc, visitor(acc)) :: {t(), acc} when acc: term()
  def prewalk(ast, acc, fun), do: traverse(ast, acc, fun, &{&1, &2})

  @doc """
  `traverse/4`, calling `fun` on each node after those below it.

      iex> AST.postwalk({:list, [], [:_]}, [], &{&1, &2 ++ [AST.type(&1)]})
      {{:list, [], [:_]}, [:_, :list]}
  """
  @spec postwalk(t(), acc, visitor(acc)) :: {t(), acc} when acc: term()
  def postwalk(ast, acc, fun), do: traverse(ast, acc, &{&1, &2}, fun)

  @doc """
  `prewalk/3` without an accumulator.

      iex> AST.prewalk({:list, [], [:_]}, &with(:_ <- &1, do: {:variable, [], "x"}))
      {:list, [], [{:variable, [], "x"}]}
  """
  @spec prewalk(t(), (t() -> t())) :: t()
  def prewalk(ast, fun), do: ast |> prewalk(nil, &{fun.(&1), &2}) |> elem(0)

  @doc """
  `postwalk/3` without an accumulator.

      iex> AST.postwalk({:block, [], [{:block, [], [:_]}]}, &with({:block, _, [only]} <- &1, do: only))
      :_
  """
  @spec postwalk(t(), (t() -> t())) :: t()
  def postwalk(ast, fun), do: ast |> postwalk(nil, &{fun.(&1), &2}) |> elem(0)

  @doc """
  Every node, in the order of `prewalk/3`.

      iex> AST.nodes({:match_arm, [pattern: :_], [{:list, [], []}]}) |> Enum.map(&AST.type/1)
      [:match_arm, :_, :list]
  """
  @spec nodes(t()) :: [t(), ...]
  def nodes(ast), do: ast |> prewalk([], &{&1, [&1 | &2]}) |> elem(1) |> Enum.reverse()

  @doc """
  The first node that `fun` accepts, and then each node around it up to `ast`, as from
  `Macro.path/2`. `nil` if there is none.

      iex> AST.path({:list, [], [{:tuple, [], [:_]}]}, &(&1 == :_)) |> Enum.map(&AST.type/1)
      [:_, :tuple, :list]
  """
  @spec path(t(), (t() -> as_boolean(term()))) :: [t(), ...] | nil
  def path(ast, fun), do: path(ast, fun, [])

  defp path(ast, fun, around) do
    if fun.(ast),
      do: [ast | around],
      else:
        ast |> Traversal.map_reduce(nil, &{&1, &2 || path(&1, fun, [ast | around])}) |> elem(1)
  end

  @doc """
  The names of the variables, parameters and attributes. Modules are left out.

      iex> AST.variables(Homolog.Meta.Builder.from_source!("fn x -> Map.new(@a, y) end", :elixir).ast)
      MapSet.new(["@a", "x", "y"])
  """
  @spec variables(t()) :: MapSet.t(String.t())
  def variables(ast) do
    for {type, metadata, name} when type in [:variable, :param] <- nodes(ast),
        name not in ["", "_"] and metadata[:scope] != :module,
        into: MapSet.new(),
        do: name
  end

  @doc """
  Whether `term` is a valid MetaAST. `Homolog.Meta.Validator` says why not.

      iex> AST.conforms?({:literal, [subtype: :integer], "5"})
      false
  """
  @spec conforms?(term()) :: boolean()
  def conforms?(term), do: match?({:ok, _}, Native.attempt(:meta_validate, [term]))

  @doc """
  Whether two trees say the same. Raises `ArgumentError` on one that does not conform.

  Locations, language, context, comments, surface hints, keys of your own and a function's
  final `:early_return` make no difference. The names of variables do.

      iex> [left, right] = Enum.map(["unless(a && b, do: 1)", "if not (a and b) do 1 end"], &Homolog.Meta.Builder.from_source!(&1, :elixir))
      iex> AST.equivalent?(left.ast, right.ast)
      true
  """
  @spec equivalent?(t() | Homolog.Meta.Document.t(), t() | Homolog.Meta.Document.t()) :: boolean()
  def equivalent?(left, right),
    do: Native.call(:meta_equivalent, Enum.map([left, right], &Homolog.Meta.Document.root/1))

  @doc """
  The node's type, which is `:_` for the wildcard.

      iex> AST.type({:variable, [line: 3], "x"})
      :variable
  """
  @spec type(t()) :: node_type()
  def type({type, _metadata, _last}), do: type
  def type(:_), do: :_

  @doc """
  The node's metadata.

      iex> AST.meta({:variable, [line: 3], "x"})
      [line: 3]
  """
  @spec meta(t()) :: keyword()
  def meta({_type, metadata, _last}), do: metadata
  def meta(:_), do: []

  @doc """
  The same as `meta/1`.

      iex> AST.metadata(:_)
      []
  """
  @spec metadata(t()) :: keyword()
  def metadata(node), do: meta(node)

  @doc """
  The node's third element: its children, or the value of a leaf.

      iex> {AST.children({:list, [], [:_]}), AST.children({:variable, [], "x"})}
      {[:_], "x"}
  """
  @spec children(t()) :: term()
  def children({_type, _metadata, last}), do: last
  def children(:_), do: []

  @doc """
  One entry of the metadata.

      iex> AST.get_meta({:variable, [line: 3], "x"}, :scope, :local)
      :local
  """
  @spec get_meta(t(), atom(), term()) :: term()
  def get_meta(node, key, default \\ nil), do: Keyword.get(meta(node), key, default)

  @doc """
  Sets one entry of the metadata. The wildcard has none, and stays as it is.

      iex> AST.put_meta({:variable, [line: 3], "x"}, :line, 4)
      {:variable, [line: 4], "x"}
  """
  @spec put_meta(t(), atom(), term()) :: t()
  def put_meta(node, key, value), do: update_meta(node, [{key, value}])

  @doc """
  Sets several entries of the metadata.

      iex> AST.update_meta({:variable, [line: 1], "x"}, line: 10, col: 5)
      {:variable, [line: 10, col: 5], "x"}
  """
  @spec update_meta(t(), keyword()) :: t()
  def update_meta({type, metadata, last}, entries),
    do: {type, Keyword.merge(metadata, entries), last}

  def update_meta(:_, _entries), do: :_

  @doc """
  Replaces the node's third element.

      iex> AST.update_children({:variable, [line: 3], "x"}, "y")
      {:variable, [line: 3], "y"}
  """
  @spec update_children(t(), term()) :: t()
  def update_children({type, metadata, _last}, children), do: {type, metadata, children}
  def update_children(:_, _children), do: :_

  @doc """
  Those of `:line`, `:col`, `:end_line` and `:end_col` that the node has, or `nil` without a line.
  The end is just past the node.

      iex> AST.location({:variable, [line: 10, col: 5], "x"})
      %{line: 10, col: 5}
  """
  @spec location(t()) :: %{optional(:line | :col | :end_line | :end_col) => pos_integer()} | nil
  def location(node) do
    if get_meta(node, :line),
      do: node |> meta() |> Keyword.take([:line, :col, :end_line, :end_col]) |> Map.new()
  end

  @doc """
  Puts context, such as `:module`, `:function`, `:arity` and `:visibility`, into the metadata.

      iex> {:variable, [], "x"} |> AST.with_context(%{module: "MyApp", arity: 2}) |> AST.node_module()
      "MyApp"
  """
  @spec with_context(t(), map() | keyword()) :: t()
  def with_context(node, context), do: update_meta(node, Enum.sort(context))

  @doc """
  The name of the module that the node is, or is in.

      iex> AST.node_module(Homolog.Meta.Builder.from_source!("defmodule A.B do end", :elixir).ast)
      "A.B"
  """
  @spec node_module(t()) :: String.t() | nil
  def node_module(node), do: get_meta(node, :module)

  @doc """
  The name of the function in the node's context.

      iex> AST.node_function({:variable, [function: "run"], "x"})
      "run"
  """
  @spec node_function(t()) :: String.t() | nil
  def node_function(node), do: get_meta(node, :function)

  @doc """
  The arity in the node's context.

      iex> AST.node_arity({:variable, [arity: 2], "x"})
      2
  """
  @spec node_arity(t()) :: arity() | nil
  def node_arity(node), do: get_meta(node, :arity)

  @doc """
  The visibility in the node's context.

      iex> AST.node_visibility(Homolog.Meta.Builder.from_source!("defp f, do: 1", :elixir).ast)
      :private
  """
  @spec node_visibility(t()) :: visibility() | nil
  def node_visibility(node), do: get_meta(node, :visibility)
end
