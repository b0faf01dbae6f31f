defmodule Homolog.Rewrite.CLI do
  @moduledoc false
  # What `mix homolog.search` and `mix homolog.rewrite` share: their files, and what is skipped.

  alias Homolog.Clones.Config
  alias Homolog.{Command, Error, Files, Options, Parallel}

  @doc "The flags that both take."
  @spec switches() :: keyword()
  def switches, do: [ignore: :keep, config: :string, strict: :boolean, color: :boolean]

  @doc "The docs of those flags."
  @spec docs() :: String.t()
  def docs do
    """
      * `--ignore GLOB` - leaves files out. May be repeated
      * `--config FILE` - where to read `:paths` and `:ignore`, in place of `.homolog.exs`
      * `--strict` - exits with 2 if a file was skipped
      * `--[no-]color` - defaults to whether the output is a terminal
    """
  end

  @doc """
  Runs `work` on each file. Gives each name with its result, in order, and the errors, which it
  has printed. Raises if a path is missing or no file could be read.
  """
  @spec each_file!([Path.t()], keyword(), (Path.t() -> {:ok, result} | {:error, Error.t()})) ::
          {[{String.t(), result}], [Error.t()]}
        when result: term()
  def each_file!(paths, flags, work) do
    ignored = for [_ | _] = globs <- [Keyword.get_values(flags, :ignore)], do: {:ignore, globs}
    config = Config.load!(paths, Keyword.take(flags, [:config]) ++ ignored, name: &Options.flag/1)
    {files, unlisted} = Files.find(Files.scope(config.paths, config.ignore))
    with %Error{} = missing <- Enum.find(unlisted, &(&1.reason == :missing)), do: raise(missing)
    results = files |> Parallel.stream(fn {path, name} -> {name, work.(path)} end) |> Enum.sort()
    skipped = unlisted ++ for({name, {:error, error}} <- results, do: %{error | file: name})
    Enum.each(skipped, &Command.say_skipped/1)

    if Enum.all?(
         results,
         &match?(
           {_, {:error, %{reason: reason}}} when reason in ~w(syntax encoding unreadable)a,
           &1
         )
       ) do
      where = if config.paths == [], do: "this project", else: Enum.join(config.paths, ", ")
      raise ArgumentError, "nothing to search: no readable .ex or .exs file in #{where}"
    end

    {for({name, {:ok, result}} <- results, do: {name, result}), skipped}
  end

  @doc "2 if files were skipped under `--strict`, and else `status`."
  @spec status(0..2, [Error.t()], keyword()) :: 0..2
  def status(status, skipped, flags), do: if(flags[:strict] && skipped != [], do: 2, else: status)
end
