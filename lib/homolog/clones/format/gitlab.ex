defmodule Homolog.Clones.Format.GitLab do
  @moduledoc false
  # GitLab's Code Quality report. A merge request shows the fingerprints that its target lacks.

  alias Homolog.Clones.{Finding, Report}

  @doc "One entry for each copy."
  @spec render(Report.t()) :: iodata()
  def render(%Report{} = report) do
    warnings =
      for it <- Finding.all(report),
          do: {it, if(Finding.warning?(it.clone), do: "major", else: "minor")}

    notices = for it <- Finding.notices(report), do: {it, "info"}
    {entries, _counts} = Enum.map_reduce(warnings ++ notices, %{}, &entry/2)
    [Homolog.Native.encode_json(entries), ?\n]
  end

  # The fingerprint counts a copy within its file, so that it stays when lines move or other files get a copy.
  defp entry({%Finding{clone: clone, fragment: at} = finding, severity}, counts) do
    counts = Map.update(counts, {clone.id, at.file}, 1, &(&1 + 1))
    key = "#{clone.id} #{counts[{clone.id, at.file}]} #{at.file}"

    {[
       description: finding.message,
       check_name: "homolog/#{clone.type}",
       fingerprint: Base.encode16(:erlang.md5(key), case: :lower),
       severity: severity,
       location: [path: at.file, lines: [begin: at.line, end: at.end_line]]
     ], counts}
  end
end
