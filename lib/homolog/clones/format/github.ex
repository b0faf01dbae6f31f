defmodule Homolog.Clones.Format.GitHub do
  @moduledoc false
  # The workflow commands that GitHub Actions shows as annotations.

  alias Homolog.Clones.Format.Baseline
  alias Homolog.Clones.{Drift, Finding, Report}
  alias Homolog.Terminal

  # GitHub drops a job summary of over 1 MiB.
  @max_summary_bytes 900_000
  @max_drift 100

  @doc "One line for each fragment, for each drift, for each note on the baseline, and for each skipped file."
  @spec render(Report.t()) :: iodata()
  def render(%Report{} = report) do
    [
      Enum.map(Finding.all(report), &annotation("warning", &1)),
      for drift <- report.drift, at = Drift.anchor(drift) do
        command("notice", [file: at.file, line: at.focus, title: "Drift"], Drift.message(drift))
      end,
      Enum.map(Baseline.texts(report), &command("notice", [title: "Baseline"], &1)),
      Enum.map(Finding.notices(report), &annotation("notice", &1)),
      for error <- report.skipped do
        command("notice", [file: error.file, line: error.line, title: "Skipped"], error.message)
      end
    ]
  end

  @doc "Markdown for the job's summary. It has every copy, while GitHub shows only ten warnings of a step."
  @spec summary(Report.t()) :: iodata()
  def summary(%Report{} = report) do
    rows = Enum.map(Finding.by_rank(report.clones), &row/1)
    sizes = Enum.scan(rows, 0, &(byte_size(&1) + &2))
    {shown, others} = Enum.split(rows, Enum.count(sizes, &(&1 <= @max_summary_bytes)))
    table = ["| Clone | Status | Kind | Copies |\n|---|---|---|---|\n", shown]

    [
      "\n### Duplicated code: #{Terminal.count(length(rows), "clone")}\n\n",
      if(rows == [], do: [], else: table),
      if(others == [], do: [], else: "\nAnd #{length(others)} more.\n"),
      for drift <- Enum.take(report.drift, @max_drift), at = Drift.anchor(drift) do
        "\n**Drift** in #{plain(at.file)}:#{at.focus}: #{plain(Drift.message(drift))}\n"
      end
    ]
  end

  defp row(clone) do
    place = &"#{plain(&1.file)}:#{&1.line}#{if &1.new, do: " **(new)**"}"

    "| #{clone.id} | #{clone.status} | #{Finding.kind(clone)} | #{Enum.map_join(clone.fragments, "<br>", place)} |\n"
  end

  # An underscore within a word marks nothing up.
  defp plain(text) do
    special = ~r/[\\`*\[\]<>&|~$@#:!]|(?<![a-zA-Z0-9])_|_(?![a-zA-Z0-9])/
    text |> Terminal.inert() |> String.replace(special, fn <<byte>> -> "&##{byte};" end)
  end

  defp annotation(level, %Finding{fragment: at} = finding) do
    # GitHub refuses columns in an annotation of several lines.
    columns = if at.line == at.end_line, do: [col: at.column, endColumn: at.end_column], else: []
    place = [file: at.file, line: at.line, endLine: at.end_line] ++ columns
    command(level, place ++ [title: "Clone #{finding.clone.id}"], finding.message)
  end

  defp command(level, properties, message) do
    properties =
      for {key, value} <- properties, value, do: "#{key}=#{escape("#{value}", ~c"%\r\n:,")}"

    ["::", level, " ", Enum.intersperse(properties, ?,), "::", escape(message, ~c"%\r\n"), ?\n]
  end

  defp escape(text, special) do
    text
    |> String.replace(Enum.map(special, &<<&1>>), &("%" <> Base.encode16(&1)))
    |> Terminal.inert()
  end
end
