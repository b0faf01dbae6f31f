defmodule Homolog.Clones.TemplatesTest do
  use ExUnit.Case

  import Homolog.Test.Markup
  import Homolog.Test.Project

  alias Homolog.Workspace

  @cases Path.expand("../../fixtures/templates", __DIR__)

  defp scan(files, options \\ []) do
    defaults = [config: false, cache: false, min_worth: 0]
    inside(files, fn -> Homolog.Clones.analyze(".", options ++ defaults) end)
  end

  defp places(%{clones: clones}) do
    for clone <- clones,
        do: {clone.type, for(it <- clone.fragments, do: "#{it.file}:#{it.line}-#{it.end_line}")}
  end

  defp type(copy), do: Enum.map(clones([page(card()), page(copy)]), & &1.type)

  describe "copies" do
    test "are found between a sigil and a file, at their true places" do
      report = scan(%{"a.ex" => module("A", page("<hr />\n" <> card())), "b.html.heex" => card()})

      assert places(report) == [type_i: ["a.ex:5-13", "b.html.heex:1-9"]]
      assert [%{fragments: [sigil, file], refusal: %{reason: :template}}] = report.clones
      assert %{column: 3, template: true, module: "A", function: "render/1"} = sigil
      assert %{column: 1, template: true, module: nil, source: source} = file
      assert source == card() and sigil.mass == file.mass and file.mass > 40
      assert report.files == %{"a.ex" => 16, "b.html.heex" => 9}
    end

    test "are identical whatever their layout and spelling" do
      respelled =
        card()
        |> String.replace(~s(class="card wide" id={@id}), ~s(id={@id}\n class='wide  card'))
        |> String.replace("{@kiln.name}", "<%!-- the name --%> <%= @kiln.name %>")
        |> String.replace(~r/<p :if=\{(.*?)\}(.*)/, "<%= if \\1 do %><p\\2<% end %>")
        |> String.replace(~r/<li :for=\{(.*?)\}(.*?<\/li>)/s, "<%= for \\1 do %><li\\2<% end %>")

      assert respelled =~ "<%= if" and respelled =~ "<%= for"
      assert type(respelled) == [:type_i]
    end

    test "are renamed with other assigns, variables, texts or values" do
      for {old, new} <- [
            {"@kiln", "@oven"},
            {~r/firing\b/, "f"},
            {"Cooling", "Off"},
            {"wide", "slim"}
          ],
          do: assert(type(String.replace(card(), old, new)) == [:type_ii])
    end

    test "are edited with another tag, attribute or expression" do
      for {old, new} <- [{"h2", "h3"}, {"<ul>", "<ul hidden>"}, {"@kiln.name", "f(@kiln.name)"}],
          do: assert(type(String.replace(card(), old, new)) == [:type_iii])
    end

    test "may be a run of siblings" do
      [_first | rest] = String.split(card(), "\n")
      run = rest |> Enum.drop(-1) |> Enum.join("\n")
      files = %{"a.heex" => "<.a />\n#{run}\n<.b />", "b.heex" => "<nav>\n\n#{run}\n</nav>"}
      assert places(scan(files, min_similarity: 1.0)) == [type_i: ["a.heex:2-8", "b.heex:3-9"]]
    end

    test "have code that only Elixir's parser reads, also in a file that it had to parse" do
      rare = String.replace(card(), ~r/firing\b/, "brûlé")
      files = %{"a.ex" => module("A", "@é 1\n" <> page("<br>\n" <> rare)), "b.heex" => card()}
      assert %{skipped: [], clones: [%{type: :type_ii}]} = scan(files)
    end

    test "are not looked for without templates" do
      files = %{"a.ex" => module("A", page(card())), "b.heex" => card(), "c.heex" => card()}
      assert %{clones: [], stats: %{files: 1}} = scan(files, templates: false)
    end
  end

  describe "worth" do
    for path <- Path.wildcard("#{@cases}/report/*.ex") do
      test "reports #{Path.basename(path, ".ex")}" do
        report = scan(%{"a.ex" => File.read!(unquote(path))}, min_worth: 0.5)
        assert [%{type: :type_ii, fragments: [%{template: true}, _]}] = report.clones
      end
    end

    for path <- Path.wildcard("#{@cases}/quiet/*.ex") do
      test "leaves out #{Path.basename(path, ".ex")}" do
        report = scan(%{"a.ex" => File.read!(unquote(path))}, min_worth: 0.5)
        assert report.clones == [] and report.stats.left_out > 0
      end
    end
  end

  describe "text that is not parsed" do
    for {sigil, options} <- [{"H", [templates: false]}, {"L", []}, {"E", []}, {"F", []}] do
      test "in ~#{sigil} matches only the same words" do
        function = &String.replace(page(&1), "~H", "~#{unquote(sigil)}")
        files = &%{"a.ex" => module("A", function.(card())), "b.ex" => module("B", function.(&1))}

        assert scan(files.(String.replace(card(), "i", "o")), unquote(options)).clones == []

        assert [_same] =
                 scan(files.(String.replace(card(), "\n", "\n ")), unquote(options)).clones
      end
    end

    test "in a script matches only the same words" do
      script =
        &"<script>\n#{String.duplicate("#{&1}(document.title, { retry: true });\n", 9)}</script>"

      assert scan(%{"a.heex" => script.("track"), "b.heex" => script.("count")}).clones == []
      assert [_same] = scan(%{"a.heex" => script.("track"), "b.heex" => script.("track")}).clones
    end

    test "is counted, if it is EEx or Surface" do
      files = Map.new(~w(a.html.eex b.leex c.sface), &{&1, card()})
      report = scan(Map.put(files, "d.ex", ~S|{~L"<b>", ~L"en", ~H"<b />"}|))
      assert %{clones: [], skipped: [], stats: %{files: 1, unread_templates: 4}} = report
    end

    test "leaves the statements before it to be found alone" do
      report = scan(%{"a.ex" => File.read!("#{@cases}/first_edition.ex")})
      assert places(report) == [type_i: ["a.ex:3-5", "a.ex:15-17"]]
    end
  end

  describe "a template that does not parse" do
    test "is named with its place, and the code around it is scanned" do
      broken = [page("<p>\n  <b>\n</p>"), page("<p>\n  {1 +\n  * 2}</p>")]
      a = module("A", Enum.join(broken ++ [small()], "\n"))

      report =
        scan(%{"a.ex" => a, "b.ex" => module("B", small()), "c.heex" => "\n<%= if a do %>"})

      assert [%{fragments: [%{file: "a.ex"}, _]}] = report.clones

      assert [
               %{file: "a.ex", line: 6, column: 3, reason: :syntax, message: tag},
               %{file: "a.ex", line: 13, reason: :syntax, message: "in a template: syntax" <> _},
               %{file: "c.heex", line: 2, column: 1}
             ] = report.skipped

      assert tag == "in a template: unexpected </p>: <b> is still open"
    end

    test "is named from the cache too, and fails --strict" do
      inside(%{"lib/a.ex" => module("A", page("<p>"))}, fn ->
        for _run <- 1..2 do
          assert %{status: 2, out: out, err: err} =
                   run(Mix.Tasks.Clones, ~w(lib --strict --cache-dir c))

          assert err =~ "lib/a.ex:4:3: skipped: in a template: <p> is not closed"
          assert out =~ "Skipped 1 template."
        end
      end)
    end

    test "may be one that LiveView before 1.0 reads, where braces are text" do
      lock = &~s(%{"phoenix_live_view": {:hex, :phoenix_live_view, "#{&1}", "", [:mix], []}})
      files = &%{"mix.lock" => lock.(&1), "a.heex" => "<code>{{ <%= @name %> }}</code>"}
      assert [%{line: 1}] = scan(files.("1.0.0")).skipped
      assert scan(files.("0.20.17")).skipped == []
    end
  end

  test "a comment silences the markup that it names" do
    silenced = fn text ->
      scan(%{"a.ex" => module("A", page(text)), "b.heex" => card()}).clones == []
    end

    assert silenced.("<%!-- homolog:disable-for-next-line --%>\n<%!-- why --%>\n\n" <> card())
    assert silenced.("<!-- homolog:disable-for-lines:1 -->\n" <> card())
    assert silenced.("<%!--\n  On purpose.\n  homolog:disable-for-lines:1\n--%>\n" <> card())
    assert silenced.("<% # credo:disable-for-next-line %>\n" <> card())
    assert silenced.(card() <> "\n<%!--\n  homolog:disable-for-this-file\n--%>")

    assert silenced.(
             String.replace(card(), "\n", "") <> "\n<%# homolog:disable-for-previous-line %>"
           )

    refute silenced.("<%!-- homolog:disable-for-next-line --%>\n<hr />\n" <> card())
    refute silenced.("<p># homolog:disable-for-next-line</p>\n" <> card())
  end

  test "a workspace follows templates of each kind as a new scan would" do
    inside(%{"lib/a.heex" => card()}, fn ->
      workspace = Workspace.open("lib", config: false, cache: false)

      for {path, text} <- [
            {"lib/b.ex", module("B", page(card()))},
            {"lib/c.eex", card()},
            {"lib/b.ex", module("B", page("<p>") <> "\n" <> page(card()))},
            {"lib/a.heex", "<p"},
            {"lib/a.heex", String.replace(card(), "h2", "h1")},
            {"lib/c.eex", nil}
          ] do
        if text, do: Workspace.put(workspace, path, text), else: Workspace.delete(workspace, path)
        if text, do: File.write!(path, text), else: File.rm!(path)

        assert Workspace.report(workspace) ==
                 Homolog.Clones.analyze("lib", config: false, cache: false)
      end

      assert [%{type: :type_iii}] = Workspace.report(workspace).clones
    end)
  end

  describe "a baseline" do
    defp gate(flags \\ []),
      do: run(Mix.Tasks.Clones, ~w(lib --baseline accepted.json --cache-dir c) ++ flags)

    test "accepts markup through renaming, and fails a paste" do
      inside(%{"lib/a.heex" => card(), "lib/b.ex" => module("B", page(card()))}, fn ->
        assert %{status: 0} = gate(["--update-baseline"])
        File.write!("lib/a.heex", String.replace(card(), ["@kiln", "wide"], &(&1 <> "r")))
        assert %{status: 0} = gate()
        File.write!("lib/c.heex", card())
        assert %{status: 1} = gate()
      end)
    end

    # first_edition.json is what version 0.1.0 wrote for first_edition.ex, with its templates blanked.
    test "of the first edition has markup as a notice, and still fails a paste of code" do
      code = File.read!("#{@cases}/first_edition.ex")
      files = %{"lib/a.ex" => code, "lib/b.heex" => card(), "lib/c.heex" => card()}

      inside(Map.put(files, "accepted.json", File.read!("#{@cases}/first_edition.json")), fn ->
        for _cold_and_cached <- 1..2 do
          assert %{status: 0, out: out} = gate(~w(--min-worth 0))
          assert out =~ "accepts 1 other clone" and out =~ "1 notice for"
          refute out =~ "stale"
        end

        File.write!("lib/d.ex", code)
        assert %{status: 1} = gate()
      end)
    end

    test "of the second edition has markup as a notice" do
      baseline = ~s({"schema_version": 1, "edition": 2, "clones": []})

      inside(%{"lib/a.heex" => card(), "lib/b.heex" => card(), "accepted.json" => baseline}, fn ->
        assert %{status: 0, out: "Notice: 2 copies" <> _} = gate()
        for name <- ~w(C D), do: File.write!("lib/#{name}.ex", module(name, small()))
        assert %{status: 1} = gate()
      end)
    end
  end

  test "explain says which template is not read, and takes a file with a broken one" do
    files = %{
      "a.heex" => card(),
      "b.eex" => card(),
      "c.ex" => module("C", page(card()) <> "\n" <> page("<p>"))
    }

    inside(files, fn ->
      assert %{status: 0} = run(Mix.Tasks.Clones.Explain, ~w(a.heex:1 c.ex:4))

      assert %{status: 2, err: "error: b.eex: not read" <> _} =
               run(Mix.Tasks.Clones.Explain, ~w(a.heex:1 b.eex:1))
    end)
  end

  test "each format and explain show markup, as text" do
    edited = String.replace(card(), "Cooling", "<script>alert(1)</script>")

    inside(%{"lib/a.heex" => card(), "lib/b.ex" => module("B", page(edited))}, fn ->
      for format <- ~w(console json sarif github html) do
        assert %{status: 1, out: out} = run(Mix.Tasks.Clones, ~w(lib --format #{format}))
        assert out =~ "lib/a.heex" and (format == "console" or not (out =~ "<script>alert"))
      end

      assert %{status: 0, out: out} =
               run(Mix.Tasks.Clones.Explain, ~w(lib/a.heex:1 lib/b.ex:4 lib))

      assert out =~ "Reported as part of" and out =~ "class names in common: 6"
      assert %{status: 1, out: out, err: err} = run(Mix.Tasks.Clones, ~w(lib --fix))
      assert out <> err =~ "its module is not known"
      assert File.read!("lib/a.heex") == card()
    end)
  end
end
