defmodule Mix.Tasks.ClonesTest do
  use ExUnit.Case

  import Homolog.Test.Project

  @renamed String.replace(small(), "today", "now")
  @pair %{"lib/a.ex" => module("A", small()), "lib/b.ex" => module("B", @renamed)}

  test "the console shows the places, what differs and a summary" do
    assert %{status: 1, out: out, err: ""} = scan(@pair, ["lib"])
    assert out =~ "2 copies, with other names or values (Type II)"
    assert out =~ "lib/a.ex:2  A.overdue/2, 6 lines\n  lib/b.ex:2  B.overdue/2"
    assert out =~ "2 │ def overdue(invoices, now) do\n      │                       ^^^\n"
    assert out =~ "1 clone in 2 files (16 lines): 1 renamed.\n12 lines are duplicated (75.0%)."
    refute out =~ "\e"
    assert scan(@pair, ["lib", "--color"]).out =~ "\e[33m\e[1mnow\e[0m"
  end

  test "the console says how to see the rest" do
    files = Map.merge(@pair, %{"lib/c.ex" => large(), "lib/d.ex" => large()})
    out = scan(files, ~w(lib --top 1)).out
    assert out =~ "Showing the 1 most worth acting on. Use --top 0"
    refute out =~ "overdue"
  end

  test "scanned text cannot steer the terminal" do
    code = String.replace(small(), ":desc", "\"\e[2J\"")
    %{out: out, err: err} = scan(%{"a\e[1m.ex" => code, "b.ex" => code, "c\e.ex" => ")"}, ["."])
    assert out =~ "\\u{1B}[2J"
    refute out <> err =~ "\e"
  end

  test "JSON owns stdout, and has the documented keys" do
    result = scan(Map.put(@pair, "lib/c.ex", "\n)"), ~w(lib --format json --no-suggest))
    assert result.err =~ ~r/\Alib\/c.ex:2:1: skipped: unexpected token/

    assert String.replace(result.out, ~r/\s|(?<="message": ").*(?=")|(?<="id": ")\w+/, "") ==
             ~s({"schema_version":1,"stats":{"files":2,"lines":16,"clones":1,"duplicated_lines":12,) <>
               ~s("duplicated_percent":75.0,"searches_cut_short":0,"accepted":0,"left_out":0,"notices":0,"unread_templates":0,"old":0},) <>
               ~s("clones":[{"id":"","type":"type_ii","mass":32,"similarity":1.0,"fragments":[) <>
               ~s({"file":"lib/a.ex","line":2,"column":1,"end_line":7,"end_column":4,"mass":32,) <>
               ~s("module":"A","function":"overdue/2","template":false},) <>
               ~s({"file":"lib/b.ex","line":2,"column":1,"end_line":7,"end_column":4,"mass":32,) <>
               ~s("module":"B","function":"overdue/2","template":false}],"suggestion":null,"refusal":null,) <>
               ~s("worth":0.81,"rank":1,"parts":[]}],) <>
               ~s("skipped":[{"file":"lib/c.ex","line":2,"reason":"syntax","message":""}],"stale":[],"notices":[],"surplus":[],"uncovered":[],"drift":[]})
  end

  test "--output writes the report and nothing to stdout" do
    inside(@pair, fn ->
      assert %{status: 1, out: ""} =
               run(Mix.Tasks.Clones, ~w(lib --format json --output out/r.json))

      assert File.read!("out/r.json") =~ ~s("type": "type_ii")
    end)
  end

  test "--help lists the flags" do
    assert %{status: 0, out: out} = scan(%{}, ["--help"])
    assert out =~ "--min-mass"
  end

  test "a dumb terminal gets no colour" do
    before = Application.get_env(:elixir, :ansi_enabled)
    on_exit(fn -> Application.put_env(:elixir, :ansi_enabled, before) end)
    Application.put_env(:elixir, :ansi_enabled, true)
    out = &with_env([{"TERM", &1}, {"NO_COLOR", nil}], fn -> scan(@pair, ["lib"]).out end)
    assert out.("xterm") =~ "\e["
    refute out.("dumb") =~ "\e["
  end

  test "the status is 0 within the budget" do
    assert scan(@pair, ~w(lib --max-clones 1)).status == 0
    assert %{status: 0, out: "No clones in 1 file (8 lines).\n"} = scan(@pair, ["lib/a.ex"])
  end

  test "the status is 2, with a message, when the job cannot be done" do
    files = Map.merge(@pair, %{"bad/a.ex" => ")", "none/a.txt" => ""})

    for {arguments, message} <- [
          {~w(lib gone), "gone: no such file or folder"},
          {~w(none), "nothing to scan"},
          {~w(lib bad --strict), "--strict is set, and 1 file was skipped"},
          {~w(lib --format xml), "--format: expected one of console, json"},
          {~w(lib --min-mas 3), "Did you mean --min-mass?"},
          {~w(lib --no-cach), "Did you mean --no-cache?"},
          {~w(lib --format jsno), "Did you mean json?"},
          {~w(lib --language ruby,pyhton), ~s(got: "ruby,pyhton". Did you mean python?)},
          {~w(lib --min-mass many), "--min-mass: expected a whole number"},
          {~w(lib --min-similarity 85), "above 0 and up to 1"},
          {~w(lib --ignore [), "invalid pattern"},
          {~w(lib --output lib/a.ex/r.json), "cannot write lib/a.ex/r.json"}
        ] do
      assert %{status: 2, err: err} = scan(files, arguments)
      assert err =~ message
    end
  end

  test "the config file holds, except for the flags really given" do
    with_config = &Map.put(@pair, ".homolog.exs", &1)
    assert scan(with_config.(~s([ignore: ["lib/b.ex"]])), ~w(lib --min-mass 31)).status == 0
    assert scan(with_config.("%{version: 1, min_mass: 99}"), ["lib"]).status == 0
    assert scan(with_config.("[min_mass: 99]"), ~w(lib --min-mass 30)).status == 1
    assert scan(with_config.(~s([paths: ["lib/*.ex"]])), []).status == 1

    for {config, message} <- [
          {"[min_mas: 1]", "Did you mean :min_mass?"},
          {"[version: 2]", "its version is 2"},
          {"[", "missing terminator"}
        ] do
      assert %{status: 2, err: "error: .homolog.exs: " <> err} =
               scan(with_config.(config), ["lib"])

      assert err =~ message
    end
  end

  test "ignored, foreign and linked folders are entered only when named" do
    others = for folder <- ~w(deps _build node_modules gen), do: {"#{folder}/a.ex", small()}

    inside([{".gitignore", "/gen\n"}, {"lib/a.exs", small()} | others], fn ->
      File.ln_s!("..", "lib/loop")
      File.ln_s!("gen", "linked")
      assert run(Mix.Tasks.Clones, ~w(. lib)).out =~ "No clones in 1 file"

      for named <- ~w(deps gen linked) do
        assert run(Mix.Tasks.Clones, ["lib", named]).out =~ "1 clone in 2 files"
      end
    end)
  end

  test "every app of an umbrella is scanned once, by its own paths" do
    project = &module(&1, "use Mix.Project\ndef project, do: [version: \"0.1.0\", #{&2}]")

    files = %{
      "mix.exs" => project.("Umbrella.MixProject", ~s(apps_path: "parts")),
      "parts/one/mix.exs" => project.("One.MixProject", "app: :one"),
      "parts/one/lib/a.ex" => small(),
      "parts/one/test/a.exs" => small(),
      "parts/two/mix.exs" => project.("Two.MixProject", ~s(app: :two, elixirc_paths: ["src"])),
      "parts/two/src/a.ex" => small()
    }

    Mix.Project.in_project(:umbrella, write(files), fn _ ->
      out = run(Mix.Tasks.Clones, []).out
      assert out =~ "1 clone in 2 files"
      assert out =~ "  parts/two/src/a.ex:1"
    end)
  end

  test "scanned code is not run, and its warnings are not shown" do
    code = ~s|File.write!("ran", "")\nx = [:"quoted", 'chars', ? ]\n|

    inside(%{"a.exs" => code}, fn ->
      assert %{status: 0, err: ""} = run(Mix.Tasks.Clones, ["."])
      refute File.exists?("ran")
    end)
  end

  # In a new VM, which also shows that the report needs no atom that only the tests have loaded.
  test "the report is the same for any order of files and number of threads" do
    versions =
      for n <- 1..90,
          do:
            String.replace(
              large(),
              ["Coupons", "Payments"],
              &"#{&1}#{rem(n * byte_size(&1), 7 + byte_size(&1))}"
            )

    folder = write(Enum.with_index(versions ++ [small(), @renamed], &{"#{&2}.ex", &1}))

    reports =
      for {threads, order} <- [{1, :asc}, {2, :desc}, {7, :asc}], format <- ~w(json console) do
        vm = ["--erl", "+S #{threads}:#{threads}"]
        task = ["-e", "Mix.Tasks.Clones.run(System.argv())", "--", "--format", format]
        arguments = vm ++ task ++ Enum.sort(File.ls!(folder), order)

        assert {out, 1} =
                 new_vm(arguments,
                   cd: folder,
                   env: [{"RAYON_NUM_THREADS", "#{threads}"}]
                 )

        out
      end

    assert [json, console] = Enum.uniq(reports)
    assert json =~ "type_iii" and console =~ "Type III"
  end

  defp scan(files, arguments), do: inside(files, fn -> run(Mix.Tasks.Clones, arguments) end)
end
