defmodule Mix.Tasks.Clones.ExplainTest do
  use ExUnit.Case

  import Homolog.Test.Project

  @edited large()
          |> String.replace("  rate =", "  audit(cart)\n  rate =")
          |> String.replace("user", "buyer")
  @files %{
    "a.ex" => module("A", large()),
    "b.ex" => module("B", @edited),
    "c.ex" => module("C", "alias A.B\n#{small()}\n# homolog:disable-for-next-line\n#{large()}")
  }

  test "an id shows the copies side by side, with like lines level" do
    [%{id: id}] = Homolog.Clones.analyze(write(@files), config: false).clones
    assert %{status: 0, out: out} = explain([String.slice(id, 0, 6), "."])
    assert out =~ ~r/^ ?5   audit\(cart\) +< $/m
    assert out =~ ~r/^ ?6   rate = .* │  ?5   rate = /m

    assert out =~
             ~r/^ ?7   discount = Coupons.best\(buyer.* ~  ?6   discount = Coupons.best\(user/m
  end

  test "two places are measured in the units of the flags" do
    assert %{status: 0, out: "Reported as part of: 2 copies" <> out} =
             explain(~w(a.ex:2 b.ex:2 .))

    assert out =~ ~r/yes  similarity 0\.9\d+, needs 0.8 \(--min-similarity\)/
    assert out =~ ~r/yes  worth 0\.9\d*, needs 0.5 \(--min-worth\)/

    assert explain(~w(a.ex:2 b.ex:2 . --min-similarity 0.85)).out =~
             "needs 0.85 (--min-similarity)"

    assert %{out: "Not reported" <> out} = explain(~w(a.ex:2 c.ex:3 .))
    assert out =~ ~r/no   similarity 0\.[0-4]/
  end

  test "the terms of a worth add up to it, also for a clone that is left out" do
    file = Path.expand("test/fixtures/worth/quiet/opposites.ex")
    [%{id: id, worth: worth}] = Homolog.Clones.analyze(file, min_worth: 0, cache: false).clones

    assert %{status: 0, out: out} = explain([id, file])
    assert out =~ ~r/-\d\.\d\d  functions of one module that differ/
    terms = for [_, it] <- Regex.scan(~r/^ +([-+]\d+\.\d\d)  /m, out), do: String.to_float(it)
    {sum, terms} = List.pop_at(terms, -1)
    assert_in_delta Enum.sum(terms), sum, 0.05
    assert_in_delta 1 / (1 + :math.exp(-sum)), worth, 0.01

    assert %{out: "Not reported" <> out} = explain(["#{file}:2", "#{file}:8", file])
    assert out =~ "no   worth #{worth}, needs 0.5 (--min-worth)"
  end

  test "a place that takes no part says why" do
    assert explain(~w(a.ex:2 c.ex:2 .)).out =~
             "c.ex:2 is boilerplate. Compare it with --include directives"

    assert explain(~w(a.ex:2 c.ex:10 .)).out =~ "c.ex:10 is silenced by a comment"
    assert explain(~w(a.ex:2 c.ex:99 .)).out =~ "c.ex:99 holds no code"
  end

  test "what cannot be explained gives status 2" do
    for {arguments, message} <- [
          {[], "expected a clone's id"},
          {~w(zz .), "no clone has the id zz"},
          {~w(a.ex:2 z.ex:1 .), "z.ex: cannot be read: no such file"},
          {~w(.:2 a.ex:2), "it is no regular file"},
          {~w(*.ex:2 a.ex:2), "no such file"}
        ] do
      assert %{status: 2, err: err} = explain(arguments)
      assert err =~ message
    end
  end

  defp explain(arguments), do: inside(@files, fn -> run(Mix.Tasks.Clones.Explain, arguments) end)
end
