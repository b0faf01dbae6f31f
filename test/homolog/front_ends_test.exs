defmodule Homolog.FrontEndsTest do
  use ExUnit.Case

  import ExUnit.CaptureIO
  import Homolog.Test.Project

  alias Homolog.Test.{Editor, Git}

  @files %{
    "lib/a.ex" => module("A", large() <> "\n" <> small()),
    "lib/b.ex" => module("B", String.replace(large(), "  rate =", "  log(user)\n  rate =")),
    "lib/c.ex" => module("C", small()),
    "lib/generated.ex" => module("G", small()),
    ".homolog.exs" => ~s([paths: ["lib"], ignore: ["lib/generated.ex"]])
  }

  @places [{"lib/a.ex", 2}, {"lib/a.ex", 14}, {"lib/b.ex", 2}, {"lib/c.ex", 2}]

  test "the reports, the compiler and the editor give the same findings" do
    inside(@files, fn ->
      annotations = run(Mix.Tasks.Clones, ~w(--format github)).out

      expected =
        for [_, file, line, message] <-
              Regex.scan(~r/file=(.*?),line=(\d+).*?::(.*)/, annotations),
            do: {file, String.to_integer(line), URI.decode(message)}

      assert Enum.sort(for {file, line, _} <- expected, do: {file, line}) == @places

      {{:noop, warnings}, _} = with_io(:stderr, fn -> Mix.Tasks.Compile.Clones.run([]) end)

      assert expected ==
               Enum.map(
                 warnings,
                 &{Path.relative_to_cwd(&1.file), elem(&1.position, 0), &1.message}
               )

      port = Editor.start(File.cwd!())

      shown =
        for {"lib/" <> _ = file, text} <- @files,
            found <- Editor.edit(port, "didOpen", Path.expand(file), text),
            do: {file, found["range"]["start"]["line"] + 1, found["message"]}

      assert Enum.sort(shown) == Enum.sort(expected)
    end)
  end

  describe "Credo" do
    @describetag :credo

    @plugin "plugins: [{Homolog.Credo, []}]"

    defp credo(settings, arguments, changes \\ %{}) do
      config = ~s(%{configs: [%{name: "default", #{settings}}]})

      @files
      |> Map.merge(changes)
      |> Map.put(".credo.exs", config)
      |> write()
      |> credo_in(arguments)
    end

    defp credo_in(folder, arguments) do
      paths = for app <- ~w(credo bunt jason), do: ["-pa", Application.app_dir(:"#{app}", "ebin")]
      start = "Mix.start(); Credo.CLI.main(System.argv())"
      new_vm(List.flatten(paths) ++ ["-e", start, "--" | arguments], cd: folder)
    end

    defp issues(settings, changes \\ %{}) do
      {json, _status} = credo(settings, ~w(--format json), changes)
      assert {:ok, %{"issues" => issues}} = Homolog.Native.decode_json(json)
      Enum.group_by(issues, & &1["check"], &{&1["filename"], &1["line_no"]})
    end

    test "as a check, it gives those findings" do
      assert %{"Homolog.Credo" => places} = issues("checks: %{enabled: [{Homolog.Credo, []}]}")
      assert Enum.sort(places) == @places
    end

    test "as a plugin, it replaces one check and keeps the others" do
      checks = "checks: %{extra: [{Credo.Check.Design.DuplicatedCode, [mass_threshold: 10]}]}"
      issues = issues("#{@plugin}, #{checks}")
      assert Enum.sort(issues["Homolog.Credo"]) == @places
      assert is_map_key(issues, "Credo.Check.Readability.ModuleDoc")
      refute is_map_key(issues, "Credo.Check.Design.DuplicatedCode")
    end

    test "it follows parameters, priorities and disable comments" do
      places = &Enum.sort(&1["Homolog.Credo"] || [])
      heavy = places.(issues("plugins: [{Homolog.Credo, [min_mass: 50]}]"))
      assert heavy == [{"lib/a.ex", 2}, {"lib/b.ex", 2}]
      assert places.(issues("plugins: [{Homolog.Credo, [priority: :low]}]")) == []
      disabled = "# credo:disable-for-this-file Homolog.Credo\n" <> @files["lib/c.ex"]
      refute List.keymember?(places.(issues(@plugin, %{"lib/c.ex" => disabled})), "lib/c.ex", 0)
    end

    test "it checks the tests where its paths have them" do
      issues =
        issues(~s(plugins: [{Homolog.Credo, [paths: ["lib", "test"]]}]), %{
          "test/c_test.exs" => small()
        })

      assert {"test/c_test.exs", 1} in issues["Homolog.Credo"]
    end

    test "it keeps to --working-dir, and reads the config there" do
      files = Map.put(@files, ".credo.exs", ~s(%{configs: [%{name: "default", #{@plugin}}]}))
      files = Map.new(files, fn {path, text} -> {"app/#{path}", text} end)
      folder = files |> Map.put("lib/outside.ex", small()) |> write()
      {out, _status} = credo_in(folder, ~w(--working-dir app --format oneline --only Homolog))
      assert length(Regex.scan(~r/Duplicate code/, out)) == length(@places)
      refute out =~ ~r/outside|generated/
    end

    test "its diff adds only what a change has pasted" do
      config = ~s(%{configs: [%{name: "default", checks: %{enabled: [{Homolog.Credo, []}]}}]})

      Git.in_repository(Map.put(@files, ".credo.exs", config), fn ->
        change(%{"lib/c.ex" => "# Moved down.\n" <> @files["lib/c.ex"]})
        assert {_out, 0} = credo_in(".", ~w(diff HEAD))
        change(%{"lib/d.ex" => module("D", small())})
        assert {out, 2} = credo_in(".", ~w(diff HEAD))
        assert out =~ "lib/d.ex:2"
      end)
    end

    test "it explains an issue" do
      assert {text, _status} = credo(@plugin, ~w(explain lib/c.ex:2))
      assert text =~ "its copies drift apart"
    end
  end
end
