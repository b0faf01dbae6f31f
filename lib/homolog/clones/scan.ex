defmodule Homolog.Clones.Scan do
  @moduledoc false
  # One scan from start to end.

  alias Homolog.Clones.{Config, Index, Report}
  alias Homolog.Parallel

  @doc "Reads the files of `config` and compares them."
  @spec run(Config.t()) :: Report.t()
  def run(config) do
    # The VM cannot see how much Rust holds for the files. It is freed when this process ends.
    Parallel.apart(fn -> config |> Index.load() |> Index.report() end)
  end
end
