defmodule Homolog.Compare.Results do
  @moduledoc false
  # Turns the NIF's tuples into structs. The table holds every node of both trees.

  alias Homolog.Compare.{Declaration, Irreconcilable, Place}
  alias Homolog.Compare.{MatchingDeclaration, MatchingReference, StructuralDifference}

  @doc "One result of a comparison."
  @spec finding(tuple(), tuple()) :: Homolog.Compare.result()
  def finding({:difference, left, right}, table),
    do: build(StructuralDifference, left, right, table)

  def finding({:reference, left, right}, table), do: build(MatchingReference, left, right, table)

  def finding({:declaration, left, right}, table),
    do: build(MatchingDeclaration, left, right, table)

  @doc "One reason why two trees are not isomorphic."
  @spec obstacle(tuple(), tuple()) :: StructuralDifference.t() | Irreconcilable.t()
  def obstacle({:reference, left, right}, table), do: build(Irreconcilable, left, right, table)
  def obstacle(difference, table), do: finding(difference, table)

  @doc "The map of an isomorphism."
  @spec renaming([{tuple(), tuple()}]) :: %{Declaration.t() => Declaration.t()}
  def renaming(pairs),
    do: :maps.from_list(for {left, right} <- pairs, do: {declaration(left), declaration(right)})

  defp build(
         struct,
         {_, _, left_place, left_name} = left,
         {_, _, right_place, right_name} = right,
         table
       ) do
    # `struct/2` leaves out the declarations where there is no such field.
    struct(struct,
      left: node(left, table),
      right: node(right, table),
      left_place: place(left_place),
      right_place: place(right_place),
      left_declaration: declaration(left_name),
      right_declaration: declaration(right_name)
    )
  end

  defp node({row, column, _place, _declaration}, table), do: table |> elem(row) |> elem(column)

  defp place({index, line, column}), do: %Place{index: index, line: line, column: column}

  defp declaration(nil), do: nil

  defp declaration({kind, name, arity, place}),
    do: %Declaration{kind: kind, name: name, arity: arity, place: place(place)}
end
