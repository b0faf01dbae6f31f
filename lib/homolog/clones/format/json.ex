defmodule Homolog.Clones.Format.JSON do
  @moduledoc false
  # The report for programs. docs/clones.md specifies it; keys may be added but never changed.

  alias Homolog.Clones.Report

  @stats ~w(files lines clones duplicated_lines duplicated_percent searches_cut_short accepted
            left_out notices unread_templates)a
  @fragment ~w(file line column end_line end_column mass module function template)a

  @doc "The whole report."
  @spec render(Report.t()) :: iodata()
  def render(%Report{} = report) do
    document = [
      schema_version: 1,
      stats: fields(report.stats, @stats),
      clones: Enum.map(report.clones, &clone/1),
      skipped: Enum.map(report.skipped, &fields(&1, ~w(file line reason message)a)),
      stale: report.stale,
      notices: Enum.map(report.notices, &clone/1)
    ]

    [Homolog.Native.encode_json(document), ?\n]
  end

  defp clone(clone) do
    fragments = Enum.map(clone.fragments, &fields(&1, @fragment))

    fields(clone, ~w(id type mass similarity)a) ++
      [
        fragments: fragments,
        suggestion: fields(clone.suggestion, ~w(kind name parameters returns code calls)a),
        refusal: fields(clone.refusal, ~w(reason message)a),
        worth: clone.worth,
        rank: clone.rank,
        parts: Enum.map(clone.parts, &clone/1)
      ]
  end

  defp fields(nil, _keys), do: nil
  defp fields(record, keys), do: for(key <- keys, do: {key, Map.fetch!(record, key)})
end
