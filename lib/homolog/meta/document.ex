defmodule Homolog.Meta.Document do
  @moduledoc """
  A MetaAST with the language that it came from, and the file if there was one.

  It holds no source: edit `:ast`, and `Homolog.Meta.Builder.to_source/2` prints the edit.
  """

  alias Homolog.Meta.AST

  @enforce_keys [:ast, :language]
  defstruct [:ast, :language, :file]

  @type t :: %__MODULE__{ast: AST.t(), language: atom(), file: Path.t() | nil}

  @doc """
  Makes a document of a tree.

      iex> Homolog.Meta.Document.new(:_, :elixir)
      %Homolog.Meta.Document{ast: :_, language: :elixir, file: nil}
  """
  @spec new(AST.t(), atom()) :: t()
  def new(ast, language), do: %__MODULE__{ast: ast, language: language}

  @doc """
  The tree of a document. A tree is given back as it is.

      iex> Homolog.Meta.Document.root(Homolog.Meta.Document.new(:_, :elixir))
      :_
  """
  @spec root(t() | AST.t()) :: AST.t()
  def root(%__MODULE__{ast: ast}), do: ast
  def root(ast), do: ast
end
