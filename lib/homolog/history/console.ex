defmodule Homolog.History.Console do
  @moduledoc false
  # A history for people.

  import Homolog.Terminal, only: [count: 2, count: 3, inert: 1, number: 1]

  alias Homolog.Clones.Format.Console
  alias Homolog.History

  @rows 12
  @bar_width 32
  @max_copies 6
  @max_changes 4
  @max_subject 60

  @doc "The duplication over time, and the first `top` families, or all for 0."
  @spec render(History.t(), non_neg_integer()) :: IO.ANSI.ansidata()
  def render(%History{commits: commits, families: families} = history, top) do
    by_id = Map.new(commits, &{&1.id, &1})
    {shown, others} = if top == 0, do: {families, []}, else: Enum.split(families, top)

    more =
      if others == [],
        do: [],
        else: "Showing #{top} of #{count(length(families), "clone")}. Use --top 0 to see all.\n"

    [chart(commits), "\n", Enum.map(shown, &family(&1, by_id, hd(commits))), more, reach(history)]
  end

  defp chart(commits) do
    all = List.to_tuple(commits)

    rows =
      for row <- 0..(@rows - 1),
          uniq: true,
          do: elem(all, div(row * (tuple_size(all) - 1), @rows - 1))

    highest = rows |> Enum.map(& &1.duplicated_percent) |> Enum.max() |> max(0.01)

    lines =
      for it <- rows do
        bar = String.duplicate("█", round(@bar_width * it.duplicated_percent / highest))

        percent =
          String.pad_leading(:erlang.float_to_binary(it.duplicated_percent, decimals: 1), 5)

        about = "#{count(it.clones, "clone")} in #{count(it.lines, "line")}"

        [
          "  #{day(it)}  #{short(it)}  ",
          :yellow,
          String.pad_trailing(bar, @bar_width),
          :reset,
          " #{percent}%  ",
          :faint,
          about,
          :reset,
          "\n"
        ]
      end

    [:bright, "Duplicated lines over #{count(length(commits), "commit")}", :reset, "\n", lines]
  end

  defp family(%{clone: clone, changes: changes} = family, commits, oldest) do
    {together, apart} = Enum.split_with(changes, &(&1.unchanged == []))
    {copies, others} = clone.fragments |> Enum.zip(family.added) |> Enum.split(@max_copies)
    since = &if(&1, do: "since #{day(commits[&1])}", else: "from before #{day(oldest)}")

    [
      Console.heading(clone),
      "\n",
      for(
        {copy, added} <- copies,
        do: ["  ", Console.place(copy), :faint, ", #{since.(added)}", :reset, "\n"]
      ),
      if(others == [], do: [], else: "  and #{length(others)} more\n"),
      if(family.pasted,
        do: "  Pasted in #{describe(commits[family.pasted])}\n",
        else: "  Pasted before #{day(oldest)}\n"
      ),
      "  #{verdict(length(together), length(apart))}\n",
      for change <- apart |> Enum.reverse() |> Enum.take(@max_changes) do
        [first | more] = Enum.map(change.edited, &Enum.at(clone.fragments, &1))
        more = if more == [], do: "", else: " and #{length(more)} more"

        [
          "    #{describe(commits[change.commit])}\n",
          :faint,
          "      only #{inert(first.file)}:#{first.line}#{more}",
          :reset,
          "\n"
        ]
      end,
      "\n"
    ]
  end

  defp verdict(0, 0), do: "No commit has edited a copy since."

  defp verdict(together, 0),
    do: "#{count(together, "commit")} edited all copies, and none only some."

  defp verdict(together, apart) do
    latest = if apart > @max_changes, do: ". The latest of those:", else: ":"
    "#{count(together, "commit")} edited all copies, and #{number(apart)} only some#{latest}"
  end

  defp reach(%History{reach: :shallow, commits: [oldest | _] = commits}) do
    "This clone is shallow: it sees #{count(length(commits), "commit", "commits")}, back to #{short(oldest)} of " <>
      "#{day(oldest)}. Run git fetch --unshallow for the rest.\n"
  end

  defp reach(_history), do: []

  defp describe(commit),
    do:
      "#{short(commit)} #{day(commit)}  #{commit.subject |> String.slice(0, @max_subject) |> inert()}"

  defp short(commit), do: binary_part(commit.id, 0, 8)
  defp day(commit), do: String.slice(commit.date, 0, 10)
end
