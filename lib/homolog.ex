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

  @doc """
  Aligns the normal forms of two ASTs, and returns the share of their nodes that pair up.

  The result is `2 * paired / (left + right)`, from 0.0 to 1.0, whichever AST comes first.
  An inserted or deleted statement costs its own nodes and no others, and so does an
  `if` put around the code. Statements, arms and map fields may change places at a cost
  of one. Variables pair up under the best one-to-one renaming, and the name of a function
  being defined makes no difference, as in `mix clones`.

  Here the left side has 7 nodes: `=`, `a`, `f`, `x`, `g`, `a`, `x`. The right side has
  the same 7 under other names, and 4 more. So the result is `2 * 7 / (7 + 11)`.

      iex> left = quote(do: (a = f(x); g(a, x)))
      iex> right = quote(do: (t = now(:utc); b = f(y); g(b, y)))
      iex> Homolog.similarity(left, right)
      14 / 18

  Takes the options of `Homolog.Normalizer.normalize/2`. `mix clones` compares with
  `literal_mode: :abstract, normalize_pipes: true`.
  """
  @spec similarity(Macro.t(), Macro.t(), [Normalizer.option()]) :: float()
  def similarity(left, right, options \\ []) do
    Native.call(:similarity, [left, right, Normalizer.Settings.new(options)])
  end
end
