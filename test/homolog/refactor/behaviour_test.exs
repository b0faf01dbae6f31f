defmodule Homolog.Refactor.BehaviourTest do
  use ExUnit.Case, async: false

  import ExUnit.CaptureIO
  import Homolog.Test.Fixes

  @note "Homolog.Test.Fixes.note"
  @calls for name <- [:first, :second], a <- [0, 1, 7], b <- [0, 3], do: {name, [a, b]}

  test "generated functions have the same results and effects after a fix" do
    fixed =
      for seed <- 1..String.to_integer(System.get_env("HOMOLOG_SEEDS", "150")) do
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
          {before, _warnings} = with_io(:stderr, fn -> observe(source, @calls) end)
          {now, _warnings} = with_io(:stderr, fn -> observe(text, @calls) end)
          assert now == before, "seed #{seed}:\n#{source}\nbecame\n#{text}"
          assert {%{fixed: []}, _same} = fix(text)
        end

        text != source
      end

    assert Enum.count(fixed, & &1) > length(fixed) / 4
  end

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
