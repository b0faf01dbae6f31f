defmodule Mix.Tasks.Clones.HistoryTest do
  use ExUnit.Case

  import Homolog.Test.Git
  import Homolog.Test.Project

  @taxed String.replace(large(), "0.2", "0.25")
  @fixed String.replace(@taxed, "== 0", "<= 0")

  # Each is a subject and its changes.
  @commits [
    {"Paste", %{"lib/b.ex" => module("B", large())}},
    {"Notes", %{"notes.txt" => "a"}},
    {"Raise the tax", %{"lib/a.ex" => module("A", @taxed), "lib/b.ex" => module("B", @taxed)}},
    {"Break it", %{"lib/a.ex" => "("}},
    {"Comment", %{"lib/a.ex" => module("A", "# Pays.\n@unit :kg\n\n#{@taxed}")}},
    {"Move", %{"lib/b.ex" => nil, "lib/shop/é c.ex" => module("C", "require Logger\n#{@taxed}")}},
    {"Fix <b>one</b>\e", %{"lib/shop/é c.ex" => module("C", "require Logger\n#{@fixed}")}},
    {"Paste again", %{"lib/z.ex" => module("Z", @taxed)}}
  ]

  defp with_commits(job) do
    in_repository(%{"lib/a.ex" => module("A", large())}, fn ->
      for {subject, changes} <- @commits do
        change(changes)
        git(~w(add -A))
        git(["commit", "-qm", subject])
      end

      job.()
    end)
  end

  defp history(arguments), do: run(Mix.Tasks.Clones.History, arguments ++ ["lib"])

  # With each commit's subject in place of its id.
  defp json(arguments) do
    assert %{status: 0, out: out} = history(arguments ++ ~w(--format json))
    {:ok, %{"commits" => commits}} = Homolog.Native.decode_json(out)

    named =
      Enum.reduce(commits, out, &String.replace(&2, &1["id"], String.slice(&1["subject"], 0, 13)))

    with {:ok, json} <- Homolog.Native.decode_json(named), do: json
  end

  test "tells when each copy came, and how they changed, through a move and a broken commit" do
    with_commits(fn ->
      assert %{"schema_version" => 1, "reach" => "root", "families" => [family]} = json([])
      assert %{"pasted" => "Paste", "changed_together" => 1, "changed_apart" => 1} = family

      assert Enum.map(family["copies"], &{&1["file"], &1["added"]}) ==
               [{"lib/shop/é c.ex", "Paste"}, {"lib/a.ex", "change"}, {"lib/z.ex", "Paste again"}]

      assert family["changes"] == [
               %{"commit" => "Raise the tax", "edited" => [0, 1], "unchanged" => []},
               %{"commit" => "Fix <b>one</b", "edited" => [0], "unchanged" => [1]}
             ]
    end)
  end

  test "has for each commit what a scan of it gives" do
    with_commits(fn ->
      commits = json([])["commits"]
      assert length(commits) == 9

      for {commit, back} <- Enum.with_index(Enum.reverse(commits)) do
        git(~w(checkout -q main~#{back}))
        stats = Homolog.Clones.analyze("lib").stats

        for key <- ~w(lines clones duplicated_lines duplicated_percent)a,
            do: assert(commit["#{key}"] == stats[key])
      end
    end)
  end

  test "reads git's objects alone, and leaves the checkout as it is" do
    with_commits(fn ->
      clean = json([])
      change(%{"lib/a.ex" => nil, "lib/new.ex" => large()})
      status = git(~w(status --porcelain))
      assert json([]) == clean
      assert git(~w(status --porcelain)) == status
    end)
  end

  test "takes a range, and follows first parents only" do
    with_commits(fn ->
      assert %{"reach" => "range", "commits" => [_, _], "families" => [family]} =
               json(["HEAD~3..HEAD~1"])

      assert %{"pasted" => nil, "changed_together" => 0, "changed_apart" => 1} = family

      git(~w(checkout -q -b topic))
      commit(%{"lib/zz.ex" => large()})
      commit()
      git(~w(checkout -q main))
      git(~w(merge -q --no-ff -m Merge topic))
      assert %{"commits" => [_merge], "families" => [%{"copies" => copies}]} = json(["HEAD~1.."])
      assert Enum.map(copies, & &1["added"]) == [nil, nil, nil, "Merge"]
    end)
  end

  test "the console has a chart, and names the commits that edited only some copies" do
    with_commits(fn ->
      assert %{status: 0, out: "Duplicated lines over 9 commits\n" <> out} = history([])

      assert out =~
               ~r/Pasted in \w{8} [\d-]{10}  Paste\n  1 commit edited all copies, and 1 only some:\n/

      assert out =~ "Fix <b>one</b>\\u{1B}\n      only lib/shop/é c.ex:3\n"
    end)
  end

  test "a shallow clone says how far it could see" do
    origin = with_commits(&File.cwd!/0)

    inside(%{}, fn ->
      git(~w(clone -q --depth 3 file://#{origin} .))
      assert history([]).out =~ "This clone is shallow: it sees 3 commits"
      assert %{"reach" => "shallow", "families" => [%{"pasted" => nil}]} = json([])
    end)
  end

  test "the status is 2 when there is nothing to replay" do
    with_commits(fn ->
      for {arguments, message} <- [
            {["nowhere"], "names no commits"},
            {["HEAD..HEAD"], "names no commits"},
            {~w(HEAD --format sarif), "no format sarif"},
            {~w(HEAD --ignore lib), "nothing to scan"}
          ] do
        assert %{status: 2, err: err} = history(arguments)
        assert err =~ message
      end
    end)
  end

  @tag :chromium
  test "the page draws the chart and a timeline, with subjects as text" do
    dom = with_commits(fn -> Homolog.Test.Browser.dom(history(~w(HEAD --format html)).out) end)
    assert [_, shown] = Regex.run(~r/<section id="history"(.*?)<\/main>/s, dom)
    assert [_, points] = Regex.run(~r/<polyline points="(.*?)"/, shown)
    assert length(String.split(points)) == 9

    assert Enum.frequencies(Regex.scan(~r/<circle class="(\w+)"/, shown, capture: :all_but_first)) ==
             %{["added"] => 3, ["together"] => 2, ["apart"] => 1}

    assert shown =~ "Fix &lt;b&gt;one"
  end
end
