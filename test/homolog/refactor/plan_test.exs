defmodule Homolog.Refactor.PlanTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Fixes, only: [twins: 2, twins: 3]

  alias Homolog.Clones.{Clone, Fragment}
  alias Homolog.Refactor.{Draft, Plan}

  @work "x = Enum.map(a, fn item -> item * b + 1 end) |> Enum.reject(fn item -> item > 9 end)\n"

  # The two functions are a clone here, however little the detector would make of them.
  defp plan(source) do
    line = &length(String.split(binary_part(source, 0, &1), "\n"))

    fragments =
      for [{start, size}] <-
            Regex.scan(~r/def (?:first|second).*?^  end/ms, source, return: :index) do
        %Fragment{
          file: "a.ex",
          line: line.(start),
          column: 3,
          end_line: line.(start + size),
          end_column: 6,
          mass: 1,
          source: binary_part(source, start, size)
        }
      end

    {:ok, draft} = Draft.from_bytes("a.ex", source)

    Plan.new(%Clone{id: "", type: :type_ii, mass: 1, similarity: 1.0, fragments: fragments}, %{
      "a.ex" => draft
    })
  end

  @refused [
    {:evaluation, "if b > 1, do: HOLE", ["IO.puts(a)", "IO.warn(a)"]},
    {:evaluation, "Enum.each(a, fn _ -> HOLE end)", ["make_ref()", "self()"]},
    {:evaluation, "HOLE", ["a && b", "a and b"]},
    {:pattern_differs, "match?({HOLE, _}, a)", [":ok", ":error"]},
    {:pattern_differs, "case a do\nn when n > HOLE -> n\nend", ["1", "2"]},
    {:evaluation, "<<a::HOLE>>", ["8", "16"]},
    {:macro_argument_differs, "put_in(a.HOLE, b)", ["left", "right"]},
    {:macro_argument_differs, "for n <- a, uniq: HOLE, do: n", ["true", "false"]},
    {:macro_argument_differs, "%URI{HOLE => b}", [":host", ":path"]},
    {:quote, "quote(do: HOLE)", ["1", "2"]},
    {:unknown_macro, "from(row in HOLE, select: row.id)", ["1", "2"]},
    {:environment, "{__ENV__.function, HOLE}", ["1", "2"]},
    {:environment, "{binding(), HOLE}", ["1", "2"]},
    {:environment, "super(a, HOLE)", ["1", "2"]}
  ]

  for {reason, code, parts} <- @refused do
    test "#{reason}: #{inspect(code)} with #{inspect(parts)} is left" do
      plan = plan(twins(@work <> "{x, (#{unquote(code)})}", unquote(parts)))
      assert {:error, %{reason: unquote(reason)}} = Plan.carry_out(plan)
    end
  end

  test "an attribute may be read, unless it is set anew between the copies" do
    body = @work <> "max(x, @least)"
    assert %{refusal: nil} = plan(twins(body, ["", ""], "@other 2"))
    assert %{refusal: %{reason: :attribute_redefined}} = plan(twins(body, ["", ""], "@least 2"))
  end

  test "a function that may be decorated is not called in place of a copy" do
    source = twins(@work <> "Enum.sum(x)", ["", ""], "@decorate cached()")
    assert plan(source).suggestion.kind == :call_existing
    both = String.replace(source, "  def first", "  attr(:a)\n  def first")
    assert plan(both).suggestion.kind == :extract_function
  end

  test "code that differs is passed if it runs first in any case" do
    plan =
      plan(twins("a = HOLE\n" <> @work <> "Enum.sum(x)", ["Enum.reverse(a)", "List.wrap(a)"]))

    assert [first, _second] = plan.suggestion.calls
    assert first =~ "Enum.reverse(a))"
    assert {:ok, [_draft]} = Plan.carry_out(plan)
  end

  test "an edit that changes the code is not verified" do
    %{edit: {changes, record}} = plan = plan(twins(@work <> "b && Enum.take(x, HOLE)", ~w(2 3)))
    assert {:ok, [_draft]} = Plan.carry_out(plan)

    for {old, new} <- [
          {"&&", "and"},
          {"b, 3", "b, 2"},
          {"(a, b, 2", "(b, a, 2"},
          {"item * b", "b * b"}
        ] do
      spoiled =
        for change <- changes, do: put_elem(change, 2, String.replace(elem(change, 2), old, new))

      assert {:error, %{reason: :unverified}} = Plan.carry_out(%{plan | edit: {spoiled, record}})
    end
  end

  test "a macro is suggested where a pattern differs, and is not applied" do
    plan = plan(twins(@work <> "match?({HOLE, _}, x)", [":ok", ":error"]))
    assert %{suggestion: %{kind: :extract_macro, code: code}, edit: nil} = plan
    assert code =~ ~r/match\?\(\{unquote\(\w+\), _\}, x\)/
  end
end
