defmodule Mix.Tasks.Homolog.SearchTest do
  use ExUnit.Case

  alias Homolog.Test.Project

  @files %{
    "lib/a.ex" => "x = 1\n  user\n  |> Map.get(:\"\e[2J\")\n",
    "lib/broken.ex" => "f(",
    "lib/generated/b.ex" => "Map.get(a, b)",
    "deps/c.ex" => "Map.get(a, b)"
  }

  defp run(arguments),
    do: Project.inside(@files, fn -> Project.run(Mix.Tasks.Homolog.Search, arguments) end)

  test "lists each match with its bindings, and names what it skipped" do
    assert %{status: 0, out: out, err: err} = run(~w[Map.get(map,key) . --ignore generated])

    assert out == """
           lib/a.ex:2:3
             user
             |> Map.get(:"\\u{1B}[2J")
               map = user
               key = :"\\u{1B}[2J"

           1 match in 1 file
           """

    assert err =~ "lib/broken.ex:1:"
  end

  test "a match with an empty interpolation starts where its text does" do
    # A name outside ASCII leaves the file to Elixir's own parser.
    for first <- ["a = 1", "é = 1"], inside <- ["", " ", "\n"] do
      files = %{"a.ex" => ~s|#{first}\nA.f()\nold("b\#{#{inside}}")\n|}
      search = fn -> Project.run(Mix.Tasks.Homolog.Search, ~w[old(x) a.ex]) end
      assert "a.ex:3:1\n  old(" <> _ = Project.inside(files, search).out
    end
  end

  test "writes JSON" do
    assert %{status: 0, out: out} = run(~w[Map.get(map,_) lib/generated --format json])

    assert String.replace(out, ~r/\s/, "") ==
             ~s|{"schema_version":1,"stats":{"files":1,"matches":1},"matches":[{"file":"lib/generated/b.ex",| <>
               ~s|"line":1,"column":1,"end_line":1,"end_column":14,"source":"Map.get(a,b)","bindings":{"map":"a"}}],"skipped":[]}|

    assert run(~w[1 lib/a.ex --format json]).out =~ ~s("bindings": {})
  end

  test "exits with 2 when it cannot do the job" do
    for {arguments, message} <- [
          {[], "usage"},
          {~w[f(], "pattern:1:"},
          {~w[f() nowhere], "no such file"},
          {~w[f() lib/broken.ex], "nothing to search"},
          {~w[f() lib --strict], "skipped"},
          {~w[f() --format xml], "console or json"}
        ] do
      assert %{status: 2, err: err} = run(arguments)
      assert err =~ message
    end
  end
end
