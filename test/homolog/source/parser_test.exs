defmodule Homolog.Source.ParserTest do
  use ExUnit.Case

  import ExUnit.CaptureIO

  alias Homolog.Test.{Awkward, Mutation, Parsers, Project}

  @moduletag timeout: :infinity

  # Elixir 1.14 prints its parser's warnings whatever it is told.
  defp verdicts(sources) do
    {verdicts, _warnings} = with_io(:stderr, fn -> Enum.map(sources, &Parsers.compare/1) end)
    assert for({{:wrong, how}, source} <- Enum.zip(verdicts, sources), do: {source, how}) == []
    verdicts
  end

  defp share_of_same(sources), do: Enum.count(verdicts(sources), &(&1 == :same)) / length(sources)

  describe "the parser in Rust gives Elixir's tree and ranges, or none," do
    test "for Homolog's own source" do
      sources = Enum.map(Path.wildcard("{lib,mix,bench,test}/**/*.{ex,exs}"), &File.read!/1)
      assert share_of_same(Enum.filter(sources, &String.valid?/1)) > 0.9
    end

    test "for awkward source" do
      assert share_of_same(Awkward.sources()) > 0.5
    end

    test "for generated code, whole and damaged" do
      :rand.seed(:exsss, 1)
      whole = for _ <- Mutation.seeds(5_000), do: Parsers.soup(:rand.uniform(4))
      assert share_of_same(whole) > 0.3
      assert share_of_same(Enum.map(whole, &Mutation.source(&1, Parsers.soup(2)))) > 0.1
    end

    test "for what it once read wrongly" do
      assert :same not in verdicts(["%true{}", "%nil{a: 1}", "((a; b))"])
    end
  end

  test "the deepest nesting that it takes fits a dirty scheduler's stack" do
    nests =
      for {open, close} <-
            [{"[", "]"}, {"f(a: ", ")"}, {~S|"#{|, ~S|}"|}, {"f do ", " end"}] ++
              [{"%A{a | b: ", "}"}, {"fn a, b -> ", " end"}, {~S|["#{|, ~S|}": 1]|}],
          do: String.duplicate(open, 63) <> "1" <> String.duplicate(close, 63)

    assert share_of_same(nests) == 1
  end

  test "source that would stall Elixir's parser is refused at its place" do
    for {source, column, message} <- [
          {"x = " <> String.duplicate("9", 10_001), 5, "over 10,000 digits"},
          {String.duplicate("[", 1_000_000), 10_001, "over 10,000 brackets"},
          {String.duplicate("1;", 1_000_001), 1, "over 2,000,000 tokens"}
        ] do
      scan = fn -> Homolog.Clones.analyze(".", cache: false).skipped end
      assert [skipped] = Project.inside(%{"a.ex" => source}, scan)
      assert {:error, parsed} = Homolog.Source.parse_string(source)
      assert {:error, converted} = Homolog.Meta.Builder.from_source(source, :elixir)

      for error <- [skipped, parsed, converted] do
        assert %{reason: :limit, line: 1, column: ^column} = error
        assert error.message =~ message
      end
    end
  end

  test "a scan finds the same clone in a file that it declines" do
    plain = Project.module("A", Project.large())
    rare = plain <> "naïve = 1\n"
    assert verdicts([plain, rare]) == [:same, :declined]

    [with_plain, with_rare] =
      for source <- [plain, rare] do
        files = %{"a.ex" => plain, "b.ex" => source}
        Project.inside(files, fn -> Homolog.Clones.analyze(".", cache: false).clones end)
      end

    assert [_] = with_plain
    assert with_rare == with_plain
  end
end
