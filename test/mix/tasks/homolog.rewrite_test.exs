defmodule Mix.Tasks.Homolog.RewriteTest do
  use ExUnit.Case

  alias Homolog.Source.Writer
  alias Homolog.Test.Project

  defp run(arguments), do: Project.run(Mix.Tasks.Homolog.Rewrite, arguments)

  test "prints a diff, and changes nothing without --write" do
    Project.inside(%{"lib/a.ex" => "a\n\nf(1)", "lib/b.ex" => "b\n"}, fn ->
      assert %{status: 0, out: out, err: "Would replace 1 match in 1 file" <> _} =
               run(~w[f(x) g(x) lib])

      assert out ==
               "--- a/lib/a.ex\n+++ b/lib/a.ex\n@@ -1,3 +1,3 @@\n a\n \n-f(1)\n\\ No newline at end of file\n" <>
                 "+g(1)\n\\ No newline at end of file\n"

      assert %{status: 1} = run(~w[f(x) g(x) lib --check])
      assert %{status: 0, out: ""} = run(~w[h(x) g(x) lib --check])
      assert File.read!("lib/a.ex") == "a\n\nf(1)"
    end)
  end

  test "--write keeps a file's encoding, line ends, mode and link" do
    utf16 = &:unicode.characters_to_binary("\uFEFF" <> &1, :utf8, {:utf16, :little})

    files =
      &%{
        "lib/a.ex" => "\uFEFF#{&1}(1)\r\n",
        "lib/b.ex" => utf16.("#{&1}(é)"),
        "c.txt" => "#{&1}(2)"
      }

    Project.inside(files.("f"), fn ->
      File.chmod!("lib/a.ex", 0o750)
      File.ln_s!("../c.txt", "lib/c.ex")

      assert %{status: 0, err: "Replaced 3 matches in 3 files\n"} =
               run(~w[f(x) g(x) lib lib/c.ex --write])

      for {path, bytes} <- files.("g"), do: assert(File.read!(path) == bytes)
      assert rem(File.stat!("lib/a.ex").mode, 0o1000) == 0o750
      assert Enum.sort(File.ls!("lib")) == ~w(a.ex b.ex c.ex)
    end)
  end

  test "says what it left alone, and fails on a file that it could not rewrite" do
    Project.inside(%{"a.ex" => "f(y = 1)\ny", "b.ex" => "1 + 2"}, fn ->
      assert %{status: 0, err: "a.ex:1:1: left as it is: a variable" <> _} =
               run(["f(x)", "fn -> x end", "."])

      assert %{status: 2, err: "b.ex: skipped: no fixed point" <> _} =
               run(~w[a+b b+a . --repeat --write])

      assert File.read!("b.ex") == "1 + 2"
    end)
  end

  test "does not write over a file that changed meanwhile" do
    Project.inside(%{"a.ex" => "newer"}, fn ->
      assert {:error, %Homolog.Error{reason: :unwritable}} =
               Writer.replace("a.ex", "older", "ours")

      assert {File.ls!(), File.read!("a.ex")} == {["a.ex"], "newer"}
    end)
  end

  test "exits with 2 on a wrong command" do
    for {arguments, message} <- [
          {~w[f(x)], "usage"},
          {~w[f(x) g(y)], "the variable y"},
          {~w[f(x) x --write --check], "not both"},
          {~w[f(x) x --max-passes 0], "--max-passes"}
        ] do
      assert %{status: 2, err: err} = run(arguments)
      assert err =~ message
    end
  end
end
