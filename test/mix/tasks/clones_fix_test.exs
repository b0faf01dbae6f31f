defmodule Mix.Tasks.ClonesFixTest do
  use ExUnit.Case, async: false

  import Homolog.Test.Fixes, only: [format: 1]
  import Homolog.Test.Project

  alias Homolog.Refactor.{Fixer, Transaction}

  defp twice(name, code, old),
    do:
      format(
        module(
          name,
          Enum.map_join(~w(1 2), "\n\n", fn n -> String.replace(code, old, &(&1 <> n)) end)
        )
      )

  defp files,
    do: %{
      "lib/a.ex" => twice("A", small(), ["overdue", "30"]),
      "lib/b.ex" => twice("B", large(), ["checkout", "0.2"])
    }

  defp on_disk, do: Map.new(Path.wildcard("lib/**/*.ex"), &{&1, File.read!(&1)})
  defp mix_clones(arguments), do: run(Mix.Tasks.Clones, ["lib", "--no-cache" | arguments])

  test "--dry-run prints what --fix then does, and a second run does nothing" do
    inside(files(), fn ->
      assert %{status: 1, out: diff, err: err} = mix_clones(~w(--fix --dry-run))
      assert err =~ "Would fix 2 clones in 2 files"
      assert on_disk() == files()
      assert %{status: 0, out: ""} = mix_clones(~w(--fix))
      fixed = on_disk()

      for {name, text} <- fixed,
          do: assert(diff =~ Homolog.Native.unified_diff(files()[name], text))

      assert mix_clones(~w(--fix)).err == "Fixed 0 clones in 0 files. 0 clones left.\n"
      assert on_disk() == fixed
    end)
  end

  test "every report has the suggestion, and --only applies it" do
    inside(files(), fn ->
      {:ok, %{"clones" => [first, _]}} =
        Homolog.Native.decode_json(mix_clones(~w(--format json)).out)

      assert %{
               "id" => id,
               "refusal" => nil,
               "suggestion" => %{"kind" => "extract_function"} = advice
             } = first

      assert advice["parameters"] == ~w(cart user options default)
      assert Enum.map(advice["calls"], &String.slice(&1, -5..-1)) == ["0.21)", "0.22)"]
      assert mix_clones([]).out =~ "mix clones --fix --only #{id}"
      assert mix_clones(~w(--format html)).out =~ "defp #{advice["name"]}("

      assert run(Mix.Tasks.Clones.Explain, [id, "lib", "--no-cache"]).out =~
               "  defp #{advice["name"]}("

      assert %{status: 0} = mix_clones(["--fix", "--only", id])
      assert Map.keys(Map.reject(on_disk(), &(&1 in files()))) == ["lib/b.ex"]
    end)
  end

  test "the console suggests for each clone that it shows, unless told not to" do
    inside(Map.update!(files(), "lib/b.ex", &(&1 <> String.duplicate("\n", 5_000))), fn ->
      assert mix_clones([]).out =~ ~r/Suggestion: .*Suggestion: /s
      refute mix_clones(~w(--no-suggest)).out =~ ~r/suggestion/i
    end)
  end

  test "new code follows .formatter.exs, and a file keeps its encoding" do
    utf16 = &:unicode.characters_to_binary("\uFEFF" <> &1, :utf8, {:utf16, :little})

    inside(
      %{"lib/a.ex" => utf16.(files()["lib/a.ex"]), ".formatter.exs" => "[line_length: 44]"},
      fn ->
        assert %{status: 0} = mix_clones(~w(--fix))

        assert "\uFEFF" <> text =
                 :unicode.characters_to_binary(File.read!("lib/a.ex"), {:utf16, :little})

        assert text |> String.split([" do\n", "\n"]) |> Enum.map(&String.length/1) |> Enum.max() <=
                 44
      end
    )
  end

  test "if one file changed since it was read, none is written" do
    inside(files(), fn ->
      drafts = Homolog.Workspace.open(["lib"], cache: false) |> Fixer.run([]) |> Fixer.changed()

      File.write!("lib/b.ex", "# mine\n")
      assert_raise ArgumentError, ~r/lib\/b.ex: it changed/, fn -> Transaction.commit!(drafts) end
      assert on_disk() == %{files() | "lib/b.ex" => "# mine\n"}
    end)
  end

  test "--name names the one new function" do
    inside(files(), fn ->
      [%{id: id} | _] = Homolog.Clones.analyze("lib", cache: false).clones
      name = &mix_clones(["--fix", "--only", id, "--name", &1])

      assert %{status: 1, err: err} = name.("checkout1")
      assert err =~ "already has that name"
      assert %{status: 2, err: "error: invalid value for --name" <> _} = name.("Settle")
      assert %{status: 2, err: "error: --name needs --only" <> _} = mix_clones(~w(--fix --name a))
      assert on_disk() == files()
      assert %{status: 0} = name.("settle!")
      assert File.read!("lib/b.ex") =~ "defp settle!(cart, user, options, default) do"
    end)
  end

  test "--into makes no second module of a name" do
    others = %{"test/support/util.ex" => module("Util", module("Inner", ""))}

    inside(Map.merge(files(), others), fn ->
      for {name, place} <- [{"Util", "util.ex"}, {"Util.Inner", "util.ex"}, {"Base", "elixir"}] do
        assert %{status: 2, err: err} = mix_clones(["--fix", "--into", name])
        assert err =~ "#{place} defines it"
      end
    end)
  end

  test "a path that leaves a link by `..` is fixed where the system finds it" do
    inside(Map.put(files(), "far/away/lib/a.ex", files()["lib/a.ex"]), fn ->
      File.ln_s!("far/away", "link")
      assert %{status: 0} = run(Mix.Tasks.Clones, ~w(link/../../lib --fix --no-cache))
      assert File.read!("far/away/lib/a.ex") == files()["lib/a.ex"]
      assert File.read!("lib/a.ex") != files()["lib/a.ex"]
    end)
  end

  test "flags that do not go together are named" do
    inside(files(), fn ->
      assert %{status: 2, err: "error: --dry-run needs --fix\n"} = mix_clones(~w(--dry-run))

      assert %{status: 2, err: "error: give --fix or --format" <> _} =
               mix_clones(~w(--fix --format json))

      assert %{status: 2, err: "error: invalid value for --into" <> _} =
               mix_clones(~w(--fix --into a/b))

      assert %{status: 2, err: "error: no clone has the id zz" <> _} =
               mix_clones(~w(--fix --only zz))
    end)
  end
end
