defmodule Homolog.Clones.ExtentTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Project

  @stages "|> trim(a)\n|> split(a, :words)\n|> count(a)\n|> rank(a)\n|> top(3)"
  @clauses "{:ok, a} <- open(x),\n{:ok, b} <- lock(a, x),\n:ok <- check(a, b)"
  @wiring "def start_link(options), do: GenServer.start_link(__MODULE__, options, name: __MODULE__)"

  defp sources(clone), do: Enum.map(clone.fragments, & &1.source)
  defp piped(head, stages \\ @stages), do: "def f(a, b) do\n#{head}\n#{stages}\nend"
  defp heads, do: ["a", "Feed.read!(b, %{limit: b.limit, since: since(b), order: [desc: :at]})"]

  describe "pipeline stages" do
    test "are a fragment from their first operator on, piped or not in the normal form" do
      for options <- [[], [normalize_pipes: false]] do
        assert [clone] = clones(Enum.map(heads(), &piped/1), options)
        assert sources(clone) == [@stages, @stages]
      end
    end

    test "are not told apart from a pipeline that is copied with its head" do
      assert [%{parts: [], fragments: [%{function: "f/2", line: 2}, _]}] =
               clones([piped("a"), piped("a")])
    end

    test "are found behind two variables, of which only one is also an argument" do
      assert [clone] = clones([piped("a"), piped("b")], min_similarity: 1.0)
      assert sources(clone) == [@stages, @stages]
    end

    test "are no copy of statements that call the same functions" do
      assert clones([piped("b"), piped("", String.replace(@stages, "|> ", ""))],
               min_similarity: 1.0
             ) == []
    end

    test "are no copy of themselves, whatever is inside them" do
      inner =
        "|> each(fn x ->\ny = load(x, a)\nz = parse(y, a)\nstore(z, y, x)\nx\n#{@stages}\nend)"

      assert clones([piped("b", inner <> "\n|> one()\n|> two()")]) == []
    end

    test "can be silenced" do
      [plain, other] = Enum.map(heads(), &piped/1)
      assert clones([plain, "# homolog:disable-for-next-line\n" <> other]) == []
    end

    test "nested a thousand deep are scanned" do
      nested = Enum.reduce(1..1_000, "a", &"a |> f#{&1}(#{&2}) |> g(a) |> h(a)")
      assert [_] = clones(List.duplicate("def f(a), do: #{nested}", 2))
    end
  end

  test "clauses of a with are a fragment, and no call is put in their place" do
    bodies = [
      "Mail.send(a, b, subject: title(x), from: sender(x))",
      "for y <- b, y > 0, do: {y, a}"
    ]

    assert [clone] =
             clones(for body <- bodies, do: "def f(x) do\nwith #{@clauses} do\n#{body}\nend\nend")

    assert sources(clone) == [@clauses, @clauses]
    assert {clone.suggestion, clone.refusal.reason} == {nil, :no_expression}
  end

  describe "small code" do
    @slug ~s[defp slug(title), do: title |> String.trim() |> String.downcase() |> String.split() |> Enum.join("-")]

    test "is a clone as a whole function, and as a part only with the same values" do
      assert [%{type: :type_ii}] = clones([@slug, String.replace(@slug, ~s("-"), ~s("_"))])

      call =
        &~s[Audit.note(current(a), label(a, "#{&1}"), at: now(a.zone), by: trim(a.name), via: :web)]

      within = fn words ->
        for {word, rest} <- Enum.zip(words, ["x", large()]), do: "#{call.(word)}\n#{rest}"
      end

      assert [%{mass: mass}] = clones(within.(~w(same same)))
      assert mass < 30
      assert clones(within.(~w(one other))) == []
    end

    test "stays a clone after a one-character fix, at every size" do
      for count <- 4..12 do
        steps = Enum.map_join(1..count, "\n", &"a = step#{&1}(a, b)")
        copy = &"def f(a, b) do\n#{steps}\na #{&1} b\nend"
        assert [%{type: :type_iii, worth: worth}] = clones([copy.(">"), copy.(">=")])
        assert count < 5 or worth >= 0.5
      end
    end

    test "has to be more alike than large code" do
      # One copy has a third more statements, which makes the two 86% alike.
      copies = fn thirds ->
        for extra <- ["", "b = more(b, a)\n"] do
          steps =
            for n <- 1..thirds, do: "a = x#{n}(a, b)\na = y#{n}(a, b)\n#{extra}a = z#{n}(a, b)\n"

          "def f(a, b) do\n#{steps}end"
        end
      end

      edited? = &Enum.any?(clones(copies.(&1)), fn clone -> clone.type == :type_iii end)
      assert edited?.(4)
      refute edited?.(1)
    end

    test "is not reported below a threshold that is set" do
      assert clones([@slug, @slug], min_mass: 30) == []
      edited = [small(), String.replace(small(), " > ", " >= ")]
      assert [%{type: :type_iii}] = clones(edited)
      refute Enum.any?(clones(edited, min_fuzzy_mass: 60), &(&1.type == :type_iii))
    end
  end

  describe "a module" do
    test "that is copied whole is one finding, with its wiring" do
      body = @wiring <> "\n" <> small()
      assert [%{type: :type_i, parts: [part]} = clone] = clones([body, body])
      assert {sources(clone), sources(part)} == {[body, body], [small(), small()]}
    end

    test "is no copy of itself, or of its neighbour's function" do
      assert clones([@wiring <> "\n" <> small()]) == []
      assert [clone] = clones([@wiring <> "\n" <> small(), small()])
      assert sources(clone) == [small(), small()]
    end
  end
end
