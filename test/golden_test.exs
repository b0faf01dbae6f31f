defmodule GoldenTest do
  # Compares all that `mix clones` prints for test/fixtures/golden/project with the files in
  # test/fixtures/golden/reports. To change a report on purpose, rewrite them and read the diff:
  #
  #     HOMOLOG_GOLDEN=write mix test test/golden_test.exs
  use ExUnit.Case

  alias Homolog.Test.Project

  @golden Path.expand("fixtures/golden", __DIR__)
  @boilerplate Enum.flat_map(
                 ~w(directives docs declarations wiring data patterns),
                 &["--include", &1]
               )

  @reports [
    {"default.json", ~w(--format json)},
    {"literal.json",
     ~w(--format json --literal-mode keep --no-normalize-pipes --min-similarity 1.0)},
    {"loose.json",
     ~w(--format json --no-suggest --min-mass 12 --min-fuzzy-mass 25 --min-similarity 0.7)},
    {"boilerplate.json", ~w(--format json --no-suggest --min-mass 15) ++ @boilerplate},
    {"narrow.json",
     ~w(--format json --no-suggest --min-occurrences 3 --ignore lib/shop/workers --exclude-macro case)},
    {"console.txt", ~w(--top 0 --no-color)},
    {"default.sarif", ~w(--format sarif)},
    {"github.txt", ~w(--format github)}
  ]

  @fixes [{"fix", []}, {"fix_into", ~w(--into Shop.Shared)}]

  setup do
    folder = Project.write(%{})
    File.cp_r!(Path.join(@golden, "project"), folder)
    %{folder: folder}
  end

  for {name, arguments} <- @reports do
    test "#{name} is the same from a cold and from a cached scan", %{folder: folder} do
      assert %{status: 1} = cold = clones(folder, unquote(arguments))
      assert_golden(unquote(name), cold.out)
      assert_golden("skipped.txt", cold.err)
      assert clones(folder, unquote(arguments)) == cold
    end
  end

  for {name, arguments} <- @fixes do
    test "#{name}.diff is what a dry run prints", %{folder: folder} do
      assert %{status: 1} =
               run = clones(folder, ~w(--fix --dry-run --no-color) ++ unquote(arguments))

      assert_golden(unquote(name) <> ".diff", run.out)
      assert_golden(unquote(name) <> ".txt", run.err)
    end
  end

  test "baseline.json is what --update-baseline writes", %{folder: folder} do
    assert %{status: 0} = clones(folder, ~w(--baseline new.json --update-baseline))
    assert_golden("baseline.json", File.read!(Path.join(folder, "new.json")))
  end

  # Users have committed such files, so this one is never rewritten.
  test "the baseline that version 0.1.0 wrote fails nothing", %{folder: folder} do
    baseline = Path.join(@golden, "baseline_0.1.0.json")

    for worth <- ~w(0 0.5) do
      scan = &clones(folder, ["--format", "json", "--min-worth", worth | &1])
      {:ok, %{"stats" => %{"clones" => count}}} = Homolog.Native.decode_json(scan.([]).out)

      assert %{status: 0, out: out} = scan.(["--baseline", baseline])
      assert {:ok, %{"stats" => stats, "stale" => []}} = Homolog.Native.decode_json(out)
      assert stats["accepted"] > stats["notices"]
      assert stats["accepted"] + stats["notices"] == count
    end
  end

  defp clones(folder, arguments) do
    arguments = ~w(lib --cache-dir .cache) ++ arguments
    run = File.cd!(folder, fn -> Project.run(Mix.Tasks.Clones, arguments) end)
    # A busy machine makes any scan long enough to report its progress.
    %{run | err: String.replace(run.err, ~r/^Read \d+ of \d+ files\n/m, "")}
  end

  defp assert_golden(name, text) do
    path = Path.join([@golden, "reports", name])
    if System.get_env("HOMOLOG_GOLDEN") == "write", do: File.write!(path, text)

    changes =
      for {kind, lines} <- List.myers_difference(lines(File.read!(path)), lines(text)),
          kind != :eq,
          line <- lines,
          do: [if(kind == :del, do: "- ", else: "+ "), line, "\n"]

    assert changes == [], "#{Path.relative_to_cwd(path)} differs:\n#{Enum.take(changes, 60)}"
  end

  defp lines(text), do: String.split(text, "\n")
end
