defmodule Homolog.ZipperTest do
  use ExUnit.Case, async: true

  import Homolog.Zipper, except: [node: 1]
  alias Homolog.Source

  doctest Homolog.Zipper

  test "next visits what Macro.prewalk does, prev the same backwards, and neither edits" do
    for ast <- Homolog.Test.Generator.asts(4, 500, 6) do
      visited = find_all(zip(ast), fn _ -> true end)
      {_, expected} = Macro.prewalk(ast, [], &{&1, [&1 | &2]})

      assert Enum.map(visited, & &1.node) === Enum.reverse(expected)

      assert visited |> List.last() |> find_all(:prev, fn _ -> true end) |> Enum.map(& &1.node) ===
               expected

      assert Enum.all?(visited, &(root(&1) === ast))
    end
  end

  test "the only statement of a body can be removed, or get siblings" do
    for {source, removed, inserted} <- [
          {"if a do\n  b\nend", "if a do\nend", "if a do\n  first()\n  b\n  last()\nend"},
          {"fn -> b end", "fn -> nil end", "fn ->\n  first()\n  b\n  last()\nend"}
        ] do
      at = source |> Source.parse_string!() |> zip() |> find(&match?({:b, _, _}, &1))
      assert print(remove(at)) == removed

      assert print(at |> insert_left(quote(do: first())) |> insert_right(quote(do: last()))) ==
               inserted
    end
  end

  test "a traversal stays below its start, and ends there" do
    done =
      traverse_while([[1, [1]], 1] |> zip() |> down(), fn
        %{node: [1]} = at -> {:skip, at}
        %{node: 1} = at -> {:cont, replace(at, 2)}
        at -> {:cont, at}
      end)

    assert {done.node, root(done)} == {[2, [1]], [[2, [1]], 1]}
  end

  test "the root has no siblings" do
    for edit <- [&remove/1, &insert_left(&1, 1), &insert_right(&1, 1)] do
      assert_raise ArgumentError, ~r/root/, fn -> edit.(zip([])) end
    end
  end

  defp print(zipper), do: zipper |> root() |> Source.to_string()
end
