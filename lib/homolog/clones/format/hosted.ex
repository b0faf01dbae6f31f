defmodule Homolog.Clones.Format.Hosted do
  @moduledoc false
  # A report as a CI host needs it: with its paths from the top of the repository.

  alias Homolog.Clones.Report
  alias Homolog.{Git, Paths}

  @doc "Outside a repository the paths stay as they are."
  @spec from_top(Report.t()) :: Report.t()
  def from_top(%Report{} = report) do
    folder = Paths.working_folder()

    files =
      for clone <- report.clones ++ report.notices, fragment <- clone.fragments, do: fragment.file

    drifted = for drift <- report.drift, place <- drift.changed ++ drift.unchanged, do: place.file
    top = Git.top(folder)

    paths =
      Map.new(
        Enum.uniq(files ++ drifted ++ Enum.map(report.skipped, & &1.file)),
        &{&1, path(&1, folder, top)}
      )

    move = &%{&1 | file: paths[&1.file]}

    move_all =
      &Enum.map(&1, fn clone -> %{clone | fragments: Enum.map(clone.fragments, move)} end)

    %{
      report
      | clones: move_all.(report.clones),
        notices: move_all.(report.notices),
        drift:
          for(
            it <- report.drift,
            do: %{
              it
              | changed: Enum.map(it.changed, move),
                unchanged: Enum.map(it.unchanged, move)
            }
          ),
        skipped: Enum.map(report.skipped, move)
    }
  end

  # A host knows a file by where it is stored, and not by a link to it.
  defp path(name, folder, top) do
    real = Paths.real(Paths.expand(name, folder))

    top =
      if top && String.starts_with?(real, top <> "/"), do: top, else: Git.top(Path.dirname(real))

    if top, do: Paths.valid(Path.relative_to(real, top)), else: name
  end
end
