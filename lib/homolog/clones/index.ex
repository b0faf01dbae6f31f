defmodule Homolog.Clones.Index do
  @moduledoc false
  # The files of a scan, each held in Rust. Every front end finds its clones through this.

  alias Homolog.{Error, Files, Native, Parallel, Paths}
  alias Homolog.Clones.{Baseline, Cache, Config, Report, Since}
  alias Homolog.Native.Problem
  alias Homolog.Source.{Parser, Reader}

  # Between batches, progress is shown and a killed caller stops.
  @batch 1_000

  @enforce_keys [:config]
  defstruct [:config, :cache, files: %{}, skipped: %{}]

  @type t :: %__MODULE__{
          config: Config.t(),
          cache: Cache.t(),
          files: %{String.t() => reference()},
          skipped: %{String.t() => Error.t()}
        }

  @type progress :: (pos_integer(), pos_integer() -> term())

  @doc "Reads the files of `config`. `progress` is called with those done and their total."
  @spec load(Config.t(), progress()) :: t()
  def load(config, progress \\ fn _done, _total -> :ok end) do
    {files, unlisted} = Files.find(config.paths, config.ignore, config.language)
    skipped = Map.new(unlisted, &{&1.file, &1})
    cache = if files != [], do: Cache.open(config)
    total = length(files)

    files
    |> Enum.chunk_every(@batch)
    |> Stream.flat_map(&read_batch(&1, config, cache))
    |> Stream.with_index(1)
    |> Enum.reduce(%__MODULE__{config: config, cache: cache, skipped: skipped}, fn
      {{name, result}, done}, index ->
        progress.(done, total)
        put(index, name, result)
    end)
  end

  # Rust reads most files by itself, which spares each a process and its hops between schedulers.
  defp read_batch(files, config, cache) do
    named = for {path, _size} <- files, do: {path, Paths.shown(path)}
    options = if only_elixir?(config), do: Config.for_native(config)

    loaded =
      Enum.zip([Native.load_for_clones(named, options, cache, Reader.max_bytes()), named, files])

    left = for {nil, _named, file} <- loaded, do: file

    Stream.concat(
      for({file, {_path, name}, _} <- loaded, file, do: {name, {:ok, file}}),
      Parallel.stream(left, &{Paths.shown(&1), read_and_store(&1, config, cache)})
    )
  end

  defp read_and_store(path, config, cache) do
    with {:ok, file} <- read(path, config) do
      _ = Cache.store(cache, file)
      {:ok, file}
    end
  end

  @doc "Reads one file into Rust."
  @spec read(Path.t(), Config.t()) :: {:ok, reference()} | {:error, Error.t()}
  def read(path, config) do
    case Reader.read(path, Config.language_of(config, path)) do
      {:ok, text} -> read_text(Paths.shown(path), text, config)
      {:error, error} -> {:error, %{error | file: Paths.shown(path)}}
    end
  end

  @doc "The same for text that is at hand, which must be valid UTF-8."
  @spec read_text(String.t(), String.t(), Config.t()) :: {:ok, reference()} | {:error, Error.t()}
  def read_text(name, text, config) do
    # Line ends would otherwise make a difference inside heredocs.
    text = :binary.replace(text, "\r\n", "\n", [:global])

    with {:error, problem} <- scan(Config.language_of(config, name), name, text, config),
         do: {:error, %{Problem.to_error(problem) | file: name}}
  rescue
    error ->
      message = "Homolog failed on this file, which is a bug: #{Exception.message(error)}"
      {:error, %Error{reason: :internal, file: name, message: message}}
  end

  defp scan(:elixir, name, text, config) do
    {options, twin?} = {Config.for_native(config), not only_elixir?(config)}
    read = &Native.read_for_clones(name, text, &1, Parser.quirks(), options, twin?)

    if twin?,
      do: with({:ok, ast} <- Parser.for_scan(text), do: read.(ast)),
      else: Parser.on_demand(text, read)
  end

  defp scan(language, name, text, config),
    do: Native.read_language_for_clones(name, text, "#{language}", Config.for_native(config))

  # Beside other languages an Elixir file is read as MetaAST too, which takes Elixir's parser.
  defp only_elixir?(config), do: config.language == [:elixir]

  @doc "Sets what reading the file `name` gave."
  @spec put(t(), String.t(), {:ok, reference()} | {:error, Error.t()}) :: t()
  def put(index, name, {:ok, file}),
    do: %{
      index
      | files: Map.put(index.files, name, file),
        skipped: Map.delete(index.skipped, name)
    }

  def put(index, name, {:error, error}),
    do: %{
      index
      | files: Map.delete(index.files, name),
        skipped: Map.put(index.skipped, name, error)
    }

  @doc "Why files were left out, by name."
  @spec skipped(t()) :: [Error.t()]
  def skipped(index), do: index.skipped |> Map.values() |> Enum.sort_by(& &1.file)

  @doc "Compares the files. Raises `ArgumentError` if the baseline or git cannot be used."
  @spec report(t()) :: Report.t()
  def report(%__MODULE__{config: config} = index) do
    found = Baseline.detect!(Map.values(index.files), config, index.cache)

    report = %Report{
      clones: found.clones,
      stats: Map.delete(found.stats, :__struct__),
      files: Map.new(found.files),
      stale: for({id, places} <- found.stale, do: %{id: id, places: places}),
      skipped: skipped(index)
    }

    if config.since, do: Since.filter!(report, config.since), else: report
  end
end
