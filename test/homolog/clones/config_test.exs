defmodule Homolog.Clones.ConfigTest do
  use ExUnit.Case

  import Homolog.Test.Git
  import Homolog.Test.Markup
  import Homolog.Test.Project

  @pair %{"lib/a.ex" => module("A", small()), "lib/b.ex" => module("B", small())}

  defp scan(arguments), do: run(Mix.Tasks.Clones, arguments)
  defp scan(files, arguments), do: inside(files, fn -> scan(arguments) end)

  test "a path is left out by an absolute --ignore, and by the repository's own excludes" do
    in_repository(@pair, fn ->
      for ignored <- ["lib/b.ex", "lib/b*"],
          do: assert(%{status: 0} = scan(["lib", "--ignore", Path.expand(ignored)]))

      assert %{status: 1} = scan(["lib"])
      change(%{".git/info/exclude" => "/lib/b.ex\n"})
      assert %{status: 0} = scan(["lib"])
    end)
  end

  test "a config is read with any line ends" do
    for ending <- ["\r", "\r\n"] do
      config = String.replace("# Generous.\n[\nmin_mass: 99\n]\n", "\n", ending)
      assert %{status: 0} = scan(Map.put(@pair, ".homolog.exs", config), ["lib"])
    end
  end

  test "the paths of a named config count from its folder" do
    files = Map.new(@pair, fn {path, text} -> {"app/#{path}", text} end)
    files = Map.put(files, "app/clones.exs", ~s([paths: ["lib"], ignore: ["lib/b.ex"]]))

    assert %{status: 0, out: "No clones in 1 file" <> _} =
             scan(files, ~w(--config app/clones.exs))
  end

  describe "in an umbrella" do
    defp umbrella(job) do
      project =
        &module(
          "#{&1}.MixProject",
          "use Mix.Project\ndef project, do: [version: \"0.1.0\", #{&2}]"
        )

      files = %{
        "mix.exs" => project.("Umbrella", ~s(apps_path: "apps", compilers: [:clones])),
        ".homolog.exs" => ~s([baseline: "accepted.json", ignore: ["apps/one/lib/generated"]]),
        "apps/one/mix.exs" => project.("One", "app: :one"),
        "apps/one/lib/a.ex" => small(),
        "apps/one/lib/b.ex" => small(),
        "apps/one/lib/generated/c.ex" => small(),
        "apps/two/mix.exs" => project.("Two", "app: :two"),
        "apps/two/lib/a.ex" => large(),
        "apps/two/lib/b.ex" => large()
      }

      in_repository(files, job)
    end

    defp mix_clones(folder, arguments) do
      start = ["-e", "Mix.start(); Mix.CLI.main()", "--", "clones"]
      new_vm(start ++ arguments, cd: folder, stderr_to_stdout: true)
    end

    test "a child uses the config and the baseline of the root, and updates only its own entries" do
      umbrella(fn ->
        assert {out, 0} = mix_clones(".", ["--update-baseline"])
        assert out =~ "Mix runs no compiler at an umbrella's root"
        commit()
        assert {out, 0} = mix_clones("apps/one", ["--update-baseline"])
        assert out =~ "accepts 1 other clone" and not (out =~ "stale")
        assert git(~w(status --porcelain)) == ""

        change(%{"apps/one/lib/d.ex" => small()})

        assert {"::warning file=apps/one/lib/d.ex," <> _, 1} =
                 mix_clones("apps/one", ~w(--format github --since HEAD))
      end)
    end
  end

  describe "with ExDNA's config alone" do
    @edited String.replace(large(), "  rate =", "  log(user)\n  rate =")
    @beyond_its_defaults %{
      "lib/a.ex" => module("A", large() <> "\ndef a, do: 1\n" <> small()),
      "lib/b.ex" =>
        module("B", String.replace(@edited, ["0.2", "== 0", "(1", ":declined"], &"#{&1}5")),
      "lib/c.ex" => module("C", String.replace(small(), "30", "60")),
      "lib/d.heex" => card(),
      "lib/e.heex" => card(),
      "test/a.exs" => small()
    }

    defp ex_dna(config, arguments, files \\ @pair),
      do: scan(Map.put(files, ".ex_dna.exs", config), arguments)

    test "it is read, and stderr says so once" do
      assert %{status: 0, err: err} = ex_dna("%{min_mass: 99}", ~w(--max-clones 0))
      assert ["Read .ex_dna.exs" <> _] = String.split(err, "\n", trim: true)

      assert %{status: 1, err: ""} =
               ex_dna("%{min_mass: 99}", [], Map.put(@pair, ".homolog.exs", "[]"))
    end

    test "what it leaves out has ExDNA's defaults" do
      assert %{status: 1} = scan(@beyond_its_defaults, [])
      assert %{status: 0} = ex_dna("%{}", [], @beyond_its_defaults)

      for asked <- [~w(--templates), ~w(-s 0.8), ~w(--literal-mode abstract), ~w(lib test)],
          do: assert(%{status: 1} = ex_dna("%{}", asked, @beyond_its_defaults))
    end

    test "its own keys and flags are mapped, or passed over with a note" do
      config = """
      %{max_window_size: 4, mass_tolerance: 0.3, max_module_forms: 200, parse_timeout: 5_000,
        min_fuzzy_mass: nil, excluded_macros: [:plug], ignored_attributes: [:doc], paths: ["lib/"],
        reporters: [ExDNA.Reporter.SARIF], output_file: "out/clones.sarif"}
      """

      inside(Map.put(@pair, ".ex_dna.exs", config), fn ->
        assert %{status: 1, out: "", err: err} = scan(~w(-m 20 -o 2 -i gen --max-window-size 8))
        assert err =~ ~r/ex_dna.exs: passed over.*mass_tolerance.*parse_timeout/
        assert err =~ ~r/passed over.*--max-window-size/
        assert File.read!("out/clones.sarif") =~ ~s("version": "2.1.0")
        assert %{status: 1, out: "{" <> _} = scan(~w(-f json))
      end)
    end

    test "it is passed over for a baseline of version 1, which was written without it" do
      files = Map.put(@pair, "accepted.json", File.read!("test/fixtures/baseline_v1.json"))

      inside(Map.put(files, ".ex_dna.exs", "%{}"), fn ->
        assert %{status: 0, err: err} = scan(~w(lib --baseline accepted.json))
        assert err =~ "until --update-baseline"
        assert %{status: 0} = scan(~w(lib --baseline accepted.json --update-baseline))
        assert %{status: 0, err: "Read .ex_dna.exs" <> _} = scan(~w(lib --baseline accepted.json))
      end)
    end
  end
end
