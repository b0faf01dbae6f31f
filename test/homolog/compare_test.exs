defmodule Homolog.CompareTest do
  use ExUnit.Case, async: true

  alias Homolog.Compare
  alias Homolog.Compare.{Declaration, Irreconcilable, MatchingDeclaration, MatchingReference}
  alias Homolog.Compare.{Place, StructuralDifference}
  alias Homolog.Test.{Awkward, Dialects, Generator}

  doctest Compare

  # One verdict in every pair of dialects, and both ways round.
  defp verdict(left, right, judge) do
    verdicts =
      for left <- Dialects.all(left),
          right <- Dialects.all(right),
          do: [judge.(left, right), judge.(right, left)]

    assert [verdict] = verdicts |> List.flatten() |> Enum.uniq()
    verdict
  end

  defp equal?(left, right), do: verdict(left, right, &Compare.equal?/2)

  defp isomorphic?(left, right, options \\ []),
    do: verdict(left, right, &match?({:ok, _}, Compare.isomorphism(&1, &2, options)))

  describe "equal?/2" do
    test "ignores layout, comments and the dialect" do
      for source <- Awkward.sources(), do: assert(equal?(source, "\n\n# Moved.\n" <> source))
      assert equal?("f 0x10, ?a, \"\\x41\", (b)", "f(16, 97, \"A\", b)")
    end

    test "tells values, names and shapes apart" do
      for {left, right} <- [
            {"1", "1.0"},
            {"x", "y"},
            {"x", "x()"},
            {"\"a\"", "\"b\""},
            {"[a]", "[a, a]"},
            {"@a", "@b"},
            {"fn x -> x end", "fn y -> y end"},
            {"a && b", "a and b"}
          ],
          do: refute(equal?(left, right))
    end

    test "minds parentheses only where they choose between a field and a call" do
      refute equal?("map.key", "map.key()")

      assert equal?(
               "A.f; :a.f; __MODULE__.f; x |> m.f",
               "A.f(); :a.f(); __MODULE__.f(); x |> m.f()"
             )
    end

    test "minds the hygiene of variables, and of nothing else" do
      refute Compare.equal?(Macro.var(:x, A), Macro.var(:x, B))
      assert Compare.equal?({:x, [counter: 1], A}, {:x, [counter: 1], B})

      assert Compare.equal?(
               quote(do: {@x, _, &f/1, 1 + 2}),
               Dialects.plain("{@x, _, &f/1, 1 + 2}")
             )
    end

    test "minds what quote found an alias or an import to be" do
      refute Compare.equal?(
               {:__aliases__, [alias: A.C], [:C]},
               {:__aliases__, [alias: B.C], [:C]}
             )

      refute Compare.equal?({:f, [imports: [{0, A}]], []}, {:f, [imports: [{0, B}]], []})
    end
  end

  describe "compare/3" do
    test "gives both nodes, their places and their declarations" do
      [left, right] =
        Enum.map(
          ["fn a ->\n  f(a, 1)\nend", "fn b -> f(c, [2]) end"],
          &Dialects.plain(&1, columns: true)
        )

      assert [
               %MatchingDeclaration{left: {:a, _, nil}, right: {:b, _, nil}, left_declaration: a},
               %MatchingReference{
                 left_declaration: a,
                 right_declaration: %Declaration{kind: :free, name: :c}
               } = used,
               %StructuralDifference{left: 1, right: [2], left_place: %Place{line: 2, column: 3}} =
                 differs
             ] = Enum.to_list(Compare.compare(left, right))

      assert %Declaration{kind: :variable, name: :a, place: %Place{line: 1, column: 4}} = a
      assert %Place{line: 2, column: 5} = used.left_place
      assert Enum.at(Macro.prewalker(right), differs.right_place.index) == [2]
    end

    test "does no work until it is read, can be read again, and goes on across batches" do
      stream =
        Compare.compare(Enum.to_list(1..70_000), Enum.to_list(2..70_001),
          reconcile: &tap(&1, fn _ -> send(self(), :read) end)
        )

      refute_received :read
      assert [%StructuralDifference{left: 1, right: 2}] = Enum.take(stream, 1)
      assert Enum.map(stream, & &1.left) == Enum.to_list(1..70_000)
    end

    test "builds only the results that are taken" do
      stream = Compare.compare(List.duplicate(1, 200_000), List.duplicate(2, 200_000))
      Code.ensure_loaded!(Compare.Results)
      assert :erlang.trace_pattern({Compare.Results, :finding, 2}, true) == 1
      taker = Task.async(fn -> receive do: (:start -> Enum.take(stream, 1)) end)
      :erlang.trace(taker.pid, true, [:call, :arity])
      send(taker.pid, :start)
      assert [_first] = Task.await(taker, 30_000)
      delivered = :erlang.trace_delivered(:all)
      assert_receive {:trace_delivered, :all, ^delivered}, 30_000
      assert_received {:trace, _, :call, _}
      refute_received {:trace, _, :call, _}
    end

    test "names a wrong option, and a term that is no AST" do
      assert_raise ArgumentError, ~r/invalid value for :reconcile.*:pipe$/, fn ->
        Compare.compare(1, 1, reconcile: :pipe)
      end

      assert_raise ArgumentError, ~r/unknown option :free_variables/, fn ->
        Compare.compare(1, 1, free_variables: :map)
      end

      assert_raise ArgumentError, ~r/expected a quoted expression, got: %{}/, fn ->
        Compare.isomorphism(1, [%{}])
      end
    end
  end

  describe "isomorphism/3" do
    test "maps shadowed variables apart" do
      assert {:ok, map} =
               Compare.isomorphism(
                 quote(
                   do:
                     (
                       x = 1
                       x = x
                       x
                     )
                 ),
                 quote(
                   do:
                     (
                       a = 1
                       b = a
                       b
                     )
                 )
               )

      assert map |> Enum.map(fn {left, right} -> {left.name, right.name} end) |> Enum.sort() == [
               x: :a,
               x: :b
             ]

      refute isomorphic?("x = 1; x = x; x", "a = 1; b = a; a")
    end

    test "is one to one" do
      refute isomorphic?("fn a, b -> {a, b} end", "fn x, y -> {x, x} end")
      refute isomorphic?("fn a, b -> 1 end", "fn x, x -> 1 end")
      refute isomorphic?("def f(1), do: 1; def g(2), do: 2", "def f(1), do: 1; def f(2), do: 2")
      refute isomorphic?("def f(x), do: f(x)", "def g(x), do: f(x)")
    end

    test "maps free variables only when asked, and never to bound ones" do
      assert isomorphic?("fn a -> a + z end", "fn b -> b + z end")
      refute isomorphic?("a + b", "b + a")
      assert isomorphic?("a + b", "b + a", free_variables: :map)
      refute isomorphic?("a + b", "c + c", free_variables: :map)
      refute isomorphic?("fn a -> z end", "fn z -> z end", free_variables: :map)
    end

    test "gives every difference, and each conflict once" do
      assert {:error,
              [
                %Irreconcilable{left: {:a, _, _}, right: {:y, _, _}},
                %StructuralDifference{left: 1}
              ]} =
               Compare.isomorphism(
                 quote(do: fn a, b -> [a, a, b, 1] end),
                 quote(do: fn x, y -> [y, y, y, 2] end)
               )
    end

    test "holds between any AST and itself, under any normal form" do
      forms = [
        :pipes,
        :boolean_operators,
        :field_order,
        associative: [:+, :f],
        commutative: [:+, :and, :f]
      ]

      for ast <- Generator.asts(11, 1_000, 5) do
        assert Compare.equal?(ast, ast)

        for options <- [[], [reconcile: forms]] do
          assert {:ok, map} = Compare.isomorphism(ast, ast, options)
          assert Map.keys(map) == Map.values(map)
        end
      end
    end
  end

  describe "a normal form" do
    for {form, left, same, other} <- [
          {:pipes, "x |> f(1) |> A.g", "A.g(f(x, 1))", "A.g(f(1, x))"},
          {:pipes, "def f(x), do: x |> f()", "def g(y), do: g(y)", "def g(y), do: f(y)"},
          {:boolean_operators, "!a && b || c", "not a and b or c", "not a or b and c"},
          {:field_order, "%S{a: x, b: %{m | c: 1, d: 2}}", "%S{b: %{m | d: 2, c: 1}, a: x}",
           "%S{b: x, a: %{m | c: 1, d: 2}}"},
          {:field_order, "fn %{a: x, b: y, c: x} -> y end", "fn %{c: q, b: p, a: q} -> p end",
           "fn %{c: q, b: p, a: q} -> q end"},
          {[associative: :<>], "(a <> b) <> c", "a <> (b <> c)", "b <> (a <> c)"},
          {[commutative: [:+, :*]], "fn a, b -> (a + b) * (a - b) end",
           "fn x, y -> (x - y) * (y + x) end", "fn x, y -> (y - x) * (y + x) end"},
          {[commutative: :+], "(a + b) + c", "c + (b + a)", "a + (b + c)"},
          {[:boolean_operators, associative: :&&, commutative: :&&], "a && b and c",
           "c and (b && a)", "c and (b || a)"}
        ] do
      test "#{inspect(form)} reconciles #{left}" do
        refute isomorphic?(unquote(left), unquote(same))
        assert isomorphic?(unquote(left), unquote(same), reconcile: unquote(form))
        refute isomorphic?(unquote(left), unquote(other), reconcile: unquote(form))
      end
    end

    test "reports only what is left of a difference" do
      [left, right] =
        Enum.map(
          ["%{a: 1, b: 2, c: f(1) + g(2)}", "%{c: g(3) + f(1), b: 4, a: 1}"],
          &Dialects.plain/1
        )

      results = Compare.compare(left, right, reconcile: [:field_order, commutative: :+])
      assert Enum.map(results, &{&1.left, &1.right}) == [{2, 4}, {2, 3}]
    end

    test "may be the caller's function" do
      negate =
        &Macro.postwalk(&1, fn node ->
          with {:unless, _, [test, block]} <- node, do: {:if, [], [{:!, [], [test]}, block]}
        end)

      assert isomorphic?("fn a -> unless a, do: 1 end", "fn b -> if !b, do: 1 end",
               reconcile: negate
             )
    end
  end

  test "takes the deepest tree that anything else takes" do
    deep =
      Enum.reduce(1..3_333, Macro.var(:x, nil), fn _, body ->
        quote(do: fn x -> x = unquote(body) end)
      end)

    assert {:ok, map} = Compare.isomorphism(deep, deep)
    assert map_size(map) == 6_666
  end
end
