defmodule Homolog.Compare.GeneralizeTest do
  use ExUnit.Case, async: true

  alias Homolog.Compare
  alias Homolog.Test.{Dialects, Generator}

  defp fill({template, holes}, index) do
    Macro.postwalk(template, fn
      {name, [], Compare} -> Enum.at(holes[name], index)
      node -> node
    end)
  end

  test "filling the holes gives each tree again, in any dialect" do
    codes = [
      "fn a -> {a + 1, x, [k: 1], g(a)} end",
      "fn b -> {b + 2, x, [k: 2], h(b, b)} end",
      "fn c -> {c + 3, x, [j: 1], c} end"
    ]

    for asts <- codes |> Enum.map(&Dialects.all/1) |> Enum.zip_with(& &1) do
      assert {_template, [_, _, _ | _]} = general = Compare.generalize(asts)

      for {ast, index} <- Enum.with_index(asts),
          do: assert({:ok, _} = Compare.isomorphism(fill(general, index), ast))
    end
  end

  test "generated trees have no holes against themselves, and the first always comes back" do
    for [left, right] <- Enum.chunk_every(Generator.asts(1, 400, 4), 2) do
      assert Compare.generalize([left, left]) == {left, []}
      assert Compare.equal?(fill(Compare.generalize([left, right]), 0), left)
    end
  end

  test "trees with nothing in common are one hole" do
    assert Compare.generalize([1, :a], prefix: "arg") == {{:arg1, [], Compare}, [arg1: [1, :a]]}
  end

  test "wrong arguments raise" do
    assert_raise ArgumentError, ~r/one or more/, fn -> Compare.generalize([]) end
    assert_raise ArgumentError, ~r/:prefix/, fn -> Compare.generalize([1], prefix: "A b") end

    assert_raise ArgumentError, fn ->
      Compare.generalize([1, self() |> List.wrap() |> List.to_tuple()])
    end
  end
end
