defmodule Homolog.Clones.Format.JSON do
  @moduledoc false
  # The report for programs. docs/clones.md specifies it; keys may be added but never changed.

  alias Homolog.Clones.Report

  @stats ~w(files lines clones duplicated_lines duplicated_percent searches_cut_short accepted
            left_out notices unread_templates old)a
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
      notices: Enum.map(report.notices, &clone/1),
      surplus: Enum.map(report.surplus, &fields(&1, ~w(id places copies found)a)),
      uncovered: report.uncovered,
      drift: Enum.map(report.drift, &drift/1)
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
      ] ++ if(clone.status, do: [status: clone.status], else: [])
  end

  defp drift(drift) do
    places = fn all -> Enum.map(all, &fields(&1, ~w(file line end_line)a)) end

    [
      reason: drift.reason,
      changed: places.(drift.changed),
      unchanged: places.(drift.unchanged),
      patch: drift.patch
    ]
  end

  defp fields(nil, _keys), do: nil
  defp fields(record, keys), do: for(key <- keys, do: {key, Map.fetch!(record, key)})
end
