defmodule Homolog.Refactor.ComponentsTest do
  use ExUnit.Case, async: false

  import Homolog.Test.Fixes
  import Homolog.Test.Project, only: [inside: 2, module: 2, run: 2]

  @table """
  <section id="firings" class="card wide">
    <h2 class="title">TITLE</h2>
    <p :if={@cooling?} class="note">{@advice}</p>
    <table class="log">
      <thead>
        <tr>
          <th>Day</th>
          <th>Degrees</th>
          <th>Cone</th>
          <th>Hours</th>
          <th>Shelves</th>
          <th>Potter</th>
          <th>Notes</th>
        </tr>
      </thead>
      <tbody>
        <tr :for={firing <- @ROWS} class="row">
          <td><.link href={"/log/\#{firing.day}"}>{firing.day}</.link></td>
          <td>{Float.round(firing.degrees, 1)}</td>
          <td>{firing.cone}</td>
        </tr>
      </tbody>
    </table>
    <footer data-kind=KIND>
      <span>In all</span>
      TOTAL
    </footer>
  </section>\
  """

  # It makes the functions around the copies unlike.
  @menu Enum.map_join(
          ~w(a b i u em dd dt q s h3 h4 h5),
          &~s(<#{&1} lang="en" dir="ltr">{@cooling?}</#{&1}>\n)
        )

  @first %{"TITLE" => "Bisque", "ROWS" => "bisques", "KIND" => ~s("low"), "TOTAL" => "<b>1</b>"}
  @second %{"TITLE" => "Glaze", "ROWS" => "glazes", "KIND" => ~s("high"), "TOTAL" => "<b>1</b>"}

  defp markup(parts), do: String.replace(@table, Map.keys(parts), &parts[&1])

  defp function(name, markup),
    do:
      ~s(def #{name}\(assigns\) do\n  ~H"""\n  #{String.replace(markup, "\n", "\n  ")}\n  """\nend)

  defp page(name, functions, header \\ "use Phoenix.Component"),
    do: format(module(name, Enum.join([header | functions], "\n\n")))

  defp copies(first, second, around \\ &"<main>\n#{&1}\n</main>") do
    [
      function("one", @menu <> around.(markup(Map.merge(@first, first)))),
      function("two", markup(Map.merge(@second, second)))
    ]
  end

  defp together(first \\ %{}, second \\ %{}), do: [page("Sample.A", copies(first, second))]

  defp apart(first \\ %{}, second \\ %{}) do
    [one, two] = copies(first, second)
    [page("Sample.A", [one]), page("Sample.B", [two])]
  end

  defp refusals(sources) do
    {fixer, _texts} = fix(sources, into: "Sample.Parts")
    for clone <- fixer.left, fixer.fixed == [], uniq: true, do: clone.refusal.reason
  end

  test "copies in one module become a private component, with an attribute for each input" do
    assert {%{left: []}, [text]} = fix(together())

    assert text =~ """
             attr(:cooling?, :any, required: true)
             attr(:advice, :any, required: true)
             attr(:items, :any, required: true)
             attr(:data_kind, :string, required: true)
             slot(:inner_block, required: true)

             defp firings_card(assigns) do
           """

    assert text =~ ~s(<h2 class="title">{render_slot\(@inner_block\)}</h2>)
    assert text =~ ~s(items={@glazes}) and text =~ ~s(data_kind="high")
  end

  test "the `use` that Phoenix generates need not be among the scanned files" do
    fixed = &elem(fix([page("Sample.A", copies(%{}, %{}), &1)]), 0).fixed
    assert {[_], []} = {fixed.("use SampleWeb, :live_view"), fixed.("use Unknown")}
  end

  test "an assign that is read only now and then may be missing" do
    assert {_fixer, [text]} = fix(together())
    assert text =~ "cooling?={@cooling?}" and text =~ "advice={assigns[:advice]}"
  end

  test "copies in two modules need a module for both" do
    assert {%{left: [%{refusal: %{reason: :needs_into}}]}, _same} = fix(apart())
    assert {_fixer, [one, _two, shared]} = fix(apart(), into: "Sample.Parts")
    assert one =~ "<Sample.Parts.firings_card" and shared =~ "\n  use Phoenix.Component\n"
  end

  test "a template file gives its markup to the module that embeds it" do
    files = %{
      "lib/pages.ex" => page("Pages", [], ~s(use Phoenix.Component\nembed_templates "pages/*")),
      "lib/pages/one.html.heex" => markup(@first) <> "\n",
      "lib/pages/two.html.heex" => "<hr />\n" <> markup(@second) <> "\n"
    }

    inside(files, fn ->
      assert %{status: 0} = run(Mix.Tasks.Clones, ~w(lib --fix --no-cache))
      assert File.read!("lib/pages.ex") =~ "defp firings_card(assigns)"
      assert File.read!("lib/pages/two.html.heex") =~ ~r/\A<hr \/>\n<\.firings_card/
    end)
  end

  test "markup stays where a component would render something else" do
    total = &apart(%{"TOTAL" => &1}, %{"TOTAL" => &1})
    assert refusals(total.("<pre>a\n b</pre>")) == [:layout]
    assert refusals([page("Sample.A", copies(%{}, %{}, &"<pre>\n#{&1}\n</pre>"))]) == [:layout]
    assert refusals([page("Sample.A", copies(%{}, %{}, &"<main>\n#{&1}.\n</main>"))]) == [:layout]

    assert refusals(apart(%{"TOTAL" => "<pre>a  b</pre>"}, %{"TOTAL" => "<pre>a b</pre>"})) == [
             :layout
           ]

    assert refusals(total.(~s(<b title={"a\n b"}>1</b>))) == [:layout]
    assert refusals(apart(%{"TOTAL" => "<b>1</b><!--[if mso]-->"})) == [:other_shape]
    assert refusals(total.("{inspect(assigns)}")) == [:environment]
    assert refusals(total.("<.own />")) == [:module_bound]
    assert refusals(apart(%{"KIND" => ~s("it's")})) == [:macro_argument_differs]
    lazy = &%{"TOTAL" => "<b :if={@cooling?} title={@kiln.#{&1}}>1</b>"}
    {_fixer, [text | _]} = fix(apart(lazy.("left"), lazy.("right")), into: "Sample.Parts")
    assert text =~ lazy.("left")["TOTAL"]
  end

  test "a variable that LiveView lets outlive its tag stays with what reads it" do
    parts = %{"TOTAL" => "<% tone = @advice %>"}

    for {read, stays?} <- [{"{tone}", true}, {"", false}] do
      {_fixer, [text]} =
        fix([page("Sample.A", copies(parts, parts, &"<main>\n#{&1}\n</main>#{read}"))])

      assert length(Regex.scan(~r/tone =/, text)) == if(stays?, do: 2, else: 1)
    end
  end

  test "the root of a stateful component stays a tag" do
    [one, two] = copies(%{}, %{})

    sources =
      &[
        page("Sample.A", [one]),
        page("Sample.B", [String.replace(two, "def two", "def render")], "use #{&1}")
      ]

    assert {refusals(sources.("Phoenix.LiveComponent")), refusals(sources.("Phoenix.LiveView"))} ==
             {[:no_expression], []}
  end

  @tag :live_view
  test "LiveView renders the same HTML before and after" do
    row = "[%{day: 1, degrees: 999.95, cone: \"<6>\"}]"

    differences = [
      {%{}, %{}},
      {%{"TITLE" => "Tom &amp; Jerry's"}, %{"TITLE" => "{@cooling?}"}},
      {%{"KIND" => "{@cooling?}"}, %{"TOTAL" => "<i>{@bisques |> length()}</i> or so"}}
    ]

    for {first, second} <- differences,
        {sources, other} <- [{together(first, second), "A"}, {apart(first, second), "B"}] do
      code = """
      for function <- [&Sample.A.one/1, &Sample.#{other}.two/1], more <- [[cooling?: false], [cooling?: true, advice: "a & b"]] do
        assigns = Enum.into(more, %{bisques: #{row}, glazes: [], __changed__: nil})
        html = assigns |> function.() |> Phoenix.HTML.Safe.to_iodata() |> IO.iodata_to_binary()
        Enum.join(String.split(html), " ")
      end
      """

      assert {%{fixed: [_ | _]}, fixed} = fix(sources, into: "Sample.Parts")
      assert %{value: {["<a lang" <> _ | _], _}} = before = probe(sources, code)
      assert probe(fixed, code) == before
    end
  end
end
