defmodule Homolog.Meta.Validator do
  @moduledoc """
  Checks a tree against the specification of MetaAST: each node's keys, children and value.
  """

  alias Homolog.{Error, Native}
  alias Homolog.Meta.{AST, Document}

  @typedoc """
  `:layer` is the highest that any node is in; the structural types count as `:extended`.
  `:counts` has the number of nodes of each type.
  """
  @type summary :: %{
          layer: :core | :extended | :native,
          node_count: pos_integer(),
          depth: pos_integer(),
          counts: %{AST.node_type() => pos_integer()}
        }

  @doc """
  Sums a tree up, or says what is wrong with the first node that does not conform.

      iex> Homolog.Meta.Validator.validate({:list, [], [{:variable, [], "x"}, :_]})
      {:ok, %{layer: :core, node_count: 3, depth: 2, counts: %{list: 1, variable: 1, _: 1}}}

  The error's `:path` leads from the root to that node: a number is the index of a child,
  and an atom a key of the metadata.

      iex> arm = {:match_arm, [pattern: {:tuple, [line: 7], [:_, {:literal, [], 1}]}], []}
      iex> {:error, error} = Homolog.Meta.Validator.validate({:pattern_match, [], [:_, arm]})
      iex> {error.reason, error.path, error.line}
      {:nonconforming, [1, :pattern, 1], 7}
      iex> error.message
      "a :literal needs :subtype in its metadata, at [1, :pattern, 1]: {:literal, [], 1}"
  """
  @spec validate(Document.t() | term()) :: {:ok, summary()} | {:error, Error.t()}
  def validate(tree) do
    case Native.attempt(:meta_validate, [Document.root(tree)]) do
      {:ok, {layer, depth, counts}} ->
        {:ok,
         %{
           layer: layer,
           node_count: Enum.sum(Keyword.values(counts)),
           depth: depth,
           counts: Map.new(counts)
         }}

      {:error, problem} ->
        {:error,
         %{Native.Problem.to_error(problem) | file: if(is_struct(tree, Document), do: tree.file)}}
    end
  end

  @doc """
  `validate/1`, raising `Homolog.Error`.

      iex> Homolog.Meta.Validator.validate!({:lambda, [params: []], []}).layer
      :extended
  """
  @spec validate!(Document.t() | term()) :: summary()
  def validate!(tree), do: Error.unwrap!(validate(tree))

  @doc """
  Whether a document or a tree conforms.

      iex> Homolog.Meta.Validator.valid?({:variable, [], :x})
      false
  """
  @spec valid?(Document.t() | term()) :: boolean()
  def valid?(tree), do: AST.conforms?(Document.root(tree))
end
