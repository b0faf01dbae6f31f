defmodule Homolog.Clones.CLI do
  @moduledoc false
  # The flags of a scan, and the scan as the tasks run it.

  alias Homolog.Clones.{Config, Report, Scan, Schema}
  alias Homolog.{Command, Error, Options}

  @doc "The options among `arguments`, and the rest."
  @spec parse!([String.t()]) :: {keyword(), [String.t()]}
  def parse!(arguments) do
    switches = for {key, {type, _, _}} <- Schema.options(), key != :paths, do: {key, switch(type)}
    {flags, rest} = Command.parse!(arguments, [config: :string] ++ switches)

    options =
      for {key, values} <- Enum.group_by(flags, &elem(&1, 0), &elem(&1, 1)) do
        {key, if(switches[key] == :keep, do: values, else: List.last(values))}
      end

    {options, rest}
  end

  @doc "Scans, naming each skipped file. Raises if a path is missing or nothing could be scanned."
  @spec scan!([Path.t()], keyword()) :: {Report.t(), Config.t()}
  def scan!(paths, options) do
    config = Config.load!(paths, options, &Options.flag/1)
    report = Scan.run(config, Command.progress())

    with %Error{} = missing <- Enum.find(report.skipped, &(&1.reason == :missing)),
         do: raise(missing)

    Enum.each(report.skipped, &Command.say_skipped/1)

    if report.stats.files == 0 do
      where = if config.paths == [], do: "this project", else: Enum.join(config.paths, ", ")
      raise ArgumentError, "nothing to scan: no readable .ex or .exs file in #{where}"
    end

    {report, config}
  end

  defp switch({:list, _type}), do: :keep
  defp switch({:integer, _least}), do: :integer
  defp switch(:fraction), do: :float
  defp switch(:boolean), do: :boolean
  defp switch(_text), do: :string
end
