defmodule Homolog.RewriteTest do
  use ExUnit.Case, async: true

  alias Homolog.{Compare, Error, Rewrite, Source}
  alias Homolog.Test.{Awkward, Dialects}

  doctest Rewrite

  # The text is as expected with either line end, and the AST of each dialect agrees with it.
  defp assert_rewrites(source, {pattern, replacement}, expected) do
    rule = Rewrite.rule!(pattern, replacement)
    assert Rewrite.rewrite_string!(source, rule) == expected

    if source =~ "\n" do
      crlf = &String.replace(&1, "\n", "\r\n")
      assert Rewrite.rewrite_string!(crlf.(source), rule) == crlf.(expected)
    end

    for ast <- Dialects.all(source) do
      new = Rewrite.rewrite(ast, rule)
      assert {:ok, _} = Compare.isomorphism(new, Dialects.plain(expected), reconcile: :pipes)
    end

    assert comments(Source.to_string(Rewrite.rewrite(Source.parse_string!(source), rule))) ==
             comments(source)
  end

  defp assert_keeps(source, rule), do: assert_rewrites(source, rule, source)

  defp comments(source) do
    {_ast, comments} =
      Code.string_to_quoted_with_comments!(source, emit_warnings: false, warnings: false)

    comments |> Enum.map(& &1.text) |> Enum.sort()
  end

  @to_atom {"String.to_atom(x)", "String.to_existing_atom(x)"}

  describe "a pattern" do
    test "repeats a variable only on equal code" do
      assert_rewrites("[f(1) + f( 1 ), a + b]", {"x + x", "2 * x"}, "[2 * f(1), a + b]")

      assert_rewrites(
        "a = a + 1; b = c + 1",
        {"x = x + 1", "x = inc(x)"},
        "a = inc(a); b = c + 1"
      )

      assert_keeps("f(a, fn a -> a end)", {"f(x, fn _p -> x end)", "x"})
    end

    test "matches its own declarations by scope, not by name" do
      rule = {"Enum.map(list, fn x -> x end)", "list"}
      assert_rewrites("Enum.map(l, fn y -> y end)", rule, "l")
      assert_keeps("Enum.map(l, fn y -> x end)", rule)
    end

    test "takes a whole pattern for a declaration that nothing uses" do
      rule = {"case v do p -> true; _ -> false end", "match?(p, v)"}

      assert_rewrites(
        "case f() do\n  {:ok, _} -> true\n  _ -> false\nend",
        rule,
        "match?({:ok, _}, f())"
      )
    end

    test "sees through pipes" do
      assert_rewrites("v |> String.to_atom()", @to_atom, "v |> String.to_existing_atom()")
      rule = {"a |> Enum.map(f) |> Enum.join(s)", "Enum.map_join(a, s, f)"}

      assert_rewrites(
        "Enum.join(Enum.map(l, &g/1), \",\")",
        rule,
        "Enum.map_join(l, \",\", &g/1)"
      )

      assert_rewrites(
        "l\n|> h()\n|> Enum.map(g)\n|> Enum.join(s)\n|> i()",
        rule,
        "l\n|> h()\n|> Enum.map_join(s, g)\n|> i()"
      )

      assert_rewrites("a\n  |> f(1)", {"f(x, n)", "h(g(x), n)"}, "a\n  |> g()\n  |> h(1)")
      assert_rewrites("a |> f() |> g()", {"f(x)", "x + 1"}, "a + 1 |> g()")
      assert_rewrites("a |> f() |> g()", {"f(x)", "x || 1"}, "(a || 1) |> g()")
    end

    test "may add a pipe or take one away" do
      assert_rewrites("g(f(a))", {"g(f(x))", "x |> f() |> g()"}, "a |> f() |> g()")
      assert_rewrites("a |> f()", {"x |> f()", "f(x)"}, "f(a)")
    end

    test "sees through aliases, as far as they reach" do
      assert_rewrites(
        "alias String, as: S\nS.to_atom(a)",
        @to_atom,
        "alias String, as: S\nS.to_existing_atom(a)"
      )

      assert_keeps("alias My.{Other, String}\nString.to_atom(a)", @to_atom)

      assert_keeps(
        "defmodule A do\n  defmodule String do end\n  String.to_atom(a)\nend",
        @to_atom
      )

      assert_rewrites(
        "def f do alias My.String end; String.to_atom(a)",
        @to_atom,
        "def f do alias My.String end; String.to_existing_atom(a)"
      )

      assert_rewrites(
        "defmodule A do alias __MODULE__.B; B.f() + __MODULE__.B.f() end",
        {"A.B.f()", "1"},
        "defmodule A do alias __MODULE__.B; 1 + 1 end"
      )

      assert_rewrites(
        "alias My.Map; f(a)",
        {"f(x)", "Map.new(x)"},
        "alias My.Map; Elixir.Map.new(a)"
      )
    end

    test "knows the aliases that quote recorded" do
      rule = Rewrite.rule!(quote(do: Source.f(x)), quote(do: x))
      assert Rewrite.rewrite(quote(do: Source.f(1)), rule) == 1

      assert Rewrite.rewrite_string!("[Homolog.Source.f(1), Source.f(2)]", rule) ==
               "[1, Source.f(2)]"
    end

    test "matches only code, not what has its shape" do
      assert_keeps(
        "@spec f(t) :: t; def f(a), do: {&f/1, a |> f(1), \"f(a)\"}; @f 1",
        {"f(x)", "g(x)"}
      )

      assert_keeps("[\"\#{a}\", a[b]]", {"m.to_string(x)", "x"})
      assert_keeps("[%{a => b}, [a | b], fn a when b -> 1 end]", {"[x]", "x"})
      assert_keeps("map.key()", {"x.key", "x[:key]"})
    end

    test "of several statements matches a run of them" do
      rule = {"x = value; f(x)", "f(value)"}
      assert_rewrites("a()\ny = 1\nf(y)\nb()", rule, "a()\nf(1)\nb()")
      assert_keeps("y = 1\nf(y)\ng(y)", rule)
    end
  end

  describe "the text" do
    test "gets parentheses where it needs them, and nowhere else" do
      assert_rewrites(
        "[d(a + b), d(a * b), -d(a), 1 + d(a), (d(a)).b]",
        {"d(x)", "x * 2"},
        "[(a + b) * 2, a * b * 2, -(a * 2), 1 + a * 2, (a * 2).b]"
      )

      assert_rewrites("s(a - b, c - d)", {"s(x, y)", "x - y"}, "a - b - (c - d)")
      assert_rewrites("s(a, -1)", {"s(x, y)", "x-y"}, "a-(-1)")
      assert_rewrites("f(g 1, 2)", {"f(x)", "[x, 3]"}, "[(g 1, 2), 3]")

      assert_rewrites(
        "assert f(a) == 1",
        {"f(x)", "if x do 1 end"},
        "assert (if a do 1 end) == 1"
      )

      assert_rewrites(
        "fn a, b when f(a) -> 1 end",
        {"f(x)", "if x do 1 end"},
        "fn a, b when (if a do 1 end) -> 1 end"
      )

      assert_rewrites("with f(a) <- b, c do d end", {"f(x)", "-x"}, "with (-a) <- b, c do d end")
      assert_rewrites("&f(&1)", {"f(x)", "x + 1"}, "&(&1 + 1)")
      assert_rewrites("if a, do: f(1)", {"f(x)", "g(x); h(x)"}, "if a, do: (g(1); h(1))")
    end

    test "gives keywords and keys the form that their place needs" do
      assert_rewrites("f(1, a: 2)", {"f(x, y)", "g(y, x)"}, "g([a: 2], 1)")
      assert_rewrites("f(1, a: 2)", {"f(x, y)", "g(0, x, y)"}, "g(0, 1, a: 2)")
      assert_rewrites("f(old: m[:old])", {":old", ":new"}, "f(new: m[:new])")
      assert_rewrites("%{a: 1}", {"%{k => v}", "{k, v}"}, "{:a, 1}")
      assert_rewrites("f a do b; c end", {"f(x, y)", "g(y, x)"}, "g([do: (b; c)], a)")
      assert Rewrite.rewrite_string!("[old: :old]", Rewrite.rule!(":old", "f()")) == "[old: f()]"
    end

    test "keeps the layout of what the rule does not change" do
      assert_rewrites(
        "String.to_atom(\n  # Why.\n  a\n)",
        @to_atom,
        "String.to_existing_atom(\n  # Why.\n  a\n)"
      )

      assert_rewrites(
        "if !a do\n  b # Why.\nend",
        {"if(!c, do: x)", "unless(c, do: x)"},
        "unless a do\n  b # Why.\nend"
      )

      assert_rewrites("assert  not a", {"assert(not x)", "refute(x)"}, "refute  a")
    end

    test "keeps the comments of what it replaces" do
      assert_rewrites(
        "  f(\n    a, # One.\n    # Two.\n    b\n  )",
        {"f(x, y)", "x + y"},
        "  # One.\n  # Two.\n  a + b"
      )

      assert_rewrites(
        "a\n# One.\n|> f()\n# Two.\n|> g()",
        {"g(f(x))", "h(x)"},
        "a\n# One.\n# Two.\n|> h()"
      )

      assert_rewrites("g f(a # Why.\n)", {"f(x)", "x"}, "g ( # Why.\n  a)")
    end

    test "indents what it moves" do
      source = "def f do\n  lock(fn ->\n    a\n    b\n  end)\nend"
      rule = {"lock(fn -> body end)", "try do\n  body\nafter\n  unlock()\nend"}

      assert_rewrites(
        source,
        rule,
        "def f do\n  try do\n    a\n    b\n  after\n    unlock()\n  end\nend"
      )
    end

    test "keeps its byte-order mark, and counts wide characters" do
      assert Rewrite.rewrite_string!("\uFEFF[\"é👩‍👩‍👧\", f(é)]", Rewrite.rule!("f(x)", "x")) ==
               "\uFEFF[\"é👩‍👩‍👧\", é]"
    end

    test "is the same whichever parser reads it, before or after" do
      # The Rust parser leaves an integer of over 64 bits to Elixir's.
      big = "100000000000000000000"
      assert Homolog.Native.source_meaning({big, nil}) == {:error, :needs_ast}

      for number <- ["1", big] do
        assert_rewrites("a.b(c[#{number}])", {"x.b(y)", "x.d(y)"}, "a.d(c[#{number}])")
        assert_rewrites("(#{number}) |> f(g)", {"f(x, y)", "y.(x)"}, "(#{number}) |> g.()")
        assert_rewrites("f(a)", {"f(x)", "g(x, #{number})"}, "g(a, #{number})")
        assert_rewrites("g(a, #{number})", {"g(x, #{number})", "f(x)"}, "f(a)")
      end
    end

    test "of awkward source survives rules that touch most of it" do
      for source <- Awkward.sources(),
          {from, to} <- [
            {"f(x)", "not x"},
            {"f(x, y)", "y <> x"},
            {"x = y", "x = -y"},
            {"1", "a() or 2"},
            {"m.c", "c(m)"}
          ] do
        assert comments(Rewrite.rewrite_string!(source, Rewrite.rule!(from, to))) ==
                 comments(source)
      end
    end
  end

  describe "the user's variables" do
    test "are never captured by the replacement's" do
      rule = {"each(l, x)", "Enum.map(l, fn item -> item + x end)"}
      assert_rewrites("each(a, b)", rule, "Enum.map(a, fn item -> item + b end)")
      assert_rewrites("each(item1, item)", rule, "Enum.map(item1, fn item2 -> item2 + item end)")

      assert_rewrites(
        "twice(x)",
        {"twice(x)", "(fn x -> x + x end).(x)"},
        "(fn x1 -> x1 + x1 end).(x)"
      )
    end

    test "are not hidden by one that outlives the replacement" do
      assert_rewrites(
        "def f(t) do\n  sq(1)\n  t\nend",
        {"sq(x)", "t = x\nt * t"},
        "def f(t) do\n  t1 = 1\n  t1 * t1\n  t\nend"
      )

      assert_keeps("def f(y) do g(fn y -> y end); y end", {"g(fn x -> x end)", "x = 1"})
    end

    test "keep their names where the rule moves their declaration" do
      rule = {"Enum.map(l, fn x -> body end)", "for x <- l, do: body"}
      assert_rewrites("Enum.map(n, fn n -> n + 1 end)", rule, "for n <- n, do: n + 1")

      assert_rewrites(
        "case a do {:ok, v} -> v end",
        {"{:ok, x}", "%{ok: x}"},
        "case a do %{ok: v} -> v end"
      )
    end

    test "leave a match alone if one would lose its declaration" do
      rule = {"fn x -> f.(x) end", "f"}
      assert_rewrites("fn a -> g.(a) end", rule, "g")
      assert_keeps("fn a -> h(a).(a) end", rule)
      assert_keeps("f(y = 1); y", {"f(x)", "fn -> x end"})
      assert_keeps("f(n, fn n -> 1 end)", {"f(l, fn x -> b end)", "fn x -> {x, l, b} end"})
    end

    test "leave a match alone if captures would nest" do
      assert_rewrites(
        "[f(a), &f(&1), f(&g/1)]",
        {"f(x)", "h(&(&1 + x))"},
        "[h(&(&1 + a)), &f(&1), f(&g/1)]"
      )
    end
  end

  describe "passes" do
    test "one takes the first rule that matches, inside out of none of its own results" do
      rules = [
        Rewrite.rule!("f(1)", ":one"),
        Rewrite.rule!("f(x)", "g(x)"),
        Rewrite.rule!("g(x)", "x")
      ]

      assert Rewrite.rewrite_string!("f(f(f(1)))", rules) == "g(g(:one))"
      assert Rewrite.rewrite_string!("f(f(f(1)))", rules, repeat: true) == ":one"
      assert Rewrite.rewrite(quote(do: f(f(f(1)))), rules, repeat: true) == :one
    end

    test "end with an error if the rules never settle" do
      for {from, to} <- [{"a + b", "b + a"}, {"f(x)", "f(f(x))"}, {"f(x)", "[f(x), f(x)]"}],
          rule = Rewrite.rule!(from, to) do
        assert {:error, %Error{reason: :no_fixed_point, file: "a.ex"}} =
                 Rewrite.rewrite_string("f(1 + 2)", rule, repeat: true, file: "a.ex")

        assert_raise Error, ~r/no fixed point/, fn ->
          Rewrite.rewrite(quote(do: f(1 + 2)), rule, repeat: true)
        end
      end
    end

    test "stop one that would fill the memory" do
      source = String.duplicate("f(", 60) <> "1" <> String.duplicate(")", 60)

      assert {:error, %Error{reason: :limit}} =
               Rewrite.rewrite_string(source, Rewrite.rule!("f(x)", "{x, x}"))
    end
  end

  test "an AST keeps the metadata of all that is not replaced" do
    {:g, metadata, [{:f, _, [argument]}]} = ast = Dialects.plain("g(\n  f(a))", columns: true)

    assert Rewrite.rewrite(ast, Rewrite.rule!("f(x)", "h(x)")) ==
             {:g, metadata, [{:h, [line: 2], [argument]}]}
  end

  test "errors say which side is wrong, and where" do
    assert {:error, %Error{reason: :syntax, file: "pattern", line: 1, column: 6}} =
             Rewrite.rule("f(1 +)", "1")

    assert {:error, %Error{reason: :rule, file: "pattern"}} = Rewrite.rule("x", "1")
    assert {:error, %Error{reason: :rule, file: "replacement"}} = Rewrite.rule("f()", " ")

    assert {:error, %Error{reason: :rule}} =
             Rewrite.rule(quote(do: f()), quote(do: {fn y -> y end, y}))

    assert {:error, %Error{reason: :syntax, line: 2}} = Rewrite.rewrite_string("a\nf(1 +)", [])

    assert {:error, %Error{reason: :syntax, file: "a.ex"}} =
             Rewrite.search("f(", "f(x)", file: "a.ex")

    assert_raise ArgumentError, ~r/expected a rule/, fn -> Rewrite.rewrite(1, "f(x)") end
  end

  test "a search finds matches inside matches, in order" do
    matches = Rewrite.search!("f(f(1))\n2 |> f()", "f(x)")

    assert Enum.map(matches, &{Source.to_string(&1.bindings.x), &1.range.start}) ==
             [
               {"f(1)", [line: 1, column: 1]},
               {"1", [line: 1, column: 3]},
               {"2", [line: 2, column: 1]}
             ]
  end
end
