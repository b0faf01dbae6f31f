defmodule Mix.Tasks.Homolog.FactsTest do
  use ExUnit.Case

  alias Homolog.Test.{Beams, Project}

  defp run(arguments), do: Project.run(Mix.Tasks.Homolog.Facts, arguments)

  defp mix_exs(app, more),
    do:
      "defmodule #{Macro.camelize(app)}.MixProject do use Mix.Project; def project, do: [version: \"0.1.0\", #{more}] end"

  test "writes JSON and TOON, the same each time" do
    folder =
      Beams.compile(
        "a.ex",
        "defmodule Fixture do\n defstruct a: {1}, b: 2 ** 70\n @type t :: :x\n def f, do: Enum.sum([])\nend"
      )

    assert %{status: 0, out: json, err: ""} = run([folder])

    assert Regex.scan(~r/^  "(\w+)"/m, json, capture: :all_but_first) ==
             Enum.map(
               ~w(schema_version function_locations calls specs types structs skipped),
               &[&1]
             )

    assert String.replace(json, ~r/\s/, "") =~
             ~s("fields":{"a":"{1}","b":"1180591620717411303424"})

    assert run([folder]).out == json
    output = Path.join(folder, "facts.toon")
    assert %{status: 0, out: ""} = run([folder, "--format", "toon", "--output", output])
    assert File.read!(output) =~ ~r/\Aschema_version: 1\nfunction_locations:\n  Fixture/
  end

  test "compiles an umbrella, keeps stdout for the report, and takes the dependencies that are asked for" do
    folder =
      Project.write(%{
        "mix.exs" => mix_exs("top", ~s(apps_path: "apps")),
        "apps/one/mix.exs" =>
          mix_exs(
            "one",
            ~s(app: :one, build_path: "../../_build", deps: [{:two, path: "../../two"}])
          ),
        "apps/one/lib/one.ex" => "defmodule One do IO.write(\" \") end",
        "two/mix.exs" => mix_exs("two", "app: :two"),
        "two/lib/two.ex" => "defmodule Two do end"
      })

    modules = fn arguments ->
      script =
        "Mix.start(); Mix.shell(Mix.Shell.Quiet); Code.ensure_loaded(Homolog.Native); Code.compile_file(\"mix.exs\"); Mix.Tasks.Homolog.Facts.run(System.argv())"

      assert {"{\n" <> _ = json, 0} = Project.new_vm(["-e", script, "--" | arguments], cd: folder)
      List.flatten(Regex.scan(~r/^    "(\w+)": \{\}/m, json, capture: :all_but_first))
    end

    assert modules.([]) == ["One"]
    assert modules.(["--deps", "two"]) == ["One", "Two"]
  end

  test "names what it skipped, and exits with 2 when it cannot do the job" do
    folder = Project.write(%{"a.beam" => "text"})
    assert %{status: 0, err: err} = run([folder])
    assert err =~ "a.beam: skipped: not a BEAM file"

    for arguments <- [[folder, "--strict"], [folder, "nowhere"], [folder, "--format", "xml"]],
        do: assert(%{status: 2} = run(arguments))
  end
end
