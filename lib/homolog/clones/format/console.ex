defmodule Homolog.Clones.Format.Console do
  @moduledoc false
  # The report for people.

  import Homolog.Terminal, only: [count: 2, count: 3, inert: 1]

  alias Homolog.Clones.{Clone, Finding, Fragment, Report}
  alias Homolog.Clones.Format.{Advice, Drift, Parts, Snippet, Summary, Worth}

  @numerals [type_i: "I", type_ii: "II", type_iii: "III"]
  @statuses [new: "New", grown: "Grown", old: "Old"]
  @max_places 8
  @max_parts 4
  @max_lines 12
  @max_width 120

  @doc "The clones of `report`, which may be only the first ones, and the summary of all."
  @spec render(Report.t(), Report.types(), boolean()) :: IO.chardata()
  def render(%Report{} = report, types, color?) do
    clones = for clone <- Finding.by_rank(report.clones), do: clone(clone, color?)
    notices = for notice <- Finding.by_rank(report.notices), do: notice(notice)

    IO.ANSI.format(
      [clones, notices, Enum.map(report.drift, &Drift.render/1), Summary.render(report, types)],
      color?
    )
  end

  @doc "One line that says what kind of clone this is."
  @spec heading(Clone.t()) :: IO.ANSI.ansidata()
  def heading(%Clone{} = clone) do
    copies = count(length(clone.fragments), "copy", "copies")

    [
      :bright,
      if(clone.status, do: "#{@statuses[clone.status]}: ", else: ""),
      copies,
      ", ",
      kind(clone),
      :reset,
      :faint,
      "  worth #{Worth.number(clone.worth)}, mass #{clone.mass}, id #{clone.id}",
      :reset
    ]
  end

  @doc "A fragment's `file:line`, size and owner."
  @spec place(Fragment.t()) :: IO.ANSI.ansidata()
  def place(%Fragment{} = fragment) do
    owner = [fragment.module, fragment.function] |> Enum.reject(&is_nil/1) |> Enum.join(".")
    size = count(fragment.end_line - fragment.line + 1, "line")
    about = if owner == "", do: size, else: "#{inert(owner)}, #{size}"

    [
      :cyan,
      link(fragment),
      :reset,
      "  ",
      :faint,
      about,
      :reset,
      if(fragment.new, do: "  (new)", else: "")
    ]
  end

  defp link(fragment), do: "#{inert(fragment.file)}:#{fragment.line}"

  defp kind(clone), do: "#{Finding.kind(clone)} (Type #{@numerals[clone.type]})"

  defp places(clone) do
    {listed, unlisted} = clone.fragments |> Enum.sort_by(&(not &1.new)) |> Enum.split(@max_places)
    more = "  and #{length(unlisted)} more: mix clones.explain #{clone.id}\n"
    [Enum.map(listed, &["  ", place(&1), "\n"]), if(unlisted == [], do: [], else: more)]
  end

  defp notice(clone), do: ["Notice: ", heading(clone), "\n", places(clone), "\n"]

  defp clone(%Clone{status: :old} = clone, _color?),
    do: [heading(clone), "\n", places(clone), "\n"]

  defp clone(%Clone{fragments: [first | others]} = clone, color?) do
    [
      [heading(clone), "\n"],
      places(clone),
      Advice.indented(Parts.sentences(clone, @max_parts)),
      code(clone.type, first, Enum.find(others, first, &(&1.source != first.source)), color?),
      Advice.indented(Advice.sentences(clone)),
      "\n"
    ]
  end

  defp code(:type_i, first, _second, color?) do
    {lines, _} = Snippet.compare_raw(first, first)
    listing(first, lines, lines, color?)
  end

  # The first copy for context, then only the lines in which another departs from it.
  defp code(_type, first, second, color?) do
    {in_first, in_second} = Snippet.compare_raw(first, second)
    changed = Enum.filter(in_second, &Snippet.differs?/1)

    [
      listing(first, excerpt(in_first), in_first, color?),
      if(changed == [], do: [], else: listing(second, changed, changed, color?))
    ]
  end

  # A long fragment gives up lines of context to keep the lines that differ.
  defp excerpt(lines) do
    {head, tail} = Enum.split(lines, div(@max_lines, 3))
    {changed, same} = Enum.split_with(tail, &Snippet.differs?/1)
    Enum.sort(Enum.take(head ++ changed ++ same, @max_lines))
  end

  defp listing(fragment, chosen, all, color?) do
    [{first, _} | _] = shown = Enum.take(chosen, @max_lines)
    gutter = String.length("#{fragment.end_line}")
    margin = &[:faint, "    ", String.pad_leading(&1, gutter), " #{&2} ", :reset]

    {rows, _last} =
      Enum.map_reduce(shown, first - 1, fn {number, _} = line, previous ->
        gap =
          if number > previous + 1,
            do: [:faint, String.pad_leading("⋮\n", gutter + 7), :reset],
            else: []

        {[gap | row(line, margin, color?)], number}
      end)

    hidden = length(all) - length(shown)

    rest =
      if hidden > 0,
        do: [margin.("", "│"), :faint, count(hidden, "more line"), :reset, "\n"],
        else: []

    ["\n    ", :faint, link(fragment), :reset, "\n", rows, rest]
  end

  # Without colour, carets mark the words that differ, and a plus a line that differs whole.
  defp row({number, _} = whole, margin, color?) do
    [line | cut] = whole |> Snippet.printable() |> Snippet.wrap(@max_width)
    text = [Snippet.paint(line), if(cut == [], do: "\n", else: "…\n")]

    cond do
      color? or not Snippet.differs?(line) -> [margin.("#{number}", "│"), text]
      Snippet.shared_text(line) == "" -> [margin.("#{number}", "+"), text]
      true -> [margin.("#{number}", "│"), text, margin.("", "│"), Snippet.carets(line), "\n"]
    end
  end
end
