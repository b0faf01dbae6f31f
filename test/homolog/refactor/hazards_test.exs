defmodule Homolog.Refactor.HazardsTest do
  # Code whose meaning is not what it seems. Each case runs before and after, as loose files and as a
  # Mix project, and its twin without the hazard is fixed.
  use ExUnit.Case, async: false

  @moduletag timeout: 300_000

  import Homolog.Test.Fixes
  import Homolog.Test.Project, only: [inside: 2, module: 2, run: 2]

  @steps "|> Enum.uniq()\n|> Enum.sort()\n|> Enum.map(fn it -> {it, it * 2 + 1} end)\n|> Enum.reverse()\n|> Enum.with_index()\n"

  @macros """
  defmodule Sample.Macros do
    defmacro __using__(:fallback), do: quote(do: @before_compile(Sample.Macros))

    defmacro __using__(:minus),
      do: quote(do: (import Kernel, except: [-: 2]; import Sample.Macros, only: [-: 2]))

    defmacro __before_compile__(_), do: quote(generated: true, do: def(route(_, _), do: :fallback))
    defmacro fits(value, pattern), do: quote(do: match?(unquote(pattern), unquote(value)))
    defmacro sigil_Y(_text, _modifiers), do: quote(do: var!(assigns))
    def left - right, do: max(Kernel.-(left, right), 0)
    def build_ranks(_items), do: :imported
  end
  """

  defp pair(header, body),
    do: for(name <- ~w(A B), do: module("Sample.#{name}", "#{header}\n#{body}"))

  defp twice(header, body, holes) do
    functions =
      for {name, hole} <- Enum.zip(~w(one two), holes),
          do: "def #{name}(items) do\n#{String.replace(body, "HOLE", hole)}\nend"

    [module("Sample.A", Enum.join([header | functions], "\n\n"))]
  end

  defp routes do
    for tag <- ~w(up down),
        into: "",
        do: "def route(:#{tag}, items) do\nitems\n#{@steps}|> Enum.map(&{:#{tag}, &1})\nend\n"
  end

  # Gives the refusals, or the fixed text. The probe must give the same before and after.
  defp outcome(sources, code) do
    sources = Enum.map([@macros | sources], &format/1)
    {fixer, loose} = fix(sources, into: "Sample.Shared", min_worth: 0)
    files = Map.new(Enum.with_index(sources), fn {text, number} -> {"lib/#{number}.ex", text} end)

    compiled =
      inside(Map.put(files, "mix.exs", mix_file(:sample)), fn ->
        refute run(
                 Mix.Tasks.Clones,
                 ~w(lib --fix --into Sample.Shared --min-mass 15 --min-worth 0 --no-cache)
               ).err =~
                 "withdrawn"

        Enum.map(Path.wildcard("lib/**/*.ex"), &File.read!/1)
      end)

    before = probe(sources, code)
    assert {_value, _binding} = before.value
    refute before.warned?
    assert {probe(loose, code), probe(compiled, code)} == {before, before}

    if fixer.fixed == [],
      do: Enum.uniq(Enum.map(fixer.left, & &1.refusal.reason)),
      else: Enum.join(loose)
  end

  defp fixable?(sources),
    do:
      match?(
        {%{fixed: [_ | _]}, _},
        fix(Enum.map([@macros | sources], &format/1), into: "Sample.Shared", min_worth: 0)
      )

  test "clauses that a hook appends are not hidden" do
    text =
      outcome(
        pair("use Sample.Macros, :fallback", routes()),
        "for m <- [Sample.A, Sample.B], t <- [:up, :other], do: m.route(t, [1])"
      )

    assert text =~ "def route(:down, items) do"
  end

  test "clauses that a `for` writes are not hidden" do
    generated =
      "for {tag, n} <- [left: 1] do\ndef route(unquote(tag), _items), do: unquote(n)\nend"

    sources = [
      module(
        "Sample.A",
        String.replace(routes(), "route(", "route_all(") <> routes() <> generated
      )
    ]

    assert outcome(sources, "for t <- [:up, :left], do: Sample.A.route(t, [1])") =~
             "def route(:up, items) do"
  end

  test "a local function does not make an imported macro of its name a function" do
    body = &"items\n#{@steps}|> Enum.filter(fn item -> #{&1} end)"
    header = "import Sample.Macros, only: [fits: 2], warn: false\ndef fits(item), do: item"
    sources = twice(header, body.("fits(item, {HOLE, _})"), ~w(1 2))
    assert outcome(sources, "{Sample.A.one([1, 2]), Sample.A.two([1, 2])}") == [:unknown_macro]
    assert fixable?(twice(header, body.("fits({item, HOLE})"), ~w(1 2)))
  end

  test "a lazy operator is lazy with its module too" do
    holes = [~s|File.read!("absent")|, ~s|System.fetch_env!("ABSENT")|]
    sources = twice("", "Kernel.||(items, HOLE)\n#{@steps}|> Enum.map(&inspect/1)", holes)
    result = outcome(sources, "{Sample.A.one([1]), Sample.A.two([1])}")
    assert result =~ "Kernel.||(items, File.read!"
  end

  test "a new function does not take the name of an import" do
    body = "ranks =\nitems\n#{@steps}\nHOLE"

    sources =
      twice("import Sample.Macros, except: [-: 2]", body, [
        "length(ranks)",
        "{build_ranks(ranks)}"
      ])

    refute outcome(sources, "{Sample.A.one([1]), Sample.A.two([1])}") =~ "defp build_ranks"

    assert {_, [text]} =
             fix(Enum.map(twice("", body, ["length(ranks)", "{hd(ranks)}"]), &format/1),
               min_worth: 0
             )

    assert text =~ "defp build_ranks"
  end

  test "code that needs an optional dependency stays under its condition" do
    modules = pair("", "def wrap(items) do\nitems\n#{@steps}|> Enum.map(&%Absent{item: &1})\nend")
    sources = ["if Code.ensure_loaded?(Absent) do\n#{Enum.join(modules)}end"]
    assert outcome(sources, ":ok") == [:module_bound]
    assert fixable?(modules)
  end

  test "a sigil that reads a variable still sees its new value" do
    body = "assigns = items\nassigns =\nassigns\n#{@steps}\nHOLE"

    sources =
      twice("import Sample.Macros, only: [sigil_Y: 2]", body, [
        ~S|~Y""|,
        ~S|if(items, do: [~Y"", 1])|
      ])

    result = outcome(sources, "{Sample.A.one([2, 1]), Sample.A.two([2, 1])}")
    assert result == [:unknown_macro]
  end

  test "a struct's update stays with the pattern that matched it" do
    update = "%URI{\nuri\n| path:\nuri.path\n|> Path.split()\n#{@steps}|> inspect()\n}"

    functions =
      for head <- ["one(%URI{} = uri)", "two(%URI{} = uri, _)"],
          do: "def #{head} do\n#{update}\nend\n"

    result =
      outcome([module("Sample.A", Enum.join(functions))], "Sample.A.two(URI.parse(\"/a\"), 1)")

    assert result == [:struct_update]
  end

  test "an operator that a `use` replaces keeps its meaning" do
    body = "def less(items) do\nitems\n|> Enum.map(&(&1 - 5))\n#{@steps}end"

    assert outcome(
             pair("use Sample.Macros, :minus", body),
             "{Sample.A.less([1]), Sample.B.less([9])}"
           ) == [:module_bound]

    assert fixable?(pair("", body))
  end

  test "an alias that only the removed copy used goes too" do
    body = "items\n|> Enum.map(&HOLE.build_ranks/1)\n#{@steps}"

    text =
      outcome(
        twice("alias Sample.Macros", body, ["Sample.Macros", "Macros"]),
        "{Sample.A.one([1]), Sample.A.two([1])}"
      )

    refute text =~ "alias"
  end

  test "a comment for Credo stays above its line" do
    comment = "# credo:disable-for-next-line"
    body = "ranks =\nitems\n#{@steps}\nHOLE\nEnum.map(ranks, &String.to_atom(inspect(&1)))"

    assert outcome(twice("", body, ["", comment]), "Sample.A.two([1])") =~
             ~r/#{comment}\n +Enum.map\(ranks/
  end
end
