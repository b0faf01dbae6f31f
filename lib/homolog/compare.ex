defmodule Homolog.Compare do
  @moduledoc """
  Compares two ASTs exactly, knowing which declaration each name refers to.

  `Homolog.Normalizer` renames variables by their spelling. Here a shadowed `x` is another
  variable, and a function that the code defines may have another name on the other side.
  The manual's page on comparing gives the rules of scope.
  """

  alias Homolog.Compare.{Declaration, Irreconcilable, Results, Settings}
  alias Homolog.Compare.{MatchingDeclaration, MatchingReference, StructuralDifference}
  alias Homolog.{Native, Options}

  @type result :: StructuralDifference.t() | MatchingReference.t() | MatchingDeclaration.t()

  @type normal_form ::
          :pipes
          | :boolean_operators
          | :field_order
          | {:associative | :commutative, atom() | [atom()]}
          | (Macro.t() -> Macro.t())

  @type option :: {:reconcile, normal_form() | [normal_form()]}

  @largest_batch 1_024

  @doc """
  Whether the two are the same code, whatever their lines, comments and dialects.

      iex> Homolog.Compare.equal?(quote(do: f(1, "a")), Code.string_to_quoted!("f 1,\\n \\"a\\""))
      true

  Variables are equal if the compiler takes them for the same: they have one name, and one
  hygiene counter or else one context.

      iex> Homolog.Compare.equal?(Macro.unique_var(:x, Some), Macro.unique_var(:x, Some))
      false

  Metadata counts where it changes the meaning: the parentheses of `value.name()`, and the
  module that `quote` recorded for an alias or an import, if both sides have one.

      iex> Homolog.Compare.equal?(quote(do: user.name), quote(do: user.name()))
      false
  """
  @spec equal?(Macro.t(), Macro.t()) :: boolean()
  def equal?(left, right), do: Native.call(:equal, [left, right])

  @doc """
  Walks both trees in step, as a lazy stream of:

    * `Homolog.Compare.StructuralDifference` - two nodes differ. The walk does not go below
    * `Homolog.Compare.MatchingDeclaration` - both declare a variable, or both a function
    * `Homolog.Compare.MatchingReference` - both refer to one, which need not be the same

  The stream starts by reading both trees and binding their names, since a call may come
  before its function. It then compares only as far as the results that are taken.

      iex> [declared, used, difference] =
      ...>   Enum.to_list(Homolog.Compare.compare(quote(do: fn a -> a + 1 end), quote(do: fn b -> b + 2 end)))
      iex> {declared.left_declaration.name, used.right_declaration.name}
      {:a, :b}
      iex> {difference.left, difference.right}
      {1, 2}

  ## Options

    * `:reconcile` - a normal form, or a list of them, under which to compare:
      * `:pipes` - `x |> f()` is `f(x)`
      * `:boolean_operators` - `&&` is `and`, `||` is `or` and `!` is `not`
      * `:field_order` - the fields of a map or a struct may come in any order
      * `associative: operators` - a chain of one of these may be grouped in any way
      * `commutative: operators` - their operands may come in any order
      * a function, which is given each whole tree and returns it in its own normal form.
        Results then refer to the trees that it returned

  ## Examples

      iex> sums = [associative: :+, commutative: :+]
      iex> Enum.to_list(Homolog.Compare.compare(quote(do: 1 + 2 + 3), quote(do: 3 + (1 + 2)), reconcile: sums))
      []
  """
  @spec compare(Macro.t(), Macro.t(), [option()]) :: Enumerable.t(result())
  def compare(left, right, options \\ []) do
    {settings, normalize} = Settings.read!(options, [:reconcile])

    start = fn ->
      {Native.call(:start_comparison, [normalize.(left), normalize.(right), settings]), 1}
    end

    Stream.resource(start, &next_batch/1, fn _state -> :ok end)
  end

  defp next_batch({{table, comparison} = started, size} = state) do
    case Native.call(:next_findings, [comparison, size]) do
      [] ->
        {:halt, state}

      found ->
        {Enum.map(found, &Results.finding(&1, table)), {started, min(2 * size, @largest_batch)}}
    end
  end

  @doc """
  Finds the renaming of declarations that turns `left` into `right`.

  Gives a one-to-one map from each left `Homolog.Compare.Declaration` to the right one.

      iex> left = quote(do: def(sum([x | rest]), do: x + sum(rest)))
      iex> right = quote(do: def(total([n | more]), do: n + total(more)))
      iex> {:ok, map} = Homolog.Compare.isomorphism(left, right)
      iex> Map.new(map, fn {left, right} -> {left.name, right.name} end)
      %{sum: :total, x: :n, rest: :more}

  Or else it gives each `Homolog.Compare.StructuralDifference`, and each pair of declarations
  that is `Homolog.Compare.Irreconcilable`.

      iex> {:error, [conflict]} =
      ...>   Homolog.Compare.isomorphism(quote(do: fn a, b -> a end), quote(do: fn x, y -> y end))
      iex> {conflict.left_declaration.name, conflict.right_declaration.name}
      {:a, :y}

  ## Options

    * `:reconcile` - as for `compare/3`
    * `:free_variables` - with `:same`, the default, a variable that is declared outside
      must be the same on both sides. With `:map` these are mapped too, one to one
  """
  @spec isomorphism(Macro.t(), Macro.t(), [option() | {:free_variables, :same | :map}]) ::
          {:ok, %{Declaration.t() => Declaration.t()}}
          | {:error, [StructuralDifference.t() | Irreconcilable.t(), ...]}
  def isomorphism(left, right, options \\ []) do
    {settings, normalize} = Settings.read!(options, [:reconcile, :free_variables])

    case Native.call(:isomorphism, [normalize.(left), normalize.(right), settings]) do
      {table, obstacles} -> {:error, Enum.map(obstacles, &Results.obstacle(&1, table))}
      pairs -> {:ok, Results.renaming(pairs)}
    end
  end

  @doc """
  Anti-unifies `asts`: gives what they share as a template, and the holes where they differ.

  The template is the first tree with a variable in each hole. Each hole has its name and
  its value in every tree. Places that always differ together are one hole.

      iex> {template, holes} =
      ...>   Homolog.Compare.generalize([quote(do: fn a -> f(a, 1, 1) end), quote(do: fn b -> f(b, 2, 2) end)])
      iex> {Macro.to_string(template), holes}
      {"fn a -> f(a, hole1, hole1) end", [hole1: [1, 2]]}

  The names of variables that the trees declare make no difference, nor does that of a
  function that each tree is. Values use the template's names for those variables. Where
  no variable could be written, as for a function's name, the hole is the code around it.

      iex> {template, [hole1: _calls]} = Homolog.Compare.generalize([quote(do: 1 + f(x)), quote(do: 1 + g(x))])
      iex> Macro.to_string(template)
      "1 + hole1"

  ## Options

    * `:prefix` - what the names of holes start with. Defaults to `"hole"`. Their context is
      `Homolog.Compare`, so they clash with no variable of the code
  """
  @spec generalize([Macro.t(), ...], prefix: String.t()) :: {Macro.t(), keyword([Macro.t()])}
  def generalize(asts, options \\ [])

  def generalize(asts, options) when length(asts) > 0 do
    name? = &(is_binary(&1) and &1 =~ ~r/\A[a-z_]\w{0,99}\z/)

    prefix =
      Options.validate!(options, prefix: {"hole", name?, "a variable's name, as a string"})[
        :prefix
      ]

    {[template | _others], holes} = Native.call(:generalize, [asts, prefix, __MODULE__])
    {template, holes}
  end

  def generalize(other, _options),
    do:
      raise(
        ArgumentError,
        "expected a list of one or more ASTs, got: #{inspect(other, limit: 6)}"
      )
end
