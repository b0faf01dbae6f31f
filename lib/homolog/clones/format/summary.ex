defmodule Homolog.Clones.Format.Summary do
  @moduledoc false
  # The last lines of the console's report: what was found, and what is not shown.

  import Homolog.Terminal, only: [count: 2, count: 3, inert: 1, number: 1]

  alias Homolog.Clones.Format.Baseline
  alias Homolog.Clones.Report

  @doc "For all clones, although `report` may have only the best ones."
  @spec render(Report.t(), Report.types()) :: IO.ANSI.ansidata()
  def render(%Report{stats: stats} = report, types) do
    scanned = "#{count(stats.files, "file")} (#{count(stats.lines, "line")})"

    notes = [
      length(report.clones) < stats.clones &&
        "Showing the #{number(length(report.clones))} most worth acting on. Use --top 0 to see all, " <>
          "or mix clones.explain ID for one in full.",
      stats.left_out > 0 &&
        "Left out #{count(stats.left_out, "family", "families")} of little worth. " <>
          "Use --min-worth 0 to see all.",
      stats.old > 0 &&
        "#{count(stats.old, "clone is", "clones are")} old: this change only edited what was there. That fails nothing.",
      report.drift != [] &&
        "#{count(length(report.drift), "case")} of drift. If a difference is meant, say so with " <>
          "# homolog:disable-drift-for-next-line.",
      stats.accepted > 0 && "The baseline accepts #{count(stats.accepted, "other clone")}.",
      stats.notices > 0 &&
        "#{count(stats.notices, "notice")} for what the baseline's older rules could not find. " <>
          "Notices fail nothing, and --update-baseline accepts them.",
      report.skipped != [] && "Skipped #{skipped(report)}.",
      stats.unread_templates > 0 &&
        "Did not read #{count(stats.unread_templates, "template")} in EEx or Surface.",
      stats.searches_cut_short > 0 &&
        "The search for near misses ran out of budget for " <>
          "#{count(stats.searches_cut_short, "piece")} of code, so some may be missing."
    ]

    of_baseline =
      for {sentence, entries} <- Baseline.notes(report),
          do: Enum.map_join([sentence | entries], "\n  ", &inert/1)

    [
      verdict(report, types, scanned),
      "\n",
      for(note <- notes ++ of_baseline, note, do: [note, "\n"])
    ]
  end

  @doc "What was skipped, as in `2 files and 1 template`."
  @spec skipped(Report.t()) :: String.t()
  def skipped(%Report{skipped: skipped, files: scanned}) do
    {sigils, files} = Enum.split_with(skipped, &is_map_key(scanned, &1.file))
    kinds = [{files, "file"}, {sigils, "template"}]
    Enum.join(for({[_ | _] = all, noun} <- kinds, do: count(length(all), noun)), " and ")
  end

  defp verdict(%Report{clones: [], stats: stats}, _types, scanned) do
    [:green, "No #{if stats.duplicated_lines > 0, do: "new "}clones in #{scanned}.", :reset]
  end

  defp verdict(%Report{stats: stats}, types, scanned) do
    kinds = [type_i: "identical", type_ii: "renamed", type_iii: "edited"]

    by_kind =
      Enum.join(
        for({type, name} <- kinds, types[type] > 0, do: "#{number(types[type])} #{name}"),
        ", "
      )

    [
      [:bright, "#{count(stats.clones, "clone")} in #{scanned}", :reset, ": #{by_kind}.\n"],
      "#{count(stats.duplicated_lines, "line is", "lines are")} duplicated (#{stats.duplicated_percent}%)."
    ]
  end
end
