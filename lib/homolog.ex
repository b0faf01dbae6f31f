defmodule Homolog do
  @moduledoc """
  Answers "is this the same code?" for quoted ASTs.

  Every function takes the output of `quote`, of `Code.string_to_quoted/2` or of
  Sourceror, and gives the same answer for all three. A term that is no AST, or a
  wrong option, raises `ArgumentError`.

  `Homolog.Normalizer` gives the normal form itself, and `Homolog.Clones` and
  `mix clones` search whole projects.
  """

  alias Homolog.Native
  alias Homolog.Normalizer

  @doc """
  Hashes the normal form of `ast` with BLAKE3, without building it as a term.

  Takes the options of `Homolog.Normalizer.normalize/2`. Two hashes are equal when the
  normal forms are, and only then. A hash is safe to store: it is the same on every
  Elixir version and in later releases of Homolog.

      iex> Homolog.hash(quote(do: a + b)) == Homolog.hash(quote(do: x + y))
      true

      iex> Homolog.hash(quote(do: a + b)) == Homolog.hash(quote(do: x + x))
      false
  """
  @spec hash(Macro.t(), [Normalizer.option()]) :: <<_::256>>
  def hash(ast, options \\ []), do: Native.call(:hash, [ast, Normalizer.Settings.new(options)])

  @doc """
  Counts the nodes of `ast`, as `--min-mass` does.

  A call is one plus its arguments, whatever it calls. A pair is one plus its halves,
  a leaf is one, and a list is just its elements.

      iex> Homolog.mass(quote(do: a + 1))
      3

      iex> Homolog.mass(quote(do: Enum.sum([1, 2, 3])))
      4
  """
  @spec mass(Macro.t()) :: non_neg_integer()
  def mass(ast), do: Native.call(:mass, [ast])
end
