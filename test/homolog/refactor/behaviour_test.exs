defmodule Homolog.Refactor.BehaviourTest do
  use ExUnit.Case, async: false

  import ExUnit.CaptureIO
  import Homolog.Test.Fixes

  @note "Homolog.Test.Fixes.note"
  @calls for name <- [:first, :second], a <- [0, 1, 7], b <- [0, 3], do: {name, [a, b]}

  test "generated functions have the same results and effects after a fix" do
    fixed =
      for seed <- Homolog.Test.Mutation.seeds(150) do
        :rand.seed(:exsss, seed)
        {shared, variables} = statements(Enum.random(2..4), ~w(a b))

        source =
          Homolog.Test.Project.module(
            "Sample",
            Enum.map_join(~w(first second), "\n", &function(&1, shared, variables))
          )

        {fixer, [text]} = fix(source)
        assert Enum.all?(fixer.left, &(&1.refusal.reason != :internal)), source

        if text != source do
          assert quietly(text) == quietly(source), "seed #{seed}:\n#{source}\nbecame\n#{text}"
          assert {%{fixed: []}, _same} = fix(text)
        end

        text != source
      end

    assert Enum.count(fixed, & &1) > length(fixed) / 4
  end

  @awkward [
    {"Enum.map(x, &(&1 + HOLE))", ~w(1 2)},
    {"Enum.zip_with(x, x, &(&1 - &2 - &HOLE))", ~w(1 2)},
    {"is_function(&Enum.count/HOLE, 1)", ~w(1 2)},
    {~S'"a" =~ ~r/HOLE/', ~w(a b)},
    {~S'"A" =~ ~r/a/HOLE', ~w(i u)},
    {~S'~w(HOLE #{b})a', ~w(c d)},
    {~S'"HOLE #{b} \#{"', ["a\\n", ~S'\"\\']},
    {~S':"HOLE#{b}"', ~w(c d)},
    {~S"'HOLE#{b}'", ~w(c d)},
    {~s'"""\n  HOLE\n    \#{b}\n  """', ~w(c d)},
    {"<<HOLE, b>>", ["1", ~s("ab")]},
    {"b in HOLE", ["[0, 1]", "[0.0, 3.0]"]},
    {"b in 1..HOLE//1", ~w(2 3)},
    {"-HOLE ** 2", ~w(2 3)},
    {"for n <- x, into: HOLE, do: {n, b}", ["[]", "%{}"]},
    {"for n <- x, reduce: HOLE do\nsum -> sum + n\nend", ~w(1 2)},
    {"receive do\n^b -> b\nafter\nHOLE -> :none\nend", ~w(0 1)},
    {"raise HOLE", ["ArgumentError", ~s("text")]},
    {"[HOLE: b]", ~w(left right)},
    {"%{HOLE: b}", ~w(left right)},
    {"%{%{k: b} | k: HOLE}", ~w(1 2)},
    {"with {:ok, n} <- Enum.fetch(x, HOLE), do: n, else: (_ -> b)", ~w(0 9)},
    {"cond do\nb > HOLE -> 1\ntrue -> 2\nend", ~w(0 5)},
    {"HOLE.max(1, b)", ["Kernel", ":erlang"]},
    {"?HOLE + b", ~w(a b)}
  ]

  test "awkward differences are fixed right, or left" do
    work =
      "x = Enum.map(0..a, fn item -> item * b + 1 end) |> Enum.reject(fn item -> item > 9 end)\n"

    fixed =
      for {code, parts} <- @awkward do
        source = twins(work <> "y = #{code}\n{x, y}", parts)
        assert {%{left: left}, [text]} = fix(source)
        assert Enum.all?(left, &(&1.refusal.reason not in [:internal, :unverified])), source
        assert quietly(text) == quietly(source), text
        text != source
      end

    assert Enum.count(fixed, & &1) > length(fixed) / 2
  end

  defp quietly(source), do: elem(with_io(:stderr, fn -> observe(source, @calls) end), 0)

  # Each copy has its own values in the holes, and its own code around what is shared.
  defp function(name, shared, variables) do
    body = Regex.replace(~r/HOLE/, Enum.join(shared, "\n"), fn _ -> filling() end)
    {before, _} = statements(Enum.random(0..1), ~w(a b))

    later =
      Enum.take(
        ["{#{Enum.join(Enum.take_random(variables, 2), ", ")}, #{inspect(name)}}"],
        Enum.random(0..1)
      )

    Regex.replace(
      ~r/HOLE/,
      Enum.join(["def #{name}(a, b) do"] ++ before ++ [body] ++ later ++ ["end"], "\n"),
      "1"
    )
  end

  defp filling, do: Enum.random(~w(1 2 3 4 5 6 a b) ++ ["#{@note}(8)", "div(9, a)"])

  defp statements(0, variables), do: {[], variables}

  defp statements(count, variables) do
    name = Enum.random(~w(a x y z))
    {rest, known} = statements(count - 1, Enum.uniq([name | variables]))
    {["#{name} = #{expression(2, variables)}" | rest], known}
  end

  defp expression(0, variables), do: Enum.random(["HOLE" | variables ++ variables])

  defp expression(depth, variables) do
    part = fn -> expression(depth - 1, variables) end
    inner = fn name -> expression(depth - 1, [name | variables]) end

    case Enum.random(1..9) do
      1 -> "#{@note}(#{part.()})"
      2 -> "(#{@note}(#{part.()}) + #{part.()})"
      3 -> "div(#{part.()}, #{part.()})"
      4 -> "if(#{part.()} > 2, do: #{part.()}, else: #{@note}(#{part.()}))"
      5 -> "Enum.sum(Enum.map(1..2, fn x -> #{inner.("x")} end))"
      6 -> "(case #{part.()} do\n0 -> #{part.()}\nb -> #{inner.("b")}\nend)"
      7 -> "((#{part.()} > 1 && #{part.()}) || #{part.()})"
      8 -> "(#{part.()} |> max(#{part.()}) |> #{@note}())"
      9 -> "(try do\n#{part.()}\nrescue\n_ -> #{part.()}\nend)"
    end
  end
end
