defmodule Homolog.Refactor.Suggestions do
  @moduledoc false
  # Adds suggestions to clones. A scan keeps no trees, so their files are parsed again.

  alias Homolog.Clones.{Config, Report}
  alias Homolog.Parallel
  alias Homolog.Refactor.{Drafts, Plan}

  @doc "For all clones, or for the `top` ones, unless `config` declines."
  @spec add(Report.t(), Config.t(), non_neg_integer()) :: Report.t()
  def add(report, config, top \\ 0)
  def add(report, %{suggest: false}, _top), do: report
  def add(report, _config, 0), do: suggest(report, report.clones)
  def add(report, _config, top), do: suggest(report, Enum.take(report.clones, top))

  defp suggest(report, chosen) do
    advised = Parallel.apart(fn -> advise(chosen) end)

    %{
      report
      | clones: Enum.map(report.clones, &Map.merge(&1, advised[{&1.id, hd(&1.fragments)}] || %{}))
    }
  end

  defp advise(clones) do
    drafts = Drafts.load(%{}, Plan.files(clones))

    Map.new(
      clones,
      &{{&1.id, hd(&1.fragments)}, Map.take(Plan.new(&1, drafts), [:suggestion, :refusal])}
    )
  end
end
