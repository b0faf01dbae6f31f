defmodule Homolog.MetaTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Nodes

  alias Homolog.Meta

  doctest Meta

  test "a hash renames variables, parameters and receivers alike" do
    hash = &Meta.hash(tree(&1), &2)
    assert hash.("fn a, f -> f.(a.b()) end", []) == hash.("fn x, g -> g.(x.b()) end", [])
    refute hash.("fn a, b -> a end", []) == hash.("fn a, b -> b end", [])
    refute hash.("a", normalize_variables: false) == hash.("b", normalize_variables: false)
    refute hash.("@a", []) == hash.("@b", [])
    assert hash.("f(1)", literal_mode: :abstract) == hash.("f(2)", literal_mode: :abstract)
  end

  test "a stored hash stays the same" do
    source =
      ~S'defmodule A do def f(%B{c: <<d::8>>}, e \\ 1.5) when e, do: for(x <- d, do: "#{x}" |> g.h()) end'

    assert Base.encode16(Meta.hash(tree(source)), case: :lower) ==
             "0207fb9ed7586a61741a4bbeaa826e78ba7285ca7c91bb12865617e023b9ae48"
  end

  test "similarity costs an inserted statement its own nodes" do
    assert Meta.similarity(tree("a = f(x); g(a)"), tree("log(); b = f(y); g(b)")) ==
             2 * 6 / (6 + 7)
  end

  test "a tree that does not conform raises, with its path" do
    assert_raise ArgumentError, ~r/expected a node.*at \[0\]: 1/, fn ->
      Meta.mass({:list, [], [1]})
    end
  end
end
