defmodule Homolog.Refactor.Suggestions do
  @moduledoc false
  # Adds suggestions to clones. A scan keeps no trees, so their files are parsed again.

  alias Homolog.Clones.{Clone, Config, Report}
  alias Homolog.Parallel
  alias Homolog.Refactor.{Drafts, Plan}

  @doc "For the `top` clones of the report, or all of them for 0, unless `config` declines."
  @spec add(Report.t(), Config.t(), non_neg_integer()) :: Report.t()
  def add(report, config, top \\ 0)
  def add(report, %{suggest: false}, _top), do: report

  def add(report, _config, top) do
    {shown, rest} = if top == 0, do: {report.clones, []}, else: Enum.split(report.clones, top)
    %{report | clones: Parallel.apart(fn -> suggest(shown) end) ++ rest}
  end

  @spec suggest([Clone.t()]) :: [Clone.t()]
  defp suggest(clones) do
    drafts = Drafts.load(%{}, Plan.files(clones))

    for clone <- clones do
      plan = Plan.new(clone, drafts)
      %{clone | suggestion: plan.suggestion, refusal: plan.refusal}
    end
  end
end
