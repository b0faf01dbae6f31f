defmodule Homolog.Refactor.TrialTest do
  use ExUnit.Case, async: false

  @moduletag timeout: 300_000

  import Homolog.Test.Fixes
  import Homolog.Test.Project

  defp twice(name, code, old, header \\ ""),
    do:
      format(
        module(
          name,
          header <>
            Enum.map_join(~w(1 2), "\n\n", fn n -> String.replace(code, old, &(&1 <> n)) end)
        )
      )

  defp a(header \\ ""), do: twice("A", small(), ["overdue", "30"], header)
  defp b, do: twice("B", large(), ["checkout", "0.2"])
  defp project(files), do: Map.put_new(files, "mix.exs", mix_file(:sample))
  defp on_disk, do: Map.new(Path.wildcard("{lib,apps}/**/*.ex"), &{&1, File.read!(&1)})
  defp mix_fix(flags \\ []), do: run(Mix.Tasks.Clones, ~w(lib --no-cache --fix) ++ flags)

  # In a VM of its own, so that Mix has the project.
  defp real_mix(flags) do
    ebin = Application.app_dir(:homolog, "ebin")

    new_vm(["-e", "Code.prepend_path(#{inspect(ebin)})", "-S", "mix", "clones" | flags],
      stderr_to_stdout: true,
      env: [{"MIX_ENV", "dev"}]
    )
  end

  defp hook(body),
    do:
      module(
        "Hook",
        "defmacro __before_compile__(env) do\nprivate = Module.definitions_in(env.module, :defp)\n#{body}\nend"
      )

  for {what, body, message} <- [
        {"a warning", ~s|if private != [], do: IO.warn("no helpers", Macro.Env.stacktrace(env))|,
         "no helpers"},
        {"an error", ~s|if private != [], do: raise("no helpers")|, "no helpers"},
        {"another definition", "quote(do: def(helpers, do: unquote(length(private))))",
         "A.helpers/0 would expand"}
      ] do
    test "a fix that brings #{what} is withdrawn alone" do
      files = %{
        "lib/hook.ex" => hook(unquote(body)),
        "lib/a.ex" => a("@before_compile Hook\n"),
        "lib/b.ex" => b()
      }

      inside(project(files), fn ->
        %{id: id} =
          Enum.find(
            Homolog.Clones.analyze("lib", cache: false).clones,
            &(hd(&1.fragments).file == "lib/a.ex")
          )

        assert %{status: 1, err: err} = mix_fix()
        assert err =~ ~r/#{id}: withdrawn: .*#{unquote(message)}/
        assert Map.keys(Map.reject(on_disk(), &(&1 in files))) == ["lib/b.ex"]
        refute File.exists?(".homolog-journal")
      end)
    end
  end

  test "a fix is found out by what it does to a file that no fix edits" do
    spy = module("Spy", ~s[def size, do: unquote(byte_size(File.read!("lib/a.ex")))])
    files = %{"lib/spy.ex" => spy, "lib/a.ex" => a(), "lib/b.ex" => b()}

    inside(project(files), fn ->
      assert mix_fix().err =~ ~r/lib\/a.ex:\d+: \w+: withdrawn: Spy.size/
      assert Map.keys(Map.reject(on_disk(), &(&1 in files))) == ["lib/b.ex"]
    end)
  end

  test "what differs from one compilation to the next, or only in its lines, withdraws nothing" do
    more =
      "\ndef built, do: unquote(System.os_time())\ndef log(x), do: Logger.info(x)\ndef line, do: __ENV__.line\nend\n"

    text = "require Logger\n" |> a() |> String.replace_suffix("end\n", more)
    inside(project(%{"lib/a.ex" => text}), fn -> assert %{status: 0} = mix_fix() end)
  end

  test "the compiler tells what a `use` brings, where the source cannot" do
    base =
      module(
        "Base1",
        ~s|defmacro __using__(_), do: Code.string_to_quoted!("import Enum, only: [sort_by: 3], warn: false; alias Date, as: Day, warn: false")|
      )

    body =
      "use Base1\n" <>
        String.replace(
          small(),
          ["Enum.sort_by", "Date."],
          &if(&1 == "Date.", do: "Day.", else: "sort_by")
        )

    files = %{
      "lib/base.ex" => base,
      "lib/a.ex" => module("A", body),
      "lib/b.ex" => module("B", body)
    }

    inside(files, fn -> assert mix_fix(~w(--into Shared)).err =~ "Fixed 0 clones" end)

    inside(project(files), fn ->
      assert %{out: diff} = mix_fix(~w(--into Shared --dry-run))
      assert %{status: 0} = mix_fix(~w(--into Shared))
      assert on_disk()["lib/shared.ex"] =~ ~r/Date.diff.*Enum.sort_by/s
      assert diff =~ "+    |> Enum.sort_by("
    end)
  end

  test "a compilation that asks a question gets no answer, and a broken one changes nothing" do
    files = %{
      "lib/a.ex" => a(),
      "lib/ask.ex" => ~s[Mix.shell().yes?("Go on?") or raise "stopped"]
    }

    inside(project(files), fn ->
      assert %{status: 2, err: err} = mix_fix()
      assert err =~ "does not compile" and err =~ "stopped"
      assert %{status: 1, out: "--- a/lib/a.ex" <> _} = mix_fix(["--dry-run"])
      assert on_disk() == files
    end)
  end

  test "the run after a kill undoes the write, and keeps what was saved since" do
    # The compiler stops too. Left alone, it would go on writing to a folder that the test removes.
    kill =
      ~s|if File.exists?(".homolog-journal") and File.exists?("armed"), do: {System.cmd("kill", ["-KILL", File.read!("armed")]), System.halt(1)}|

    files = %{"lib/a.ex" => a(), "lib/b.ex" => b(), "lib/kill.ex" => kill}

    killed = fn ->
      new_vm(
        [
          "-e",
          ~s[File.write!("armed", System.pid()); Mix.start(); Mix.Tasks.Clones.run(~w(lib --fix))]
        ],
        stderr_to_stdout: true
      )
    end

    inside(project(files), fn ->
      assert {_, 137} = killed.()
      File.rm!("armed")
      assert on_disk() != files
      assert run(Mix.Tasks.Clones, ~w(lib --no-cache)).err =~ "A --fix has not ended"
      assert mix_fix(~w(--only nothing)).err =~ "All files are as they were."
      assert on_disk() == files

      assert {_, 137} = killed.()
      File.rm!("armed")
      File.write!("lib/a.ex", "# Mine.\n", [:append])
      assert %{status: 0, err: err} = mix_fix()
      assert err =~ "left in place" and File.read!("lib/a.ex") =~ "# Mine."
    end)
  end

  test "in an umbrella, only the applications that depend on the shared module's may call it" do
    paths = [build_path: "../../_build", deps_path: "../../deps"]

    files = %{
      "mix.exs" =>
        module("Top.MixProject", ~s|use Mix.Project\ndef project, do: [apps_path: "apps"]|),
      "apps/core/mix.exs" => mix_file(:core, paths),
      "apps/web/mix.exs" => mix_file(:web, paths ++ [deps: [core: [in_umbrella: true]]]),
      "apps/lone/mix.exs" => mix_file(:lone, paths),
      "apps/core/lib/a.ex" => module("Core.A", small() <> "\n\ndef a, do: 1\n\n" <> large()),
      "apps/web/lib/b.ex" => module("Web.B", small()),
      "apps/lone/lib/c.ex" => module("Lone.C", large())
    }

    inside(files, fn ->
      assert {out, 1} = real_mix(~w(--fix --into Core.Shared))
      assert out =~ "that it does not depend on"
      assert File.read!("apps/core/lib/core/shared.ex") =~ "def overdue("
      assert File.read!("apps/lone/lib/c.ex") == files["apps/lone/lib/c.ex"]
    end)
  end

  test "the formatter's options of a path dependency count" do
    files = %{
      "mix.exs" => mix_file(:sample, deps: [style: [path: "vendor/style"]]),
      "vendor/style/mix.exs" => mix_file(:style),
      "vendor/style/.formatter.exs" => "[export: [locals_without_parens: [inspect: 1]]]",
      ".formatter.exs" => "[import_deps: [:style]]",
      "lib/a.ex" => String.replace(a(), "    invoices\n", "    inspect today\n\n    invoices\n")
    }

    inside(files, fn ->
      assert {_out, 0} = real_mix(["--fix"])
      assert [_once] = Regex.scan(~r/inspect today/, File.read!("lib/a.ex"))
    end)
  end
end
