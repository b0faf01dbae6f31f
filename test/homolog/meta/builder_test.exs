defmodule Homolog.Meta.BuilderTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Nodes

  alias Homolog.{Compare, Error, Source}
  alias Homolog.Meta.{AST, Builder, Document}
  alias Homolog.Test.{Awkward, Dialects, Generator, MetaLaws, Project}

  doctest Builder
  doctest Document

  defp assert_lawful(source),
    do: assert({source, Enum.filter(MetaLaws.faults(source), &elem(&1, 1))} == {source, []})

  # Exactly this node in every dialect, and back again.
  defp assert_converts(source, expected) do
    assert tree(source) == expected
    assert_lawful(source)

    plain = if source =~ "# ", do: [], else: [Dialects.plain(source), Dialects.wrapped(source)]

    for ast <- [Source.parse_string!(source) | plain],
        do: assert(Builder.from_quoted!(ast, locations: false).ast == expected)
  end

  defp native(hint, syntax), do: {:language_specific, [language: :elixir, hint: hint], syntax}

  describe "the specification's examples:" do
    test "a reserved word in a variable's shape is native, and comes back" do
      for word <- [nil, :do, :when] do
        assert {:language_specific, _, _} = tree = Builder.from_quoted!({word, [], nil}).ast
        assert {:ok, {^word, _, nil}} = Builder.to_quoted(tree)
      end
    end

    test "literals and variables" do
      for {source, subtype, value} <- [
            {"42", :integer, 42},
            {~s("hello"), :string, "hello"},
            {"true", :boolean, true},
            {"nil", :null, nil},
            {":ok", :symbol, :ok},
            {"3.14", :float, 3.14},
            {"<<1, 2, 3>>", :bytes, <<1, 2, 3>>},
            {"#{2 ** 70}", :integer, 2 ** 70}
          ],
          do: assert_converts(source, {:literal, [subtype: subtype], value})

      assert_converts("x", var("x"))
      assert_converts("_", :_)
      assert_converts("@moduledoc", {:variable, [scope: :module_attribute], "@moduledoc"})
    end

    test "operators" do
      assert_converts("x + 5", arithmetic(:+, var("x"), int(5)))
      assert_converts("age > 18", above(var("age"), int(18)))

      assert_converts(
        "a and b",
        {:binary_op, [category: :boolean, operator: :and], [var("a"), var("b")]}
      )

      assert_converts(
        ~s(greeting <> " world"),
        {:binary_op, [category: :string, operator: :<>], [var("greeting"), string(" world")]}
      )

      assert_converts("-x", {:unary_op, [category: :arithmetic, operator: :-], [var("x")]})

      assert_converts(
        "not flag",
        {:unary_op, [category: :boolean, operator: :not], [var("flag")]}
      )

      assert_converts("1..10", {:range, [], [int(1), int(10)]})
      assert_converts("0..100//2", {:range, [step: int(2)], [int(0), int(100)]})
    end

    test "calls and fields" do
      assert_converts("add(x, y)", call("add", [var("x"), var("y")]))
      assert_converts(~s|IO.puts("hello")|, call("IO.puts", [string("hello")]))

      street =
        {:attribute_access, [attribute: "street"],
         [{:attribute_access, [attribute: "address"], [var("user")]}]}

      assert_converts("user.address.street", street)
      op_kind = [domain: :db, operation: :retrieve, target: "User", framework: :ecto]

      assert_converts(
        "Repo.get(User, 1)",
        {:function_call, [name: "Repo.get", op_kind: op_kind], [module("User"), int(1)]}
      )
    end

    test "collections, matches and strings" do
      assert_converts("[]", {:list, [], []})

      assert_converts(
        ~s(%{"name" => "Alice"}),
        {:map, [], [{:pair, [], [string("name"), string("Alice")]}]}
      )

      assert_converts(
        "{x, y} = {1, 2}",
        {:inline_match, [], [{:tuple, [], [var("x"), var("y")]}, {:tuple, [], [int(1), int(2)]}]}
      )

      assert_converts(
        ~S("Hello, #{name}!"),
        {:string_interpolation, [], [string("Hello, "), var("name"), string("!")]}
      )

      assert_converts("a; b", {:block, [], [var("a"), var("b")]})

      segments = [
        {:bin_segment, [type: :integer, size: int(8)], [var("size")]},
        {:bin_segment, [type: :binary], [var("rest")]}
      ]

      assert_converts(
        "<<size::integer-size(8), rest::binary>>",
        {:literal, [subtype: :bytes], segments}
      )
    end

    test "control flow" do
      assert_converts(
        ~s(if x > 0, do: "positive", else: "non-positive"),
        {:conditional, [], [above(var("x"), int(0)), string("positive"), string("non-positive")]}
      )

      assert_converts("if x, do: 1", {:conditional, [], [var("x"), int(1), nil]})

      assert_converts(
        ~s(case value do 0 -> "zero"; _ -> "other" end),
        {:pattern_match, [],
         [var("value"), arm(int(0), string("zero")), arm(:_, string("other"))]}
      )

      assert_converts(
        "try do risky() rescue e -> handle(e) after cleanup() end",
        {:exception_handling, [],
         [
           {:block, [], [call("risky")]},
           [arm(var("e"), call("handle", [var("e")]))],
           call("cleanup")
         ]}
      )

      assert_converts(
        "for x <- range(10), x > 3, do: x * 2",
        {:comprehension, [],
         [
           arithmetic(:*, var("x"), int(2)),
           {:generator, [], [var("x"), call("range", [int(10)])]},
           {:filter, [], [above(var("x"), int(3))]}
         ]}
      )
    end

    test "functions as values" do
      double = {:lambda, [params: [param("x")], captures: []], [arithmetic(:*, var("x"), int(2))]}

      assert_converts(
        "Enum.map(numbers, fn x -> x * 2 end)",
        {:collection_op, [op_type: :map], [double, var("numbers")]}
      )

      assert_converts(
        "Enum.reduce(l, 0, f)",
        {:collection_op, [op_type: :reduce], [var("f"), var("l"), int(0)]}
      )

      assert_converts(
        "Task.await(Task.async(f))",
        {:async_operation, [op_type: :await], [{:async_operation, [op_type: :async], [var("f")]}]}
      )
    end

    test "definitions and directives" do
      context = [function: "add", module: "MyApp.Math", language: :elixir]

      add =
        {:function_def,
         [name: "add", params: [param("x"), param("y")], visibility: :public, arity: 2] ++
           context, [arithmetic(:+, var("x"), var("y"))]}

      assert_converts(
        "defmodule MyApp.Math do def add(x, y), do: x + y end",
        {:container,
         [container_type: :module, name: "MyApp.Math", module: "MyApp.Math", language: :elixir],
         [add]}
      )

      assert AST.get_meta(tree("def positive?(x) when x > 0, do: true"), :guards) ==
               above(var("x"), int(0))

      assert AST.get_meta(tree(~S|defp f(name \\ "World", [])|), :params) == [
               {:param, [default: string("World")], "name"},
               {:param, [pattern: {:list, [], []}], ""}
             ]

      assert_converts(
        "use GenServer",
        {:import, [source: "GenServer", import_type: :use, language: :elixir], []}
      )

      assert_converts(
        "@spec add(integer()) :: t()",
        {:type_annotation, [annotation_type: :spec, language: :elixir],
         [call("add", [call("integer")]), call("t")]}
      )
    end

    test "comments and native syntax" do
      assert_converts(
        "# TODO: revisit\nx",
        {:block, [], [{:comment, [comment_kind: :line], "TODO: revisit"}, var("x")]}
      )

      assert_converts(
        ~s(@doc "Public API entry point"),
        {:comment, [comment_kind: :doc], "Public API entry point"}
      )

      assert_converts("a |> f()", native(:pipe, {:|>, [], [var("a"), call("f")]}))

      assert_converts(
        "with a <- b, do: a",
        native(:with, {:with, [], [{:<-, [], [var("a"), var("b")]}, [do: var("a")]]})
      )
    end
  end

  test "every form comes back as it was written" do
    for source <- [
          "unless a, do: b, else: nil; a || !b; a not in b; a ++ b; a ~> b; f(..)",
          "cond do a -> 1; true -> cond do b -> 2; c -> 3 end end; cond do true -> 1 end",
          "%A{a | b: 1}; %a{}; %_{}; %{unquote_splicing(a)}; [a, b | c]; {}; {[a: 1]}; ^a",
          "a.b(); f.(1); g().h(1); :a.b; a[b][c]; @a.b(); __MODULE__.A.f(); A.\"b.c\"(); f(a)(b); a.unquote(b)(c)",
          "&f/0; &A.f/2; &m.f/1; &+/2; &and/2; &(&1 + &2); & &1; fn -> 1 end; fn a, b when a -> 1; _, _ -> 2 end",
          "<<a::8, b::size(8), c::8*4, d::size(n)-binary, e::little-signed-integer-16-unit(2)>>; <<a::custom()>>; <<\"a\">>",
          ~S|"#{"a"}b"; ~r/a\/"#{b}/u; ~S"#{a}\n"; ~w[a (b)]a; :"a#{b}"; 'a#{b}'; ["a#{b}": 1]|,
          "for a when a <- b, <<c, d <- e>>, f = 1, uniq: true, into: %{} do a end; for a <- b, do: a, into: []",
          "for a <- b, reduce: 0 do n -> n end; receive do a -> a after 0 -> b end; a |> case do _ -> 1 end |> f",
          "try do a after b catch :exit, c -> c else d -> d rescue e in [A] -> e end; try do a rescue b end",
          "def f(), do: 1; def g do a rescue _ -> b end; defmacrop a + b, do: a; defguard h(a) when a; def unquote(f)(a), do: a",
          "def f(a) when a when b, do: (); defdelegate map(a), to: A; def f do unquote_splicing(a) end",
          "defimpl A, for: B do 1 end; defimpl A, for: B, do: 1; defprotocol A do def f(a) end; defmodule a do 1 end",
          "alias A.{B, C.D}; alias A, as: B; import A, only: [f: 1]; import A.{B}; use :a, 1; import unquote(a)",
          "@a 1; @doc false; @moduledoc ~S\"\"\"\na\\n\n\"\"\"; @typedoc \"\"\"\n\\\\ \\\#{\n\"\"\"; @opaque t :: a | b; @macrocallback f(a) :: (a -> b) when a: var",
          "quote bind_quoted: [a: a] do __ENV__ end; test \"a\", b do c; d else e -> f end"
        ],
        do: assert_lawful(source)
  end

  test "awkward source, and Homolog's own, keeps its code and its comments" do
    Enum.each(Awkward.sources(), &assert_lawful/1)

    for path <- Path.wildcard("lib/**/*.ex") do
      assert {path,
              for(
                {law, fault} <- MetaLaws.faults(File.read!(path)),
                fault,
                law != :same_source,
                do: fault
              )} == {path, []}
    end
  end

  test "any AST conforms, and comes back with the same hash" do
    for ast <- Generator.asts(21, 2_000, 5), document = Builder.from_quoted!(ast) do
      assert AST.conforms?(document.ast)
      assert Homolog.hash(Builder.to_quoted!(document)) == Homolog.hash(ast), inspect(ast)
    end
  end

  test "formatted source with comments prints as it was" do
    source = """
    defmodule A do
      @moduledoc \"""
      About "A".
      \"""

      # Above.
      def f(list) do
        list
        # Between.
        |> g(
          # Inside.
          a: 1
        )
        |> case do
          # First.
          [] ->
            :none

          _ ->
            # Before a literal.
            :some
            # Last.
        end
      end
    end

    # The end.\
    """

    assert Builder.to_source!(Builder.from_source!(source, :elixir)) == source
  end

  test "a quoted tree has its comments, and no wrapped literal" do
    quoted = Builder.to_quoted!(tree("# One.\nf(\"\\\\n\", [\n# Two.\n1])"))
    assert {:f, [leading_comments: [%{text: "# One."}, %{text: "# Two."}]], ["\\n", [1]]} = quoted
    assert Compare.equal?(quoted, quote(do: f("\\n", [1])))
  end

  test "a lambda captures what it does not declare" do
    assert [{:lambda, outer, _}, {:lambda, inner, _}] =
             for(
               {:lambda, _, _} = node <-
                 AST.nodes(tree("fn a, ^b -> c = @d; &{&1, a, c, e} end")),
               do: node
             )

    assert {outer[:captures], inner[:captures]} == {["b", "e"], ["a", "c", "e"]}
  end

  test "context names the module that a definition is in" do
    nodes =
      AST.nodes(
        tree(
          "defmodule A do defmodule B do def f, do: 1 end; defimpl P, for: B do end; def g, do: 1 end"
        )
      )

    assert Enum.filter(Enum.map(nodes, &AST.node_module/1), & &1) == [
             "A",
             "A.B",
             "A.B",
             "P.A.B",
             "A"
           ]
  end

  test "Enum is a collection operation only where it is Elixir's, and has its collection" do
    for source <- ["alias My.Enum; Enum.map(a, f)", "a |> Enum.map(f, g)"],
        do: refute(Enum.any?(AST.nodes(tree(source)), &(AST.type(&1) == :collection_op)))
  end

  test "locations are those of the text, from source and from a Sourceror tree alike" do
    source = "f(\n  (1 + x) * 2,\n  \"é\"\n)"
    located = Builder.from_source!(source, :elixir).ast
    assert Builder.from_quoted!(Source.parse_string!(source)).ast == located

    assert {:function_call, [name: "f", line: 1, col: 1, end_line: 4, end_col: 2],
            [product, text]} = located

    assert Enum.map([product, text], &AST.location/1) == [
             %{line: 2, col: 3, end_line: 2, end_col: 14},
             %{line: 3, col: 3, end_line: 3, end_col: 6}
           ]

    assert {_, [name: "f", line: 1], [{_, [_, _, line: 2], _}, _]} =
             Builder.from_quoted!(Dialects.plain(source)).ast
  end

  test "lowering keeps what the code computes" do
    for source <- [
          "[1, 2] |> Enum.map(&(&1 + x)) |> case do [a | _] -> a end",
          "with {:ok, a} <- {:ok, x}, b = a + 1, c when c > 5 <- b, do: c",
          "with x <- x + 1, :never <- x do x else other -> {other, x} end",
          "{with(x = 5, y <- x, do: y), x}"
        ] do
      lowered = tree(source, lower: true)

      assert for(
               node <- AST.nodes(lowered),
               AST.get_meta(node, :hint) in [:pipe, :with],
               do: node
             ) == []

      {expected, _} = Code.eval_string(source, x: 1)
      assert {^expected, _} = Code.eval_quoted(Builder.to_quoted!(lowered), x: 1)
      assert {^expected, _} = Code.eval_string(Builder.to_source!(lowered), x: 1)
    end
  end

  describe "a tree without hints" do
    test "prints as Elixir" do
      for {node, source} <- [
            {call("user.profile.save", [call(":lists.seq"), call("A.B.f")]),
             "user.profile.save(:lists.seq(), A.B.f())"},
            {{:assignment, [], [var("x"), int(5)]}, "x = 5"},
            {{:augmented_assignment, [operator: :"||="], [var("x"), int(5)]}, "x = x || 5"},
            {{:binary_op, [category: :range, operator: :..], [int(1), int(2)]}, "1..2"},
            {arithmetic(:*, arithmetic(:+, int(1), int(2)), int(-3)), "(1 + 2) * -3"},
            {{:literal, [subtype: :regex], ~r/a\/b/i}, Macro.to_string(quote(do: ~r"a/b"i))},
            {{:loop, [loop_type: :for_each], [var("i"), var("l"), call("f")]},
             "for i <- l do\n  f()\nend"},
            {{:function_def, [name: "f", params: []], [{:early_return, [], [int(1)]}]},
             "def f do\n  1\nend"},
            {{:block, [], [{:comment, [comment_kind: :block], "a\nb()"}, var("x")]},
             "# a\n# b()\nx"},
            {native(:pipe, {:|>, [], [var("a"), quote(do: f(list))]}), "a |> f(list)"}
          ],
          do: assert(String.replace(Builder.to_source!(node), "\\/", "/") == source)
    end

    test "whose native syntax is malformed is an error that names the part" do
      assert {:error, %Error{reason: :untranslatable, message: message}} =
               Builder.to_source(native(:capture, {:fn, [], [var("a")]}))

      assert message =~ "expected a clause"
      assert {:ok, _} = Builder.to_source(native(:pipe, {:f, [], [{:list, [1 | 2], []}]}))
    end

    test "that Elixir cannot express is an error with its path" do
      for node <- [
            {:loop, [loop_type: :while], [var("a"), var("b")]},
            {:early_return, [], []},
            {:variable, [scope: :global], "$stdout"},
            var("no name"),
            call("f(); g"),
            {:language_specific, [language: :python, hint: :decorator],
             %{name: "cache", args: []}}
          ] do
        assert {:error, %Error{reason: :untranslatable, path: [1]}} =
                 Builder.to_source({:list, [], [:_, node]})
      end

      assert {:error, %Error{reason: :nonconforming, path: [0]}} =
               Builder.to_quoted({:list, [], [1]})
    end
  end

  test "a hint gives way to an edit" do
    assert tree("a && b") |> AST.put_meta(:operator, :or) |> Builder.to_source!() == "a or b"

    assert tree("unless a, do: b")
           |> AST.update_children([var("c"), var("b"), nil])
           |> Builder.to_source!() == "if c do\n  b\nend"

    assert tree("&f/1")
           |> AST.update_children([call("f", [var("&1"), int(2)])])
           |> Builder.to_source!() == "&f(&1, 2)"

    assert tree("<<a::8-little>>")
           |> AST.prewalk(&AST.put_meta(&1, :size, nil))
           |> Builder.to_source!() == "<<a::little>>"
  end

  test "files, and what is wrong with them" do
    folder = Project.write(%{"a.exs" => "\uFEFFx", "b.ex" => "\nf(", "c.txt" => "x"})
    read = &Builder.from_file(Path.join(folder, &1), locations: false)
    assert {:ok, %Document{ast: {:variable, [], "x"}, language: :elixir}} = read.("a.exs")
    assert {:error, %Error{reason: :syntax, line: 2, file: file}} = read.("b.ex")
    assert Path.basename(file) == "b.ex"
    assert {:error, %Error{reason: :language}} = read.("c.txt")
    assert {:error, %Error{reason: :unreadable}} = read.("d.ex")

    assert_raise ArgumentError, ~r/expected a quoted expression/, fn ->
      Builder.from_quoted(%{})
    end

    assert_raise ArgumentError, ~r/Did you mean :locations/, fn ->
      Builder.from_quoted(1, location: false)
    end
  end

  test "the deepest tree goes there and back" do
    deep = Enum.reduce(1..9_000, 1, &{:f, [], [&1, &2]})
    assert Builder.to_quoted!(Builder.from_quoted!(deep)) == deep
  end
end
