defmodule Homolog.Refactor.FixerTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Fixes
  import Homolog.Test.Project, only: [clones: 1, module: 2, small: 0]

  @work """
  Enum.map(a, fn item -> item * b + 1 end)
  |> Enum.reject(fn item -> item > 9 end)
  |> Enum.uniq()
  |> Enum.sort()
  |> Enum.drop(-1)
  |> Enum.sum()\
  """

  defp fixed(source) do
    assert {%{fixed: [_ | _], left: []}, [text]} = fix(source)
    assert {%{fixed: []}, [^text]} = fix(text)
    text
  end

  test "places that differ together share a parameter, and comments and docs keep their places" do
    source = """
    defmodule Sample do
      @doc "Small ones."
      def sum_small(items, by) do
        # Scale first.
        scaled = Enum.map(items, fn item -> item * by + 10 end)

        scaled
        |> Enum.reject(fn item -> item > 10 end)
        |> Enum.uniq()
        |> Enum.sum()
      end

      @doc "Large ones."
      @spec sum_large(list(), number()) :: number()
      def sum_large(list, factor) do
        # The same for these.
        all = Enum.map(list, fn n -> n * factor + 99 end)

        all
        |> Enum.reject(fn n -> n > 99 end)
        # Each counts once.
        |> Enum.uniq()
        |> Enum.sum()
      end
    end
    """

    assert fixed(source) == """
           defmodule Sample do
             @doc "Small ones."
             def sum_small(items, by) do
               # Scale first.
               sum_items(items, by, 10)
             end

             defp sum_items(items, by, offset) do
               scaled = Enum.map(items, fn item -> item * by + offset end)

               scaled
               |> Enum.reject(fn item -> item > offset end)
               # Each counts once.
               |> Enum.uniq()
               |> Enum.sum()
             end

             @doc "Large ones."
             @spec sum_large(list(), number()) :: number()
             def sum_large(list, factor) do
               # The same for these.
               sum_items(list, factor, 99)
             end
           end
           """
  end

  test "a function of several clauses moves whole, and keeps its question mark" do
    clauses = "def small?([]), do: true\ndef small?({a, b}), do: #{@work} < 5"

    assert {_fixer, [first, _second, shared]} =
             fix([module("A", clauses), module("B", clauses)], into: "S")

    assert first =~ "def small?(list), do: S.small?(list)"
    assert shared =~ "def small?([]), do: true"
  end

  test "many modules with the same public functions are offered a behaviour" do
    body = String.replace(small(), "30", "@days")

    assert [%{suggestion: suggestion, refusal: %{}}] = clones([body, body, body])

    assert %{kind: :behaviour, code: code} = suggestion
    assert code =~ "@callback overdue("
  end

  test "a copy in another module is suggested by that module's name" do
    assert [%{suggestion: suggestion}] = clones([small(), small()])

    assert {suggestion.kind, suggestion.calls} ==
             {:call_existing, [nil, "M1.overdue(invoices, today)"]}
  end

  test "a copy that is a function is called" do
    source = String.replace(twins(@work, ["", ""]), "second", "first_again")
    assert fixed(source) =~ "def first_again(a, b) do\n    first(a, b)\n  end"
  end

  test "a file that is not formatted keeps its other bytes, and its line ends" do
    source =
      String.replace(
        twins(@work <> " |> max(HOLE)", ~w(1 2)),
        "Sample do",
        "Sample do\n@x   [ 1,2 ]"
      )

    text = fixed(String.replace(source, "\n", "\r\n"))
    assert text =~ "do\r\n@x   [ 1,2 ]\r\n"
    refute text =~ ~r/[^\r]\n|\r\r/
  end

  test "a keyword list without brackets gets them" do
    options =
      "\na: abs(a), b: abs(b), c: max(a, b), d: min(a, b), e: rem(a, b), f: div(a, b), g: a * b, h: a - b\n"

    source = twins("HOLE #{options})", ["Keyword.merge([], ", "a + b + Enum.count("])
    calls = for name <- [:first, :second], do: {name, [2, 3]}
    assert observe(fixed(source), calls) == observe(source, calls)
  end

  test "code moves to another module with its aliases resolved" do
    body =
      &"alias #{&1}\n\ndef total(a, b), do: #{String.replace(@work, "Enum.sum", "#{&2}.sum")}"

    sources = [
      module("A", body.("Deep.Sums", "Sums")),
      module("B", body.("Deep.{Sums}", "Sums"))
    ]

    sources =
      Enum.map(
        sources,
        &String.replace(&1, "Enum.map(a,", "Enum.map(Enum.zip_with(a, a, &max/2),")
      )

    assert {%{left: [%{refusal: %{reason: :needs_into}}]}, ^sources} = fix(sources)
    assert {%{left: []}, [first, second, shared]} = fix(sources, into: "My.Shared")
    assert shared =~ "Deep.Sums.sum()"

    for text <- [first, second] do
      assert text =~ "def total(a, b), do: My.Shared.total(a, b)"
      refute text =~ "alias"
    end
  end

  for {part, own} <- [
        {"@rate", "@rate 1"},
        {"own()", "defp own, do: 1"},
        {"__MODULE__", ""},
        {"Issue", "use Some.Check"}
      ] do
    test "code with #{part} stays in its module" do
      body = "#{unquote(own)}\ndef total(a, b), do: #{@work} |> max(#{unquote(part)})"
      sources = [module("A", body), module("B", body)]
      assert {%{left: [%{refusal: %{reason: :module_bound}}]}, ^sources} = fix(sources, into: "S")
    end
  end
end
