defmodule Homolog.NormalizerTest do
  use ExUnit.Case, async: true

  import Homolog.Normalizer
  alias Homolog.Test.{Dialects, Generator}

  doctest Homolog.Normalizer

  @abstract [literal_mode: :abstract]
  @pipes [normalize_pipes: true]
  @modes [[], @abstract, @pipes, @abstract ++ @pipes, [normalize_variables: false]]

  describe "variables" do
    test "are numbered by first occurrence" do
      assert_same("b + a * b", "x + y * x")
      assert_different("b + a * b", "x + y * y")
      assert_same("fn _unused -> 1 end", "fn _other -> 1 end")
    end

    test "differ by context and by counter" do
      variables = [
        {:x, [], nil},
        {:x, [], Other},
        {:x, [counter: 1], Other},
        {:x, [counter: {Other, 1}], Other},
        {:x, [line: 2, counter: {Other, Enum.count([1])}], Other}
      ]

      assert normalize(variables) == for(n <- [0, 1, 2, 3, 3], do: {:"$#{n}", [], nil})
    end

    test "keep their names on request, in any dialect" do
      assert normalize(quote(do: a && b), normalize_variables: false) ==
               {:and, [], [{:a, [], nil}, {:b, [], nil}]}
    end

    test "do not include attributes, function names or special names" do
      assert_different("n < @min", "n < @max")
      assert_different("&first/1", "&last/1")
      assert_different("&+/2", "&-/2")
      assert_different("x |> first", "x |> last")
      assert_different("def first, do: 1", "def last, do: 1")
      assert_different("defmacrop first when true, do: 1", "defmacrop last when true, do: 1")
      assert_different("{__MODULE__, a}", "{b, a}")
      assert_different("{__ENV__, __DIR__}", "{__CALLER__, __STACKTRACE__}")
      assert_different("{_, _} = t", "{a, a} = t")
      assert_same("&mod.f/1", "&other.f/1")
      assert_same("@limit x", "@limit y")
    end

    test "do not include types, in bit strings or in typespecs" do
      assert_different("<<x::binary>>", "<<x::utf8>>")
      assert_different("<<x::big-signed>>", "<<x::little-signed>>")
      assert_different("<<x::int32>>", "<<x::int64>>")
      assert_different("for <<c::utf8 <- s>>, do: c", "for <<c::float <- s>>, do: c")
      assert_different("@spec f(integer) :: atom", "@spec f(atom) :: integer")
      assert_same("<<x::binary-size(n)>>", "<<y::binary-size(k)>>")
      assert_same("<<n, x::n>>", "<<k, y::k>>")
      assert_same("<<x::n*8>>", "<<y::k*8>>")
      assert_same("@type t :: unquote(a)", "@type t :: unquote(b)")
    end
  end

  describe "equivalent spellings" do
    test "boolean operators" do
      assert_same("!a && b || c", "not a and b or c")
      assert_same("(not a)", "not a")
      assert_different("a && b", "a || b")
    end

    test "word lists" do
      assert_same("~w(a b)a", "[:a, :b]")
      assert_same("~W(a b)", ~S(["a", "b"]))
      assert_same("~w(ab é)c", "[[97, 98], [233]]")
      assert_same("~w()", "[]")
      assert_same(~S"~w(a\nb c\u00A0d)s", ~S(["a", "b", "c\u00A0d"]))
      assert_same(~S"~W(a\nb 日本)a", ~S([:"a\\nb", :日本]))
      assert_different(~S"~w(#{a} b)", ~S(["a", "b"]))
    end

    test "a word too long for an atom leaves its sigil alone" do
      sigil = Dialects.plain("~w(#{String.duplicate("a", 256)})a")
      assert normalize(sigil) == strip_metadata(sigil)
    end

    test "pipes, on request" do
      assert_same("x |> f(y) |> M.g()", "M.g(f(x, y))", @pipes)
      assert_same("x |> f.(y)", "f.(x, y)", @pipes)
      assert_same("x |> f |> M.g", "M.g(f(x))", @pipes)
      assert_same("x |> (f() |> g())", "g(f(x))", @pipes)
      assert_same("x |> case do\n_ -> 1\nend", "case x do\n_ -> 1\nend", @pipes)
      assert_different("x |> unquote(f)", "unquote(x, f)", @pipes)
      assert_different("x |> f()", "f(x)")
    end
  end

  describe "abstract mode" do
    test "hides literals by type, and keeps atoms" do
      assert normalize([1, 2 ** 70, 1.0, "a", :a, nil], @abstract) ==
               [:__integer__, :__integer__, :__float__, :__string__, :a, nil]

      assert_same(~S("a#{x}"), ~S("b#{y}"), @abstract)
      assert_same(~S('a#{x}'), ~S('b#{y}'), @abstract)
      assert_same(~S(:"a#{x}"), ~S(:"b#{y}"), @abstract)
      assert_same("~r/a/i", "~r/b/i", @abstract)
      assert_different("{:ok, 1}", "{:error, 1}", @abstract)
      assert_different("f(1)", "f(1.0)", @abstract)
      assert_different("f(1)", "f(2)")
    end

    test "keeps numbers that are no literals" do
      assert_different("&(&1 - &2)", "&(&2 - &1)", @abstract)
      assert_different("&Map.get/2", "&Map.get/3", @abstract)
      assert_different("&get/2", "&get/3", @abstract)
      assert_different("~r/a/i", "~r/a/u", @abstract)
      assert_same("&(&1 / 2)", "&(&1 / 3)", @abstract)
    end

    test "sorts fields before it numbers variables" do
      assert_same("%{b: y, a: x}", "%{a: x, b: y}", @abstract)
      assert_same("%User{u | name: n, age: a}", "%User{u | age: a, name: n}", @abstract)
      assert_same(~S|{x, %{"b" => y, "a" => x}}|, ~S|{x, %{"a" => x, "b" => y}}|, @abstract)
      assert_same("%{{2, :b} => 1, {1, :a} => x}", "%{{1, :a} => x, {2, :b} => 1}", @abstract)
      assert_different("%{b: 1, a: 2}", "%{a: 2, b: 1}")
      assert_different("[b: 1, a: 2]", "[a: 2, b: 1]", @abstract)
    end

    test "hides the calls in guards, and only there" do
      assert_same(
        "fn a, b when is_map(a) -> b end",
        "fn a, b when is_list(a) -> b end",
        @abstract
      )

      assert_same("def f(x) when Integer.is_even(x)", "def f(x) when is_atom(x)", @abstract)
      assert_same("def f(x) when x > 1 when g(x)", "def f(x) when x < 2 when h(x)", @abstract)
      assert_different("def f(x) when g(x) and x", "def f(x) when g(x) or x", @abstract)
      assert_different("def f(x) when g(x)", "def h(x) when g(x)", @abstract)
      assert_different("def f(x) when x.a > @min", "def f(x) when x.b > @min", @abstract)
      assert_different("if is_map(x), do: x", "if is_list(x), do: x", @abstract)

      assert_different(
        "@spec f(a) :: a when a: map()",
        "@spec f(a) :: a when a: pid()",
        @abstract
      )
    end
  end

  describe "dialects" do
    test "agree on escapes" do
      assert_same(~S("\x41\u00e9\s\\\" \#{"), ~S("Aé \x5C\x22 \x23{"))
      assert_same(~S("\n#{x}\t"), "\"\n\#{y}\t\"")
      assert_same(~S('\n\u00e9'), "[10, 233]")
      assert_same(~S('\n#{x}'), "'\n\#{x}'")
      assert_same(~S([:"a\tb", "c\td": 1]), "[:\"a\tb\", \"c\td\": 1]")
      assert_same(~S([:\\, :"\\\\"]), ~S([:"\\\\", :\\]))
      assert_same(~S(m."a\tb"), ~S(n."a\tb"))
      assert_different(~S(~s"\n"), "~s\"\n\"")
    end

    test "agree on blocks, and on forms that changed between Elixir versions" do
      assert_same("(a; (b))", "a\nb")
      assert_same("a not in b", "not (a in b)")
      assert_different("(unquote_splicing(a))", "[unquote_splicing(a)]")
      assert normalize(Dialects.plain("[a, ...]")) == [{:"$0", [], nil}, {:..., [], []}]
    end

    test "quote agrees with the parser" do
      code = "def f(%{a: a} = m) when is_atom(a), do: Enum.map(m, &to_string/1) ++ ~w(a b) ++ @x"
      {quoted, _} = Code.eval_string("quote(do: (#{code}))")

      for mode <- @modes do
        assert normalize(quoted, mode) == normalize(Dialects.plain(code), mode)
      end
    end

    test "the sign of escaped strings can be overridden" do
      escaped = Dialects.wrapped(~S("\n"), unescape: false)

      assert normalize(escaped) == ~S(\n)
      assert normalize(escaped, escaped: true) == "\n"
      assert normalize(Dialects.sourceror(~S("\n")), escaped: false) == ~S(\n)
    end
  end

  test "normalize_variables/1 keeps metadata, wrappers and escapes" do
    for parse <- [&Dialects.plain/1, &Dialects.sourceror/1] do
      code = ~S|(unquote_splicing([b, {"\\n#{a}", m.f(b)}, @c]))|
      names = %{b: :"$0", a: :"$1", m: :"$2"}

      expected =
        Macro.prewalk(parse.(code), fn
          {name, _, nil} when is_map_key(names, name) -> {names[name], [], nil}
          node -> node
        end)

      assert normalize_variables(parse.(code)) == expected
    end
  end

  test "works inside a macro" do
    defmodule Compiled do
      defmacrop same?(left, right), do: normalize(left) == normalize(right)
      def verdicts, do: {same?(a + b, x + y), same?(a + b, x + x)}
    end

    assert Compiled.verdicts() == {true, false}
  end

  test "a wrong option is named" do
    assert_raise ArgumentError, ~r/:literal_mod\. Did you mean :literal_mode/, fn ->
      normalize(1, literal_mod: :keep)
    end

    assert_raise ArgumentError, ~r/:literal_mode: expected :keep or :abstract, got: :all/, fn ->
      normalize(1, literal_mode: :all)
    end

    assert_raise ArgumentError, ~r/keyword list/, fn -> normalize(1, :abstract) end
  end

  describe "on random ASTs" do
    test "strip_metadata/1 changes nothing but the metadata" do
      for ast <- Generator.asts(1, 3_000, 7) do
        assert strip_metadata(ast) === Macro.prewalk(ast, &Macro.update_meta(&1, fn _ -> [] end))
      end
    end

    test "normalize/2 is idempotent, and its result prints" do
      for ast <- Generator.asts(2, 3_000, 7), mode <- @modes do
        normal = normalize(ast, mode)
        assert normalize(normal, mode) === normal
        assert is_binary(Macro.to_string(normal))
      end
    end

    test "hashes are equal exactly when normal forms are" do
      asts = Generator.asts(3, 10_000, 3)

      for mode <- @modes do
        by_form = Enum.group_by(asts, &:erlang.term_to_binary(normalize(&1, mode)))
        by_hash = Enum.group_by(asts, &Homolog.hash(&1, mode))

        assert map_size(by_form) in 1_000..9_000
        assert MapSet.new(Map.values(by_form)) == MapSet.new(Map.values(by_hash))
      end
    end
  end

  defp assert_same(left, right, options \\ []) do
    assert verdict(left, options) == verdict(right, options)
  end

  defp assert_different(left, right, options \\ []) do
    [left, right] = for code <- [left, right], do: verdict(code, options)
    assert left.normal != right.normal
    assert left.hash != right.hash
  end

  # Also enforces the laws: the dialects agree, and the normal form is final and prints.
  defp verdict(code, options) do
    results =
      for ast <- Dialects.all(code) do
        {%{normal: normalize(ast, options), hash: Homolog.hash(ast, options)}, Homolog.mass(ast)}
      end

    assert [{verdict, _mass}] = Enum.uniq(results)
    assert normalize(verdict.normal, options) == verdict.normal
    assert is_binary(Macro.to_string(verdict.normal))
    verdict
  end
end
