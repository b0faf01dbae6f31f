defmodule Homolog.Clones do
  @moduledoc """
  Finds duplicated code in files. `mix clones` is the command line for this module, and
  `Homolog.Workspace` follows files as they change.

  A clone is a family of two or more fragments that do not overlap:

    * Type I differs only in layout and comments.
    * Type II is equal once normalized, the defined function's own name aside.
    * Type III was edited, and is still similar above a threshold.
  """

  alias Homolog.Clones.{Report, Schema}
  alias Homolog.{Parallel, Workspace}

  @doc """
  Scans `paths`, which are files or folders, and returns the report.

  With no paths, scans those of the config file or else of the current project. A file that
  cannot be read or parsed is listed under `:skipped`, and the scan goes on. The code is
  never compiled or run. A wrong option raises `ArgumentError`.

      iex> report = Homolog.Clones.analyze(["no/such/folder"])
      iex> {report.clones, Enum.map(report.skipped, & &1.reason)}
      {[], [:missing]}

  ## Options

  These are laid over those of `.homolog.exs` in the working folder.

  #{Schema.docs(:keys)}
    * `:config` - another config file to read, or `false` for none
  """
  @spec analyze(Path.t() | [Path.t()], keyword()) :: Report.t()
  def analyze(paths \\ [], options \\ []) do
    # The VM cannot see how much Rust holds for a workspace. It is freed when this process ends.
    Parallel.apart(fn -> paths |> Workspace.open(options) |> Workspace.report() end)
  end
end
