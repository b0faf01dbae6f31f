defmodule Homolog.Meta do
  @moduledoc """
  MetaAST: one tree for the code of any language, so that a tool is written once.

  `Homolog.Meta.Builder` converts to it and back, `Homolog.Meta.AST` walks and reads it,
  `Homolog.Meta.Validator` checks it, and `Homolog.Meta.OpKind` says what a call does.

  The functions here are those of `Homolog`, for a node or a `Homolog.Meta.Document`. They
  ignore all that `Homolog.Meta.AST.equivalent?/2` does, and raise `ArgumentError` on a tree
  that does not conform.
  """

  alias Homolog.Meta.{AST, Document}
  alias Homolog.{Native, Normalizer, Options}

  @type option :: {:literal_mode, :keep | :abstract} | {:normalize_variables, boolean()}

  @doc """
  Hashes a tree with BLAKE3, its variables numbered by first occurrence. Safe to store.

      iex> [left, right] = Enum.map(["a && b", "x and y"], &Homolog.Meta.Builder.from_source!(&1, :elixir))
      iex> Homolog.Meta.hash(left) == Homolog.Meta.hash(right)
      true

  ## Options

    * `:literal_mode` - `:abstract` hides the values of numbers and strings. Defaults to `:keep`
    * `:normalize_variables` - defaults to `true`
  """
  @spec hash(AST.t() | Document.t(), [option()]) :: <<_::256>>
  def hash(tree, options \\ []),
    do: Native.call(:meta_hash, [Document.root(tree), settings(options)])

  @doc """
  Counts the nodes that have a meaning: no comments, and no block around one statement.

      iex> Homolog.Meta.mass(Homolog.Meta.Builder.from_source!("x + 5 # Why.", :elixir))
      3
  """
  @spec mass(AST.t() | Document.t()) :: non_neg_integer()
  def mass(tree), do: Native.call(:meta_mass, [Document.root(tree)])

  @doc """
  The share of two trees' nodes that pair up, as in `Homolog.similarity/3`. Takes the options
  of `hash/2`.

      iex> [left, right] = Enum.map(["f(a, 1)", "f(b, 2)"], &Homolog.Meta.Builder.from_source!(&1, :elixir))
      iex> Homolog.Meta.similarity(left, right)
      2 / 3
  """
  @spec similarity(AST.t() | Document.t(), AST.t() | Document.t(), [option()]) :: float()
  def similarity(left, right, options \\ []) do
    Native.call(:meta_similarity, [Document.root(left), Document.root(right), settings(options)])
  end

  defp settings(options) do
    options
    |> Options.validate!(
      literal_mode: {:keep, &(&1 in [:keep, :abstract]), ":keep or :abstract"},
      normalize_variables: Options.boolean(true)
    )
    |> Map.to_list()
    |> Normalizer.Settings.new()
  end
end
