defmodule Homolog.FilesTest do
  use ExUnit.Case

  import Homolog.Test.Project

  alias Homolog.Test.Fixes

  test "a file that cannot be used is skipped by name, with the cause" do
    files = %{
      "fine.ex" => small(),
      "latin1.ex" => <<"x\n# caf", 0xE9>>,
      "merge.ex" => "<<<<<<< ours\n1\n=======\n2\n>>>>>>> theirs\n",
      "template.ex" => "defmodule <%= @name %> do\nend\n",
      "wide.ex" => :unicode.characters_to_binary(small(), :utf8, {:utf16, :little}),
      "wide_big.ex" => :unicode.characters_to_binary(small(), :utf8, {:utf16, :big})
    }

    inside(files, fn ->
      File.ln_s!("gone.ex", "link.ex")
      assert {_, 0} = System.cmd("mkfifo", ["pipe.ex"])

      assert %{status: 0, out: "No clones in 1 file" <> _, err: err} =
               run(Mix.Tasks.Clones, ["."])

      assert [
               "latin1.ex:2:6: skipped: not valid UTF-8 (byte 0xE9)" <> _,
               "link.ex: skipped: cannot be read: a broken link to gone.ex",
               "merge.ex:1:1: skipped: found an unexpected version control marker" <> _,
               "pipe.ex: skipped: cannot be read: it is no regular file",
               "template.ex:1:" <> template,
               "wide.ex:1:1: skipped: it looks like UTF-16" <> _,
               "wide_big.ex:1:1: skipped: it looks like UTF-16" <> _
             ] = String.split(err, "\n", trim: true)

      assert template =~ "it looks like an EEx template"
    end)
  end

  describe "under LANG=C, with names outside ASCII" do
    setup do
      steps = "\n|> Enum.uniq()\n|> Enum.sort()\n|> tl()\n|> M.größe(a)"
      twins = Fixes.twins("Enum.map([a + HOLE, b, a * b], &(&1 * a - b))" <> steps, ~w(1 2))
      files = %{"é/ü/漢.ex" => twins, "é/ü/ß.ex" => module("B", small()), "é/ø.ex" => small()}
      %{folder: Path.join(write(files), "é")}
    end

    test "paths and globs are found, and reported from the working folder", %{folder: folder} do
      for paths <- [["ü", "ø.ex"], ["ü/*.ex", "ø*"], [folder]] do
        assert {out, 1} = in_c_locale(Mix.Tasks.Clones, paths, folder)
        assert out =~ "\n  ø.ex:1" and out =~ "\n  ü/ß.ex:2"
      end

      assert {"No clones" <> _, 0} = in_c_locale(Mix.Tasks.Clones, ~w(. --ignore ø.ex), folder)
    end

    test "JSON and errors are in UTF-8", %{folder: folder} do
      assert {json, 1} = in_c_locale(Mix.Tasks.Clones, ~w(. --format json), folder)
      assert json =~ ~s("file": "ü/ß.ex") and json =~ ~s("file": "ø.ex")
      assert {"error: 漢字" <> _, 2} = in_c_locale(Mix.Tasks.Clones, ["漢字"], folder)
    end

    test "files are written under their names, and through links", %{folder: folder} do
      File.ln_s!("ü/漢.ex", Path.join(folder, "ñ.ex"))
      rewrite = ["M.größe(x, y)", "M.maß(y, x)", "ñ.ex", "--write"]
      assert {_, 0} = in_c_locale(Mix.Tasks.Homolog.Rewrite, rewrite, folder)
      assert {_, 0} = in_c_locale(Mix.Tasks.Clones, ~w(ñ.ex --min-mass 15 --fix), folder)
      assert [_once] = Regex.scan(~r/M.maß/, File.read!(Path.join(folder, "ü/漢.ex")))

      accept = ~w(. --baseline å.json --update-baseline --output æ.txt)
      assert {_, 0} = in_c_locale(Mix.Tasks.Clones, accept, folder)
      assert Enum.all?(~w(å.json æ.txt), &File.exists?(Path.join(folder, &1)))
    end

    test "git's changes are matched with them", %{folder: folder} do
      commit = ~w(-c user.name=test -c user.email=test@example.com commit -qm x --no-gpg-sign)

      for arguments <- [~w(init -q), ~w(add ø.ex), commit],
          do: assert({_, 0} = System.cmd("git", arguments, cd: folder))

      assert {out, 1} = in_c_locale(Mix.Tasks.Clones, ~w(. --since HEAD), folder)
      assert out =~ "ü/ß.ex:2"
    end
  end

  defp in_c_locale(task, arguments, folder) do
    {output, status} =
      new_vm(["-e", "#{inspect(task)}.run(System.argv())", "--" | arguments],
        cd: folder,
        env: [{"LC_ALL", "C"}, {"ELIXIR_ERL_OPTIONS", nil}],
        stderr_to_stdout: true
      )

    {String.replace(output, ~r/.*native name encoding of latin1.*\n/, ""), status}
  end
end
