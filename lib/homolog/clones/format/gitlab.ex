defmodule Homolog.Clones.Format.GitLab do
  @moduledoc false
  # GitLab's Code Quality report. A merge request shows the fingerprints that its target lacks.

  alias Homolog.Clones.{Drift, Finding, Report}

  @doc "One entry for each copy, and for each drift."
  @spec render(Report.t()) :: iodata()
  def render(%Report{} = report) do
    warnings =
      for it <- Finding.all(report),
          do: of_copy(it, if(Finding.warning?(it.clone), do: "major", else: "minor"))

    notices =
      Enum.map(report.drift, &of_drift/1) ++
        Enum.map(Finding.notices(report), &of_copy(&1, "info"))

    {entries, _counts} = Enum.map_reduce(warnings ++ notices, %{}, &entry/2)
    [Homolog.Native.encode_json(entries), ?\n]
  end

  defp of_copy(%Finding{clone: clone, fragment: at, message: message}, severity),
    do:
      {clone.id, at,
       description: message, check_name: "homolog/#{clone.type}", severity: severity}

  defp of_drift(drift) do
    {drift.reason, Drift.anchor(drift),
     description: Drift.message(drift), check_name: "homolog/drift", severity: "info"}
  end

  # The fingerprint counts a copy within its file, so that it stays when lines move or other files get a copy.
  defp entry({id, at, fields}, counts) do
    counts = Map.update(counts, {id, at.file}, 1, &(&1 + 1))

    fingerprint =
      Base.encode16(:erlang.md5("#{id} #{counts[{id, at.file}]} #{at.file}"), case: :lower)

    {fields ++
       [
         fingerprint: fingerprint,
         location: [path: at.file, lines: [begin: at.line, end: at.end_line]]
       ], counts}
  end
end
