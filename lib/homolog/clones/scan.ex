defmodule Homolog.Clones.Scan do
  @moduledoc false
  # Reads the files of a scan into Rust, and has Rust compare them.

  alias Homolog.{Error, Files, Native, Parallel}
  alias Homolog.Clones.{Config, Report}
  alias Homolog.Native.Problem
  alias Homolog.Source.{Parser, Reader}

  @doc "Scans. `progress` is called with the files done and their total, after each."
  @spec run(Config.t(), (pos_integer(), pos_integer() -> term())) :: Report.t()
  def run(config, progress \\ fn _done, _total -> :ok end) do
    {files, unlisted} = Files.find(config.paths, config.ignore)

    # The VM cannot see how much Rust holds for the files. It is freed when this process ends.
    {found, unread} = Parallel.apart(fn -> compare(files, config, progress) end)

    %Report{
      clones: found.clones,
      stats: found.stats,
      skipped: Enum.sort_by(unlisted ++ unread, & &1.file)
    }
  end

  @doc "A function that reads one file into Rust."
  @spec reader(Config.t()) :: (Path.t() -> {:ok, reference()} | {:error, Error.t()})
  def reader(config) do
    {quirks, options} = {Parser.quirks(), Config.for_native(config)}
    &read(&1, quirks, options)
  end

  defp compare(files, config, progress) do
    total = length(files)

    results =
      for {result, done} <- files |> Parallel.stream(reader(config)) |> Stream.with_index(1) do
        progress.(done, total)
        result
      end

    found = Native.detect_clones(Keyword.get_values(results, :ok), Config.for_native(config))
    {%{found | stats: Map.delete(found.stats, :__struct__)}, Keyword.get_values(results, :error)}
  end

  defp read(path, quirks, options) do
    name = Files.shown(path)

    with {:ok, text} <- Reader.read(path),
         # Line ends would otherwise make a difference inside heredocs.
         text = :binary.replace(text, "\r\n", "\n", [:global]),
         {:ok, ast} <- Parser.for_scan(text),
         {:ok, file} <- Native.read_for_clones(name, text, ast, quirks, options) do
      {:ok, file}
    else
      {:error, problem} -> {:error, %{Problem.to_error(problem) | file: name}}
    end
  rescue
    error ->
      message = "Homolog failed on this file, which is a bug: #{Exception.message(error)}"
      {:error, %Error{reason: :internal, file: Files.shown(path), message: message}}
  end
end
