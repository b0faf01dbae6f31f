defmodule Homolog.Clones.Scan do
  @moduledoc false
  # One scan from start to end.

  alias Homolog.Clones.{Config, Index, Report}
  alias Homolog.Parallel

  @doc "`progress` is called with the files read and their total, after each."
  @spec run(Config.t(), Index.progress()) :: Report.t()
  def run(config, progress \\ fn _done, _total -> :ok end) do
    # The VM cannot see how much Rust holds for the files. It is freed when this process ends.
    Parallel.apart(fn -> config |> Index.load(progress) |> Index.report() end)
  end
end
