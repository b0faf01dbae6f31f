defmodule Homolog.Clones.FormatTest do
  use ExUnit.Case

  import Homolog.Test.Project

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

  test "code cannot leave the page's data" do
    page = render("html")
    assert length(:binary.matches(page, "</script>")) == 2
    refute page =~ "<img"
  end

  @tag :chromium
  test "a browser shows the copies as text, with what differs marked" do
    folder = write(%{"report.html" => render("html")})
    flags = ~w(--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom)

    assert {dom, 0} =
             System.cmd(
               "chromium",
               flags ++ ["--user-data-dir=#{folder}/profile", "file://#{folder}/report.html"],
               stderr_to_stdout: true
             )

    assert [_, shown] = Regex.run(~r/<section id="detail"(.*?)<\/main>/s, dom)
    assert shown =~ "A.overdue/2"
    assert shown =~ ~r/<mark[^>]*>(<span[^>]*>)?"?desc/
    assert String.replace(shown, ~r/<[^>]*>/, "") =~ "&lt;/script&gt;&lt;img"
    assert dom =~ "<title>Duplicated code</title>"
  end
end
