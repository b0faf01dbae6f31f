defmodule Homolog.Clones.CLI do
  @moduledoc false
  # The flags of a scan, and the scan as the tasks run it.

  alias Homolog.Clones.{Baseline, Clone, Config, Index, Report, Schema}
  alias Homolog.{Command, Error, Options}

  @doc "The options among `arguments`, with those of the task's `own` switches, and the rest."
  @spec parse!([String.t()], keyword()) :: {keyword(), [String.t()]}
  def parse!(arguments, own \\ []) do
    switches = for {key, {type, _, _}} <- Schema.options(), key != :paths, do: {key, switch(type)}
    {flags, rest} = Command.parse!(arguments, [config: :string] ++ own ++ switches)

    options =
      for {key, values} <- Enum.group_by(flags, &elem(&1, 0), &elem(&1, 1)) do
        {key, if(switches[key] == :keep, do: values, else: List.last(values))}
      end

    {options, rest}
  end

  @doc """
  Scans, naming each skipped file. Raises if a path is missing or nothing could be scanned.
  With `update_baseline: true`, first accepts all that there is.
  """
  @spec scan!([Path.t()], keyword()) :: {Report.t(), Config.t()}
  def scan!(paths, options) do
    index = index!(paths, options)
    {Index.report(index), index.config}
  end

  @doc "The same up to the comparing."
  @spec index!([Path.t()], keyword()) :: Index.t()
  def index!(paths, options) do
    {update?, options} = Keyword.pop(options, :update_baseline, false)
    config = Config.load!(paths, options, &Options.flag/1)

    if update? and config.baseline == nil,
      do: raise(ArgumentError, "--update-baseline needs --baseline FILE")

    index = check!(Index.load(config, Command.progress()))

    if update? do
      Baseline.update!(Map.values(index.files), config)
      Command.say("Wrote #{config.baseline}")
    end

    index
  end

  @doc "The one clone whose id starts with `id`. Raises `ArgumentError`."
  @spec clone!(Report.t(), String.t()) :: Clone.t()
  def clone!(report, id) do
    case Enum.filter(report.clones, &String.starts_with?(&1.id, id)) do
      [clone] ->
        clone

      [] ->
        raise ArgumentError,
              "no clone has the id #{id}. Give the paths and options that mix clones had"

      clones ->
        raise ArgumentError, "#{length(clones)} clones have an id that starts with #{id}"
    end
  end

  defp check!(%Index{config: config} = index) do
    skipped = Index.skipped(index)
    with %Error{} = missing <- Enum.find(skipped, &(&1.reason == :missing)), do: raise(missing)
    Enum.each(skipped, &Command.say_skipped/1)

    if index.files == %{} do
      where = if config.paths == [], do: "this project", else: Enum.join(config.paths, ", ")
      kinds = config.language |> Homolog.Languages.extensions() |> Enum.join(" or ")
      raise ArgumentError, "nothing to scan: no readable #{kinds} file in #{where}"
    end

    index
  end

  defp switch({kind, _type}) when kind in [:list, :commas], do: :keep
  defp switch({:integer, _least}), do: :integer
  defp switch(:fraction), do: :float
  defp switch(:boolean), do: :boolean
  defp switch(_text), do: :string
end
