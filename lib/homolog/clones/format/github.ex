defmodule Homolog.Clones.Format.GitHub do
  @moduledoc false
  # The workflow commands that GitHub Actions shows as annotations.

  alias Homolog.Clones.{Finding, Report}
  alias Homolog.Terminal

  @doc "One line for each fragment, and for each skipped file."
  @spec render(Report.t()) :: iodata()
  def render(%Report{} = report) do
    [
      Enum.map(Finding.all(report), &annotation("warning", &1)),
      Enum.map(Finding.notices(report), &annotation("notice", &1)),
      for error <- report.skipped do
        command("notice", [file: error.file, line: error.line, title: "Skipped"], error.message)
      end
    ]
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
