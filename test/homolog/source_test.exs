defmodule Homolog.SourceTest do
  use ExUnit.Case, async: true

  import Homolog.Source, except: [to_string: 1]
  alias Homolog.Source
  alias Homolog.Test.{Awkward, Dialects, Generator, SourceLaws}

  doctest Homolog.Source

  describe "parsing" do
    test "gives Sourceror's shape" do
      assert {:__block__, outer, [{:__block__, inner, [:ok]}]} =
               parse_string!("# Hello!\n:ok\n# End")

      assert [%{line: 1, column: 1, text: "# Hello!"}] = inner[:leading_comments]
      assert [%{line: 3, column: 1, text: "# End"}] = outer[:trailing_comments]
      assert {inner[:line], inner[:column], inner[:trailing_comments]} == {2, 1, []}
    end

    test "attaches each comment to what it is above, beside or inside" do
      {:def, function, [_, [{_, {:=, _, [{:x, variable, _}, _]}}]]} =
        parse_string!("# a\ndef f do # b\n  x = 1 # c\n  # d\nend")

      texts = &Enum.map(&1, fn comment -> comment.text end)
      assert texts.(function[:leading_comments]) == ["# a", "# b"]
      assert texts.(variable[:leading_comments]) == ["# c"]
      assert texts.(function[:trailing_comments]) == ["# d"]
    end

    test "gives the code that the plain parser gives" do
      for source <- Awkward.sources() do
        assert Homolog.hash(parse_string!(source)) == Homolog.hash(Dialects.plain(source))
      end
    end

    test "can start at another line" do
      ast = parse_string!("# a\n(b + c) * d", line: 10)
      assert get_range(ast) == %{start: [line: 11, column: 1], end: [line: 11, column: 12]}
      assert Source.to_string(ast) == "# a\n(b + c) * d"
    end

    test "names the place of what it cannot read" do
      assert {:error, %{reason: :syntax, line: 2, column: 3}} = parse_string("a\nb )")
      assert {:error, %{reason: :encoding, line: 2, column: 2}} = parse_string("\n#\xFF")

      assert {:error, %{reason: :limit}} =
               parse_string(String.duplicate("[", 10_002) <> String.duplicate("]", 10_002))

      assert_raise Homolog.Error, ~r/^a.ex:1:1: /, fn -> parse_string!(")", file: "a.ex") end
      assert_raise ArgumentError, ~r/Did you mean :line/, fn -> parse_string("a", lines: 1) end
    end
  end

  describe "on awkward source and on Homolog's own" do
    setup do
      own = for path <- Path.wildcard("lib/homolog/source/*.ex"), do: File.read!(path)
      %{parsed: for(source <- Awkward.sources() ++ own, do: {source, parse_string!(source)})}
    end

    test "printing equals the formatter's", %{parsed: parsed} do
      assert for(
               {source, ast} <- parsed,
               fault <- SourceLaws.misprints(source, ast),
               do: {source, fault}
             ) == []
    end

    test "edits lose, double and misplace no comment", %{parsed: parsed} do
      assert for(
               {source, ast} <- parsed,
               seed <- 1..8,
               fault <- SourceLaws.edit_faults(ast, seed),
               do: {source, fault}
             ) == []
    end

    test "every range holds just its expression", %{parsed: parsed} do
      assert for(
               {source, ast} <- parsed,
               fault <- SourceLaws.wrong_ranges(source, SourceLaws.expressions(ast)),
               do: fault
             ) == []
    end
  end

  describe "printing" do
    test "places comments whatever their lines" do
      statements =
        for {line, name} <- [{56, :a}, {705, :b}, {23, :c}],
            do: {:__block__, [line: line], [name]}

      block = {:__block__, [trailing_comments: [%{line: 404, text: "Comment!"}]], statements}
      assert Source.to_string(block) == ":a\n:b\n:c\n# Comment!"
    end

    test "moves comments with their nodes" do
      {:__block__, metadata, [list]} =
        parse_string!("[\n  # one\n  1,\n  2, # two\n  3\n  # end\n]")

      assert Source.to_string({:__block__, metadata, [Enum.reverse(list)]}) ==
               "[\n  3,\n  # two\n  2,\n  # one\n  1\n  # end\n]"

      body = parse_string!("# why\nrun() # how")

      assert Source.to_string(quote(do: if(a, do: unquote(body), else: b))) ==
               "if a do\n  # why\n  # how\n  run()\nelse\n  b\nend"
    end

    test "keeps a call on its line when an argument comes from elsewhere" do
      {:f, metadata, [a, b]} = parse_string!("f(a, b)", line: 5)

      for line <- [1, 9], arguments = [parse_string!("new", line: line), b] do
        assert Source.to_string({:f, metadata, arguments}) == "f(new, b)"
        assert Source.to_string({:f, metadata, [a | arguments]}) == "f(a, new, b)"
      end
    end

    test "follows an edited literal, not the text that it had" do
      assert {:__block__, metadata, [255]} = parse_string!("0xFF")
      assert Source.to_string({:__block__, metadata, [16]}) == "16"
    end

    test "gives any AST text that parses back to it" do
      values = [
        "a\"\\\n\#{",
        <<255>>,
        :"a\\b",
        String,
        -1.5,
        [a: 1, "b c": {1, [d: 2]}],
        [{A, 1}, b: 2],
        [97]
      ]

      assert {^values, _} = Code.eval_string(Source.to_string(values))

      for source <- Awkward.sources(), ast <- Dialects.all(source) do
        assert {source, Homolog.hash(Dialects.plain(Source.to_string(ast)))} ==
                 {source, Homolog.hash(ast)}
      end

      for ast <- Generator.asts(5, 500, 5), do: assert(is_binary(Source.to_string(ast)))
    end

    test "refuses what has the shape of an AST and no source, and names the part" do
      arm = {:->, [], [[], :ok]}

      for {ast, message} <- [
            {{:fn, [], [1]}, ~r/expected a clause .*: 1$/},
            {[arm, 2], ~r/expected a clause .*: 2$/},
            {{:f, [], [arm]}, "a clause stands only in"},
            {{:__aliases__, [], [:A, 1]}, "takes other arguments"},
            {{:%, [], [A, {:%{}, [], nil}]}, "takes other arguments: {:%{}, [], nil}"},
            {{:f, [1], []}, "no keyword list"},
            {{:f, [closing: 1], []}, "malformed: [closing: 1]"},
            {{:f, [leading_comments: "# a"], []}, "malformed"},
            {{:sigil_s, [delimiter: "!"], [{:<<>>, [], []}, []]}, "malformed"}
          ] do
        assert assert_raise(ArgumentError, fn -> Source.to_string([1, ast]) end).message =~
                 message
      end
    end

    test "takes a string for a comment, also before a do" do
      sections = [{{:__block__, [leading_comments: ["Why."]], [:do]}, 1}]
      assert Source.to_string({:f, [do: []], [sections]}) =~ "# Why."
    end

    test "tells a call from a field without the parser's token metadata" do
      assert Source.to_string(quote(do: {a.b(), a.b, &a.b/0})) == "{a.b(), a.b, &a.b/0}"
    end

    test "takes the formatter's options" do
      ast = parse_string!("plug :one, two")
      assert Source.to_string(ast) == "plug(:one, two)"
      assert Source.to_string(ast, locals_without_parens: [plug: 2]) == "plug :one, two"
      assert Source.to_string(ast, line_length: 10) == "plug(\n  :one,\n  two\n)"
    end
  end

  describe "ranges" do
    test "are right in trees that Homolog did not parse" do
      for source <- [
            "nil",
            "a not in b",
            "x \\\\ nil",
            "%{a: 1}",
            "%S{a: 1}",
            "& &1.id",
            "fn -> :ok end",
            ~S|"a \"b\" #{c}"|,
            "A.b"
          ] do
        ast = Dialects.wrapped(source, unescape: false)

        assert get_range(ast) == %{
                 start: [line: 1, column: 1],
                 end: [line: 1, column: String.length(source) + 1]
               }
      end
    end

    test "cover bare keywords, and comments on request" do
      {:f, _, [keywords]} = ast = parse_string!("  # a\n  f(k: (1)) # é")
      assert get_range(keywords) == %{start: [line: 2, column: 5], end: [line: 2, column: 11]}

      assert get_range(ast, include_comments: true) == %{
               start: [line: 1, column: 3],
               end: [line: 2, column: 16]
             }

      assert get_range(quote(do: f(1))) == nil
    end
  end

  describe "patches" do
    test "keep the byte-order mark and the line ends, and indent" do
      source = "\uFEFFa \"é👩‍👩‍👧\", x do\r\n\tg(y)\r\nend"

      ranges =
        for {name, _, nil} = node <- Macro.prewalker(parse_string!(source)),
            do: {name, get_range(node)}

      patches = [
        %{range: ranges[:y], change: "[\n  1,\n\n  \"a\nb\"\n]"},
        %{range: ranges[:x], change: &String.upcase/1}
      ]

      assert patch_string!(source, patches) ==
               "\uFEFFa \"é👩‍👩‍👧\", X do\r\n\tg([\r\n\t  1,\r\n\r\n\t  \"a\r\nb\"\r\n\t])\r\nend"

      assert patch_string!(source, [
               %{range: ranges[:y], change: "1\n2", preserve_indentation: false}
             ]) =~ "(1\r\n2)"

      assert patch_string!(source, []) == source
    end

    test "that overlap or lie outside are refused" do
      patch = &%{range: %{start: [line: 1, column: &1], end: [line: 1, column: &2]}, change: &3}

      assert patch_string!("abcd", [patch.(3, 5, "y"), patch.(1, 3, "x")]) == "xy"

      assert {:error, %{reason: :overlap, column: 2} = error} =
               patch_string("abcd", [patch.(1, 3, ""), patch.(2, 4, "")])

      assert error.message == "the patch at 1:2-1:4 overlaps the one at 1:1-1:3"

      for {first, last} <- [{1, 6}, {3, 2}, {0, 1}], change <- ["", & &1] do
        assert {:error, %{reason: :range}} =
                 patch_string("abcd\r\nef", [patch.(first, last, change)])
      end

      assert_raise ArgumentError, ~r/expected a patch/, fn ->
        patch_string("a", [%{range: nil, change: ""}])
      end
    end
  end
end
