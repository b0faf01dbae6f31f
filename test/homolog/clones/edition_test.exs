defmodule Homolog.Clones.EditionTest do
  # test/fixtures/baseline_v1.json is what version 0.1.0 wrote for two copies of `small/0`.
  use ExUnit.Case

  import Homolog.Test.Project

  @stored Path.expand("../../fixtures/baseline_v1.json", __DIR__)
  @newly_found Path.expand("../../fixtures/worth/report", __DIR__)

  defp upgraded(job) do
    files =
      for name <- ~w(pipeline_stages small_function small_near_miss whole_module),
          into: %{"lib/a.ex" => module("A", small()), "lib/b.ex" => module("B", small())},
          do: {"lib/#{name}.ex", File.read!("#{@newly_found}/#{name}.ex")}

    inside(Map.put(files, "accepted.json", File.read!(@stored)), job)
  end

  defp scan(flags \\ []), do: run(Mix.Tasks.Clones, ~w(lib --baseline accepted.json) ++ flags)

  test "what the first edition could not find is a notice in each format, and fails nothing" do
    upgraded(fn ->
      assert %{status: 0, out: out} = scan()
      assert out =~ ~r/^Notice: 2 copies.*\n  lib.small_function.ex:2/m
      assert out =~ "4 notices for what the baseline's older rules could not find."

      assert {:ok, json} = Homolog.Native.decode_json(scan(~w(--format json)).out)
      assert %{"clones" => [], "notices" => [_, _, _, _], "stale" => []} = json
      assert %{"clones" => 0, "accepted" => 1, "notices" => 4} = json["stats"]

      assert %{status: 0, out: "::notice " <> _ = out} = scan(~w(--format github))
      refute out =~ "::warning"
      assert %{status: 0, out: out} = scan(~w(--format sarif))
      assert out =~ ~s("level": "note") and not (out =~ ~s("level": "warning"))
    end)
  end

  test "a paste fails under either edition, although its original is among near misses of little worth" do
    [action] =
      Regex.run(~r/  def update.*?\n  end/s, File.read!("#{@newly_found}/../quiet/skeleton.ex"))

    controller =
      &{"lib/#{&1}.ex", module("C", String.replace(action, ["supplier", "note", "allow"], &1))}

    for edition <- [~s(  "edition": 3,\n), ""] do
      inside(Map.new(~w(van depot crate route dock yard), controller), fn ->
        assert %{status: 0} = scan(["--update-baseline"])

        File.write!(
          "accepted.json",
          String.replace(File.read!("accepted.json"), ~s(  "edition": 3,\n), edition)
        )

        assert %{status: 0} = scan()

        File.cp!("lib/van.ex", "lib/pasted.ex")
        assert %{status: 1, out: "2 copies, identical" <> out} = scan()
        assert out =~ "lib/pasted.ex:2"
      end)
    end
  end

  test "the entry of a family that is not reported does not pay for a paste of one of its copies" do
    [action] =
      Regex.run(~r/  def update.*?\n  end/s, File.read!("#{@newly_found}/../quiet/skeleton.ex"))

    controller = &{"lib/#{&1}.ex", module("C", String.replace(action, ":supplier", ":#{&1}"))}

    inside(Map.new(~w(van depot crate route dock yard), controller), fn ->
      assert %{status: 0} = scan(~w(--min-worth 0.88 --update-baseline))
      File.cp!("lib/van.ex", "lib/pasted.ex")
      assert %{status: 1, out: "2 copies, identical" <> _} = scan(~w(--min-worth 0.88))
    end)
  end

  test "what the first edition finds still fails" do
    for pasted <- [%{"lib/c.ex" => small()}, %{"lib/c.ex" => large(), "lib/d.ex" => large()}] do
      upgraded(fn ->
        for {name, code} <- pasted, do: File.write!(name, module("C", code))
        assert %{status: 1, out: out} = scan()
        assert out =~ ~r/\A\d copies.*lib.c.ex:2.*1 clone in/s
      end)
    end
  end

  test "a copy of an accepted clone that only the new rules find is a notice" do
    upgraded(fn ->
      File.write!("lib/c.ex", module("C", String.replace(small(), " > ", " >= ")))
      assert %{status: 0, out: out} = scan()
      assert out =~ "lib/c.ex:2"
    end)
  end

  test "after --update-baseline there is no notice, and the new kinds fail" do
    upgraded(fn ->
      assert %{status: 0, out: out} = scan(["--update-baseline"])
      refute out =~ "otice"
      File.cp!("#{@newly_found}/with_clauses.ex", "lib/with_clauses.ex")
      assert %{status: 1} = scan()
    end)
  end

  test "a baseline holds the clones of little worth too, so a cleanup that raises one passes" do
    text = File.read!(Path.expand("../quiet/other_queries.ex", @newly_found))

    inside(%{"lib/a.ex" => text}, fn ->
      assert %{status: 0} = scan(["--update-baseline"])
      File.write!("lib/a.ex", String.replace(text, ~r/""".*?"""/s, ~s("SELECT 1")))
      assert %{status: 1} = run(Mix.Tasks.Clones, ["lib"])
      assert %{status: 0} = scan()
    end)
  end
end
