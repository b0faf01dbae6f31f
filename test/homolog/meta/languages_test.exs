defmodule Homolog.Meta.LanguagesTest do
  use ExUnit.Case, async: true

  alias Homolog.{Error, Languages}
  alias Homolog.Meta.{AST, Builder}

  @others Languages.all() -- [:elixir]

  defp ast(source, language), do: Builder.from_source!(source, language, locations: false).ast

  defp find(source, language, type),
    do: source |> ast(language) |> AST.nodes() |> Enum.filter(&match?({^type, _, _}, &1))

  defp awkward(language),
    do: "test/fixtures/languages/awkward#{hd(Languages.extensions([language]))}"

  # Erlang's variables start with a capital.
  defp lower(ast) do
    AST.prewalk(ast, fn
      {type, meta, name} when type in [:variable, :param] -> {type, meta, String.downcase(name)}
      node -> node
    end)
  end

  defp assert_same(sources) do
    [{_, first} | trees] =
      for {language, source} <- sources, do: {language, lower(ast(source, language))}

    for {language, tree} <- trees,
        do:
          assert(AST.equivalent?(first, tree), "#{language}: #{inspect(tree)}\n#{inspect(first)}")
  end

  describe "one idea" do
    test "x + 5 is the specification's term" do
      for language <- @others do
        assert lower(ast(if(language == :erlang, do: "X + 5", else: "x + 5"), language)) ==
                 {:binary_op, [category: :arithmetic, operator: :+],
                  [{:variable, [], "x"}, {:literal, [subtype: :integer], 5}]}
      end
    end

    test "a function" do
      assert_same(
        elixir: "def add(x, y), do: x + y",
        python: "def add(x, y):\n    return x + y",
        ruby: "def add(x, y)\n  x + y\nend",
        javascript: "function add(x, y) { return x + y; }",
        erlang: "add(X, Y) -> X + Y.",
        haskell: "add x y = x + y"
      )
    end

    test "a condition, with each language's own precedence" do
      assert_same(
        elixir: "if a > 0 and not b, do: -1 + 2 * c, else: [true]",
        python: "-1 + 2 * c if a > 0 and not b else [True]",
        ruby: "a > 0 && !b ? -1 + 2 * c : [true]",
        javascript: "a > 0 && !b ? -1 + 2 * c : [true]",
        erlang: "case A > 0 andalso not B of true -> -1 + 2 * C; false -> [true] end",
        haskell: "if a > 0 && not b then -1 + 2 * c else [True]"
      )
    end

    test "a fold, whichever way round its function takes the item" do
      assert_same(
        elixir: "Enum.reduce(Enum.map(xs, fn x -> x * 2 end), 0, fn x, t -> t - x end)",
        python: "functools.reduce(lambda t, x: t - x, map(lambda x: x * 2, xs), 0)",
        ruby: "xs.map { |x| x * 2 }.inject(0) { |t, x| t - x }",
        javascript: "xs.map(x => x * 2).reduce((t, x) => t - x, 0)",
        erlang: "lists:foldl(fun(X, T) -> T - X end, 0, lists:map(fun(X) -> X * 2 end, Xs))",
        haskell: "foldl (\\t x -> t - x) 0 $ map (\\x -> x * 2) xs"
      )
    end

    test "a case" do
      assert_same(
        elixir: ~s|case v do 0 -> "none"; _ -> "some" end|,
        python: ~s|match v:\n  case 0: "none"\n  case _: "some"|,
        ruby: ~s|case v when 0 then "none" else "some" end|,
        javascript: ~s|switch (v) { case 0: "none"; break; default: "some" }|,
        erlang: ~s|case V of 0 -> "none"; _ -> "some" end|,
        haskell: ~s|case v of { 0 -> "none"; _ -> "some" }|
      )
    end

    test "loops, errors, strings, lists and calls" do
      assert_same(
        python: ~S|for x in xs:
  try: t += m[x]
  except Exception as e: log.warn(f"at {x}")|,
        ruby: ~S'xs.each { |x| begin; t += m[x]; rescue => e; log.warn("at #{x}"); end }',
        javascript: ~S|for (const x of xs) try { t += m[x] } catch (e) { log.warn(`at ${x}`) }|
      )

      assert_same(elixir: "[a, b | c]", erlang: "[A, B | C]", haskell: "a : b : c")
      assert_same(elixir: ":lists.reverse(a)", erlang: "lists:reverse(A)")

      assert_same(
        elixir: "for x <- xs, x > 1, do: x",
        python: "[x for x in xs if x > 1]",
        erlang: "[X || X <- Xs, X > 1]",
        haskell: "[x | x <- xs, x > 1]"
      )
    end

    test "what differs is not equivalent" do
      for {language, left, right} <- [
            {:javascript, "a == b", "a === b"},
            {:javascript, "null", "undefined"},
            {:javascript, "f(i++)", "f(++i)"},
            {:python, "[a]", "{a}"},
            {:ruby, "1..2", "1...2"},
            {:erlang, "A and B", "A andalso B"},
            {:haskell, "'a'", ~s("a")}
          ],
          do: refute(AST.equivalent?(ast(left, language), ast(right, language)))

      refute Homolog.Meta.hash(ast("lists:f(A)", :erlang)) ==
               Homolog.Meta.hash(ast("maps:f(A)", :erlang))
    end
  end

  for language <- @others do
    test "awkward #{language} conforms, and comes back the same with each comment" do
      document = Builder.from_file!(awkward(unquote(language)))
      assert document.language == unquote(language)
      assert AST.conforms?(document.ast)
      printed = Builder.to_source!(document)
      again = Builder.from_source!(printed, unquote(language))
      assert AST.equivalent?(document.ast, again.ast), printed
      assert Builder.to_source!(again) == printed

      comments = &for({:comment, _, text} <- AST.nodes(&1.ast), do: text)
      assert comments.(again) == comments.(document)
      assert comments.(document) != []
    end

    test "#{language} with other line ends and a byte-order mark gives the same tree" do
      source = File.read!(awkward(unquote(language)))

      for ending <- ["\r\n", "\r"] do
        saved = "\uFEFF" <> String.replace(source, "\n", ending)
        assert AST.equivalent?(ast(source, unquote(language)), ast(saved, unquote(language)))
      end
    end

    test "damaged #{language} is converted whole or refused with its place" do
      source = File.read!(awkward(unquote(language)))
      :rand.seed(:exsss, 9)

      for _ <- 1..150 do
        {before, rest} = String.split_at(source, :rand.uniform(String.length(source)))

        case Builder.from_source(
               before <> String.slice(rest, :rand.uniform(12)..-1//1),
               unquote(language)
             ) do
          {:ok, document} ->
            assert AST.conforms?(document.ast)

            for to <- Languages.all(),
                do: assert({_, _} = Builder.to_source(document, language: to))

          {:error, error} ->
            assert %Error{reason: :syntax, line: line, column: column} = error
            assert line > 0 and column > 0
        end
      end
    end
  end

  test "between them the languages give every type of node" do
    types =
      for language <- @others,
          {type, _, _} <- AST.nodes(Builder.from_file!(awkward(language)).ast),
          do: type

    assert Homolog.Meta.Traversal.types() -- types == []
  end

  test "parameters, scopes and visibility" do
    flags = &for({:param, meta, name} <- find(&1, &2, :param), do: {name, Keyword.keys(meta)})

    assert flags.("def f(a, b = 1, *c, d:, **e, &g) end", :ruby) ==
             [
               {"a", []},
               {"b", [:default]},
               {"c", [:rest]},
               {"d", [:keyword]},
               {"e", [:keyword_rest]},
               {"g", [:block]}
             ]

    assert flags.("def f(a: int, *, b): pass", :python) == [
             {"a", [:annotation]},
             {"b", [:keyword]}
           ]

    scopes = &for({:variable, meta, name} <- find(&1, &2, :variable), do: {name, meta[:scope]})

    assert scopes.("[a, @b, @@c, $d, E::F]", :ruby) ==
             [{"a", nil}, {"@b", :instance}, {"@@c", :class}, {"$d", :global}, {"E::F", :module}]

    assert scopes.("def f():\n  global a\n  a = b\na", :python) == [
             {"a", :global},
             {"b", nil},
             {"a", nil}
           ]

    for {language, source} <- [
          ruby: "class A\n def a() end\n private\n def b() end\nend",
          python: "class A:\n def a(): pass\n def _b(): pass",
          javascript: "class A { a() {} #b() {} }",
          erlang: "-module('A').\n-export([a/0]).\na() -> 1.\nb() -> 2.",
          haskell: "module A (a) where\na = 1\nb = 2"
        ] do
      assert for(
               node <- find(source, language, :function_def),
               do: {AST.node_module(node), AST.node_visibility(node)}
             ) ==
               [{"A", :public}, {"A", :private}]
    end
  end

  test "a lambda names what it takes from outside" do
    for {language, source} <- [
          python: "def f(a, g):\n  return lambda x: [g(y, a) for y in x]",
          ruby: "def f(a, g) = ->(x) { y = x; g.(y, a) }",
          javascript: "function f(a, g) { return x => { const y = x; return g(y, a) } }",
          erlang: "f(A, G) -> fun(X) -> Y = X, G(Y, A) end.",
          haskell: "f a g = \\x -> let y = x in g y a"
        ] do
      assert [{:lambda, meta, _}] = find(source, language, :lambda)
      assert Enum.map(meta[:captures], &String.downcase/1) == ["g", "a"]
    end
  end

  test "native syntax keeps its text, around MetaAST that traversals reach" do
    assert ast("with  open(p) as f:\n  g(f)", :python) |> AST.variables() ==
             MapSet.new(["p", "f"])

    assert ast("a[1:n]", :python) |> AST.children() |> List.last() ==
             {:language_specific, [language: :python, hint: :slice],
              [{:literal, [subtype: :integer], 1}, ":", {:variable, [], "n"}]}

    assert ast("alias  a b", :ruby) ==
             {:language_specific, [language: :ruby, hint: :alias], "alias a b"}
  end

  test "literals have their values" do
    for {language, source, value} <- [
          {:python, ~S|'\101\x41\u0041\d' r'\n'|, "AAA\\d\\n"},
          {:python, "0b1_1", 3},
          {:ruby, "<<~A\n  a\n   b\n\nA", "a\n b\n\n"},
          {:ruby, ~S|'\'\n' "\M-a"|, <<"'\\n", 0xE1>>},
          {:ruby, "017", 15},
          {:javascript, ~S|"\ud83d\ude00\u{41}"|, "😀A"},
          {:erlang, "36#Z", 35},
          {:erlang, ~S|'a\sb'|, :"a b"},
          {:haskell, ~S|"\SO\&H\SOH\65\   \b"|, <<14, ?H, 1, ?A, ?b>>},
          {:haskell, "18446744073709551616", 2 ** 64}
        ],
        do: assert({:literal, _, ^value} = ast(source, language))
  end

  test "locations count characters" do
    {:list, _, [_, name]} = Builder.from_source!("['é😀', name]", :python).ast
    assert name == {:variable, [line: 1, col: 8, end_line: 1, end_col: 12], "name"}
  end

  test "calls say what they do" do
    for {language, source, expected} <- [
          {:python, "User.objects.filter(a=1).first()", [:db, :retrieve, "User", :django]},
          {:python, "db.session.query(User).filter_by(a=1).all()",
           [:db, :retrieve_all, "User", :sqlalchemy]},
          {:python, "session.execute(select(User))", [:db, :query, "User", :sqlalchemy]},
          {:python, "from requests import post as send\nsend('/a')",
           [:http, :post, "/a", :requests]},
          {:python, "open('a.txt')", [:file, :open, "a.txt"]},
          {:ruby, "Shop::User.where(a: 1).first", [:db, :retrieve, "User", :active_record]},
          {:ruby, "user.save!", [:db, :update, :active_record]},
          {:ruby, "File.delete('a')", [:file, :delete, "a"]},
          {:javascript, "User.findAll()", [:db, :retrieve_all, "User", true, :sequelize]},
          {:javascript, "fetch('/a')", [:http, :request, "/a", true, :fetch]},
          {:javascript, "const { readFileSync: read } = require('node:fs'); read('a')",
           [:file, :read, "a"]},
          {:erlang, ~s|file:write_file("a", B)|, [:file, :write, "a"]},
          {:haskell, ~s|import qualified Data.Text.IO as T\nmain = T.readFile "a"|,
           [:file, :read, "a"]}
        ] do
      kinds =
        for {_, meta, _} <- find(source, language, :function_call),
            meta[:op_kind],
            do: Keyword.values(meta[:op_kind])

      assert List.first(kinds) == expected, source
    end

    for {language, source} <- [
          javascript: "Object.create(a); xs.count()",
          python: "a.get(1); requests.get.x()",
          ruby: "Hash.find(1); xs.first(2)"
        ],
        {_, meta, _} <- find(source, language, :function_call),
        do: assert(meta[:op_kind] == nil, source)
  end

  test "a syntax error has its line and column" do
    long = String.duplicate("a = [1, 2]\n", 500)

    for {language, source, line, column} <- [
          {:python, long <> "b = (1 +/ 2)\n" <> long, 501, 9},
          {:python, "if a\n    b", 1, 5},
          {:python, "def f():\nreturn 1", 1, 9},
          {:python, "a = 1\n  b = 2", 2, 3},
          {:ruby, "def f\n  a = ]\nend", 2, 7},
          {:ruby, "def f\n  1\n", 2, 4},
          {:javascript, "function f() {\n  'é' + ;\n}", 2, 9},
          {:erlang, "f() -> 1.\ng() -> [1,, 2].", 2, 11},
          {:erlang, "f() -> 1\ng() -> 2.", 1, 9},
          {:haskell, "f = 1\ng = (2 +) )", 2, 11}
        ] do
      assert {:error, %Error{reason: :syntax} = error} =
               Builder.from_source(source, language, file: "a")

      assert {language, error.file, error.line, error.column} == {language, "a", line, column}
    end
  end

  @tag :tmp_dir
  test "a coding line is honoured, and says UTF-8 once printed", %{tmp_dir: folder} do
    path = Path.join(folder, "a.py")
    File.write!(path, <<"# -*- coding: latin-1 -*-\nx = '", 0xC3, 0xA9, "'\n">>)
    assert Builder.to_source!(Builder.from_file!(path)) == ~s|# -*- coding: utf-8 -*-\nx = "Ã©"|

    assert [{:literal, _, "Я"}] =
             find(<<"#!python\n# coding=cp1251\n'", 0xDF, "'">>, :python, :literal)

    assert {:error, %Error{reason: :encoding, line: 1}} =
             Builder.from_source(<<"# coding: x9\n", 0xDF>>, :python)

    assert {:error, %Error{reason: :encoding, line: 2}} =
             Builder.from_source(<<"a\n", 0xDF>>, :python)
  end

  test "a name or a comment that was edited cannot become code" do
    for language <- @others do
      call = {:function_call, [name: "f"], [{:variable, [], "a), evil(b"}]}

      assert {:error, %Error{reason: :untranslatable}} =
               Builder.to_source(call, language: language)

      text = "*/ -} \n=end\nevil()\r\"\"\" \#{evil} ${evil} {evil} \\"

      tree =
        {:block, [],
         [{:comment, [comment_kind: :block], text}, {:literal, [subtype: :string], text}]}

      assert AST.equivalent?(tree, ast(Builder.to_source!(tree, language: language), language))
    end
  end

  describe "limits" do
    test "nesting is taken up to the limit, and refused past it" do
      nested = &(String.duplicate("[", &1) <> String.duplicate("]", &1))

      for language <- @others do
        deep = nested.(if language == :haskell, do: 100, else: 9_000)
        assert Builder.to_source!(Builder.from_source!(deep, language)) =~ deep
        assert {:error, %Error{reason: :limit}} = Builder.from_source(nested.(100_000), language)
      end
    end

    test "what would overrun a scanner is refused" do
      name = String.duplicate("A", 300)
      blocks = Enum.map_join(0..600, &(String.duplicate(" ", &1) <> "if a:\n"))

      for {language, source} <- [
            ruby: "a = <<#{name}\nb\n#{name}\n",
            ruby: "a = <<'#{name}\n'\n",
            ruby: "f(" <> String.duplicate("<<A, ", 400) <> ")\n" <> String.duplicate("A\n", 400),
            python: blocks <> String.duplicate(" ", 601) <> "f'{a}'",
            haskell: "f = " <> String.duplicate("do (", 3000) <> "1"
          ],
          do: assert({:error, %Error{}} = Builder.from_source(source, language))
    end
  end
end
