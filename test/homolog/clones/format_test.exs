defmodule Homolog.Clones.FormatTest do
  use ExUnit.Case

  import Homolog.Test.Project

  alias Homolog.Test.Git

  @markup "</script><img src=x onerror=document.title='run'><!--"
  @code String.replace(small(), ":desc", ~s("#{@markup}\e[2J"))
  @plain String.replace(small(), ":desc", ~s("desc"))
  @name "lib/a,b::c\n::error::<i>\e.ex"
  @files %{@name => module("A", @code), "lib/b.ex" => module("B", @plain), "lib/c.ex" => ")"}

  defp render(format),
    do: inside(@files, fn -> run(Mix.Tasks.Clones, ["lib", "--format", format]).out end)

  test "annotations have one line each, whatever a file is called" do
    assert [first, second, skipped] = String.split(render("github"), "\n", trim: true)

    assert first =~
             ~r/\A::warning file=lib\/a%2Cb%3A%3Ac%0A%3A%3Aerror%3A%3A<i>[^,:]+,line=2,endLine=7,title=Clone \w+::Dup/

    assert second =~ ~r/\A::warning file=lib\/b.ex,line=2,.*also in lib\/a,b/
    assert skipped =~ "::notice file=lib/c.ex,line=1,"
    refute first <> second =~ "\e"
  end

  test "SARIF relates the copies, and its fingerprints outlive a move" do
    results = fn files ->
      out = inside(files, fn -> run(Mix.Tasks.Clones, ~w(lib --format sarif)).out end)
      assert {:ok, %{"version" => "2.1.0", "runs" => [run]}} = Homolog.Native.decode_json(out)
      run["results"]
    end

    assert [first, second] = results.(@files)
    assert [%{"physicalLocation" => place}] = first["locations"]
    assert [%{"physicalLocation" => ^place}] = second["relatedLocations"]
    assert URI.decode(place["artifactLocation"]["uri"]) == @name
    assert %{"startLine" => 2, "endLine" => 7} = place["region"]
    assert first["partialFingerprints"] != second["partialFingerprints"]

    moved = results.(Map.update!(@files, "lib/b.ex", &("\n\n" <> &1)))

    assert Enum.map(moved, & &1["partialFingerprints"]) ==
             Enum.map([first, second], & &1["partialFingerprints"])
  end

  test "SARIF has what GitHub asks for" do
    files = %{"a.ex" => ~s(@x "😀é"; ) <> small(), "b [1].ex" => small()}
    out = inside(files, fn -> run(Mix.Tasks.Clones, ~w(. --format sarif)).out end)

    assert {:ok, %{"runs" => [%{"results" => [first, _]} = run]}} =
             Homolog.Native.decode_json(out)

    for rule <- run["tool"]["driver"]["rules"],
        do: assert(%{"fullDescription" => %{"text" => _}, "help" => %{"text" => _}} = rule)

    assert first["message"]["text"] =~ ~S"also in [b \[1\].ex:1](1)"
    assert [%{"id" => 1}] = first["relatedLocations"]
    assert run["columnKind"] == "utf16CodeUnits"
    assert hd(first["locations"])["physicalLocation"]["region"]["startColumn"] == 11
  end

  test "SARIF stops at the number of results that GitHub takes, and says so" do
    %{clones: [clone]} = report = Homolog.Clones.analyze(write(@files))
    report = %{report | clones: List.duplicate(clone, 12_501)}
    out = Homolog.Clones.Format.SARIF.render(report, %{clone.id => [{0, 3}, {0, 3}]})
    out = IO.iodata_to_binary(out)
    assert length(:binary.matches(out, ~s("ruleId"))) == 25_000
    assert out =~ "2 more results were left out"
  end

  test "Code Quality has GitLab's keys, and fingerprints that differ and outlive a move" do
    entries = fn files ->
      out = inside(files, fn -> run(Mix.Tasks.Clones, ~w(lib --format gitlab)).out end)
      with {:ok, entries} <- Homolog.Native.decode_json(out), do: entries
    end

    assert [first, second] = entries.(@files)

    assert %{
             "check_name" => "homolog/type_ii",
             "severity" => "minor",
             "description" => "Dup" <> _
           } = second

    assert second["location"] == %{"path" => "lib/b.ex", "lines" => %{"begin" => 2, "end" => 7}}
    assert first["fingerprint"] != second["fingerprint"]
    assert [_, moved] = entries.(Map.update!(@files, "lib/b.ex", &("\n\n" <> &1)))
    assert moved["fingerprint"] == second["fingerprint"]
    assert entries.(%{"lib/a.ex" => small()}) == []
  end

  test "a host gets paths from the top of the repository" do
    files = for name <- ~w(a b), do: {"services/depot/lib/#{name}.ex", small()}

    Git.in_repository(files, fn ->
      for format <- ~w(github gitlab sarif) do
        out =
          File.cd!("services/depot", fn ->
            run(Mix.Tasks.Clones, ["--format", format, "lib"]).out
          end)

        assert Enum.uniq(Regex.scan(~r/[\w\/]*a\.ex/, out)) == [["services/depot/lib/a.ex"]]
      end
    end)
  end

  test "GitHub gets the new copy first, and all copies in the job's summary" do
    Git.in_repository(for(n <- 10..21, do: {"lib/#{n}.ex", small()}), fn ->
      run(Mix.Tasks.Clones, ~w(lib --baseline accepted.json --update-baseline))
      change(%{"lib/z|*.ex" => small()})

      for gate <- [~w(--since HEAD), ~w(--baseline accepted.json)] do
        File.write!("summary.md", "Before.\n")
        scan = fn -> run(Mix.Tasks.Clones, ~w(lib --format github) ++ gate).out end

        assert "::warning file=lib/z|*.ex," <> _ =
                 with_env([{"GITHUB_STEP_SUMMARY", "summary.md"}], scan)

        assert "Before.\n" <> summary = File.read!("summary.md")
        assert length(Regex.scan(~r/\.ex:1/, summary)) == 13
        assert summary =~ "lib/z&#124;&#42;.ex:1 **(new)**"
      end
    end)
  end

  test "code cannot leave the page's data" do
    page = render("html")
    assert length(:binary.matches(page, "</script>")) == 2
    refute page =~ "<img"
  end

  @tag :chromium
  test "a browser shows the copies as text, with what differs marked" do
    dom = Homolog.Test.Browser.dom(render("html"))
    assert [_, shown] = Regex.run(~r/<section id="detail"(.*?)<\/main>/s, dom)
    assert shown =~ "A.overdue/2"
    assert shown =~ ~r/<mark[^>]*>(<span[^>]*>)?"?desc/
    assert String.replace(shown, ~r/<[^>]*>/, "") =~ "&lt;/script&gt;&lt;img"
    assert dom =~ "<title>Duplicated code</title>"
  end
end
