defmodule Homolog.Meta.ASTTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Nodes

  alias Homolog.Meta.{AST, Builder, Validator}
  alias Homolog.Test.Generator

  doctest AST

  test "a walk reaches the nodes in metadata, in segments and in native syntax" do
    source =
      ~S'def f(a \\ b, %c{}) when d do for e when g <- h, into: i, do: <<j::size(k)>> |> l.m(%{n | o: 1..2//p}, ~s(#{q})) end'

    assert AST.variables(tree(source)) == MapSet.new(~w(a b c d e g h i j k l n p q))

    upcased =
      AST.postwalk(
        tree(source),
        &with({:variable, meta, name} <- &1, do: {:variable, meta, name <> "2"})
      )

    assert Builder.to_source!(upcased) =~ "l2.m(%{n2 | o: 1..2//p2}"

    assert [:variable, :bin_segment, :literal | _] =
             tree(source) |> AST.path(&(&1 == var("k"))) |> Enum.map(&AST.type/1)

    assert AST.path(tree(source), &(&1 == var("z"))) == nil
  end

  test "a walk meets just the nodes that the validator counts" do
    sources = for path <- Path.wildcard("lib/homolog/*.ex"), do: Builder.from_file!(path)

    for %{ast: ast} <- sources ++ Enum.map(Generator.asts(3, 500, 5), &Builder.from_quoted!/1) do
      assert Enum.frequencies_by(AST.nodes(ast), &AST.type/1) == Validator.validate!(ast).counts
      assert AST.prewalk(ast, & &1) == ast
    end
  end

  test "accessors" do
    sum = arithmetic(:+, var("x"), int(5))
    assert {AST.type(sum), AST.meta(sum), AST.children(sum)} == sum
    assert {AST.metadata(:_), AST.location(sum)} == {[], nil}
    assert sum |> AST.put_meta(:line, 10) |> AST.get_meta(:line) == 10

    node =
      AST.with_context(sum, %{module: "MyApp", function: "create", arity: 2, visibility: :public})

    assert [
             AST.node_module(node),
             AST.node_function(node),
             AST.node_arity(node),
             AST.node_visibility(node)
           ] == ["MyApp", "create", 2, :public]

    assert AST.conforms?(node)
  end

  describe "equivalent?/2" do
    test "holds between a function and the same with a final return" do
      add =
        &{:function_def,
         [name: "add", params: [param("x"), param("y")], language: :python, line: 4], &1}

      sum = arithmetic(:+, var("x"), var("y"))
      assert AST.equivalent?(tree("def add(x, y), do: x + y"), add.([{:early_return, [], [sum]}]))
      refute AST.equivalent?(add.([sum, sum]), add.([{:early_return, [], [sum]}, sum]))
    end

    test "ignores what is only spelling" do
      assert AST.equivalent?(
               tree("1..2"),
               {:binary_op, [category: :range, operator: :..], [int(1), int(2)]}
             )

      assert AST.equivalent?(tree("user.save()"), call("user.save"))
      assert AST.equivalent?(tree("x"), {:variable, [scope: :local, mine: 1], "x"})

      for {left, right} <- [
            {"cond do a -> 1; true -> 2 end", "if a do\n# Why.\n1 else 2 end"},
            {"&f/1", "&f(&1)"},
            {"def f, do: 1", "def f() do 1 end"}
          ],
          do: assert(AST.equivalent?(tree(left), tree(right)))
    end

    test "minds all else" do
      sources =
        ~w[x y @x X 1 1.0 "1" :x x() x.() a.x a.x() b.x() A.x() <<1>> <<x>> <<x::8>> <<x::utf8>> %{} %A{} ^x 1..2 1..2//1 ~r/a/ ~r/b/] ++
          [
            "def f(x), do: 1",
            "defmacro f(x), do: 1",
            "def f(x) when x, do: 1",
            "def f(x \\\\ 1), do: 1",
            "fn x -> 1 end",
            "fn {x} -> 1 end",
            "try do a rescue b -> c end",
            "try do a catch b -> c end",
            "alias A",
            "import A",
            "import A, only: [f: 1]",
            "if a, do: b",
            "unless a, do: b"
          ]

      for left <- sources,
          right <- sources,
          do:
            assert(
              {left, right, AST.equivalent?(tree(left), tree(right))} ==
                {left, right, left == right}
            )
    end
  end
end
