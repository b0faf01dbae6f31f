defmodule Homolog.Clones.WorthTest do
  use ExUnit.Case

  import Homolog.Test.Project

  @cases Path.expand("../../fixtures/worth", __DIR__)

  defp scan(path, options \\ []),
    do: Homolog.Clones.analyze(path, [config: false, cache: false, suggest: false] ++ options)

  defp fixture(name), do: File.read!(Path.join(@cases, name))

  defp worth(bodies) do
    assert [%{worth: worth}] = clones(bodies)
    worth
  end

  for path <- Path.wildcard("#{@cases}/report/*.ex") do
    test "#{Path.basename(path, ".ex")} is one finding of the default report" do
      assert [%{fragments: [_, _], rank: 1}] = scan(unquote(path)).clones
    end
  end

  for path <- Path.wildcard("#{@cases}/quiet/*.ex") do
    test "#{Path.basename(path, ".ex")} is found, left out and counted" do
      assert %{clones: [], stats: %{left_out: count, duplicated_lines: 0}} = scan(unquote(path))
      assert count > 0
      assert %{clones: [_], stats: %{left_out: 0}} = scan(unquote(path), min_worth: 0)
    end
  end

  test "layout, comments, variables and other code change no worth" do
    dense = String.replace(small(), "\n  |>", " |>")
    airy = small() |> String.replace("\n", "\n\n  # why\n") |> String.replace("invoice", "i")
    usual = worth([small(), small()])

    assert worth([dense, dense]) == usual
    assert worth([airy, airy]) == usual

    assert worth([small(), small(), "def f(x), do: x |> Enum.filter(& &1) |> Enum.sort()"]) ==
             usual
  end

  test "a run is worth no less than the best function in it" do
    stubs = Enum.map_join(1..6, "\n", &"def name#{&1}(a), do: Other.name#{&1}(a)")
    assert worth(List.duplicate(stubs <> "\n" <> small(), 2)) >= worth([small(), small()])
  end

  test "a set-up is worth as much after a test case as alone" do
    [setup] = Regex.run(~r/  setup .*?\n  end/s, fixture("report/test_setup.ex"))

    assert worth(List.duplicate(~s|test "boots", do: assert(App.up?())\n| <> setup, 2)) ==
             worth([setup, setup])
  end

  test "a whole module counts for more than the same functions among others" do
    functions = "def a(x), do: f(x, g(x), h(x.y))\ndef b(x, y), do: i(j(x), k(y), x.z)"
    among = for other <- ["def c, do: 1", "def d(x), do: {x, x}"], do: functions <> "\n" <> other
    [part] = clones(among, min_similarity: 1.0)
    assert worth([functions, functions]) > part.worth
  end

  test "migrations are history, and are left out" do
    [_head, body] = String.split(small(), "\n", parts: 2)
    assert worth(List.duplicate("def run do\n" <> body, 2)) > 0.5
    assert worth(List.duplicate("def change do\n" <> body, 2)) < 0.5
  end

  test "a lower --min-mass asks for smaller clones" do
    file =
      Path.join(
        write(%{
          "a.ex" => "def a(x), do: g(h(x), i(x, 1), x)\nx()\ndef b(y), do: g(h(y), i(y, 1), y)"
        }),
        "a.ex"
      )

    assert scan(file).clones == []
    assert [_] = scan(file, min_mass: 8).clones
  end

  test "lines of strings are duplicated only if another copy has them" do
    query = fn words ->
      text = Enum.map_join(words, &"  #{&1}\n")
      String.replace(small(), "> 30", ~s|> Repo.days!("""\n#{text}  """)|)
    end

    lines = fn left, right ->
      folder = write(%{"a.ex" => query.(left), "b.ex" => query.(right)})
      scan(folder, min_worth: 0).stats.duplicated_lines
    end

    [ours, theirs] = for word <- ~w(ours theirs), do: Enum.map(1..30, &"#{word} #{&1}")
    assert lines.(ours, ours) == 2 * (7 + 30)
    assert lines.(ours, theirs) == 2 * 7
    assert lines.(ours, Enum.take(ours, 10) ++ Enum.take(theirs, 20)) == 2 * (7 + 10)
  end

  describe "rank" do
    # The forwarders are the most code, and the least worth.
    defp mixed do
      %{
        "lib/forwarders.ex" => fixture("quiet/forwarders.ex"),
        "lib/a.ex" => module("A", small()),
        "lib/b.ex" => module("B", small())
      }
    end

    defp report(flags),
      do: inside(mixed(), fn -> run(Mix.Tasks.Clones, ~w(lib --no-suggest) ++ flags) end)

    test "leaves the order of the JSON as it is documented" do
      {:ok, json} = Homolog.Native.decode_json(report(~w(--format json --min-worth 0)).out)
      assert [%{"rank" => 2, "mass" => more}, %{"rank" => 1, "mass" => less}] = json["clones"]
      assert more > less
    end

    test "orders the console, the page and the annotations" do
      for format <- ~w(console html github) do
        out = report(~w(--format #{format} --min-worth 0)).out
        places = if format == "html", do: List.last(String.split(out, ~s("clones":[))), else: out
        assert [[first] | _] = Regex.scan(~r{lib/\w+\.ex(?=",|:|,)}, places)
        assert first == "lib/a.ex"
      end

      refute report(~w(--top 1 --min-worth 0)).out =~ "forwarders"
    end

    test "sets SARIF's level" do
      {:ok, sarif} = Homolog.Native.decode_json(report(~w(--format sarif --min-worth 0)).out)
      assert [%{"results" => results}] = sarif["runs"]
      assert Enum.map(results, & &1["level"]) == ~w(warning warning note note)
    end

    test "the gate takes what reaches --min-worth, and the summary counts the rest" do
      assert %{status: 0, out: out} = report(~w(--max-clones 1))
      assert out =~ "Left out 1 family of little worth."
      assert %{status: 1} = report(~w(--max-clones 1 --min-worth 0))
      assert %{status: 0} = report(~w(--min-worth 1))
      assert %{status: 2, err: err} = report(~w(--min-worth 1.5))
      assert err =~ "a number from 0 to 1"
    end

    test "sets the severity in the editor" do
      inside(mixed(), fn ->
        project = Homolog.LSP.Project.new(["lib"], min_worth: 0, cache: false)
        {project, :all} = Homolog.LSP.Project.refresh(project)

        severities = fn name ->
          uri = Homolog.LSP.Project.uri(project, name)
          for it <- Homolog.LSP.Project.diagnostics(project, uri), do: it[:severity]
        end

        assert {severities.("lib/a.ex"), severities.("lib/forwarders.ex")} == {[2], [3, 3]}
      end)
    end
  end
end
