defmodule Homolog.Refactor.BehaviourTest do
  use ExUnit.Case, async: false

  import ExUnit.CaptureIO
  import Homolog.Test.Fixes
  import Homolog.Test.Project, only: [inside: 2]

  alias Homolog.Refactor.{Build, Equivalence, Fixer, Transaction}
  alias Homolog.Test.Programs

  @calls for name <- [:first, :second], a <- [0, 1, 7], b <- [0, 3], do: {name, [a, b]}

  test "generated functions have the same results and effects after a fix" do
    fixed =
      for seed <- Homolog.Test.Mutation.seeds(150) do
        source = Programs.module("Sample", seed)
        {fixer, [text]} = fix(source)
        assert Enum.all?(fixer.left, &(&1.refusal.reason not in [:internal, :unverified])), source

        if text != source do
          assert quietly(text) == quietly(source), "seed #{seed}:\n#{source}\nbecame\n#{text}"
          assert {%{fixed: []}, _same} = fix(text)
        end

        text != source
      end

    assert Enum.count(fixed, & &1) > length(fixed) / 4
  end

  @tag timeout: 300_000
  test "the compiler finds no fault with the fixes of generated functions" do
    sources =
      for seed <- Homolog.Test.Mutation.seeds(40),
          do: {"lib/#{seed}.ex", Programs.module("Sample#{seed}", seed)}

    helpers = Map.new(~w(fixes programs), &{"lib/#{&1}.ex", File.read!("test/support/#{&1}.ex")})

    inside(Enum.into(sources, Map.put(helpers, "mix.exs", mix_file(:sample))), fn ->
      {before, names} = {Build.run(), Enum.map(sources, &elem(&1, 0))}
      workspace = Homolog.Workspace.open(names, config: false, cache: false, min_mass: 15)
      fixer = Fixer.run(workspace, build: before)
      assert length(fixer.fixed) > length(sources) / 4
      drafts = Fixer.changed(fixer)

      Transaction.commit!(drafts)
      now = Build.run()
      assert {before.ok?, now.ok?} == {true, true}
      assert Equivalence.differences(before, now, Enum.map(fixer.steps, & &1.claim)) == []
      assert Equivalence.differences(before, now, []) != []
    end)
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
    work = """
    x =
      Enum.map(0..a, fn item -> item * b + 1 end)
      |> Enum.reject(fn item -> item > 9 end)
      |> Enum.uniq()
      |> Enum.sort()

    """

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
end
