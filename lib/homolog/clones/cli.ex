defmodule Homolog.Clones.CLI do
  @moduledoc false
  # The flags of a scan, and the scan as the tasks run it.

  alias Homolog.Clones.{Clone, Config, ExDNA, Report, Schema}
  alias Homolog.{Command, Error, Files, Native, Options, Workspace}
  alias Homolog.Workspace.Gate

  @doc "The options among `arguments`, with those of the task's `own` switches, and the rest."
  @spec parse!([String.t()], keyword()) :: {keyword(), [String.t()]}
  def parse!(arguments, own \\ []) do
    switches = for {key, {type, _, _}} <- Schema.options(), key != :paths, do: {key, switch(type)}

    {flags, rest} =
      Command.parse!(
        arguments,
        [config: :string] ++ own ++ switches ++ ExDNA.switches(),
        ExDNA.short_flags()
      )

    options =
      for {key, values} <- Enum.group_by(flags, &elem(&1, 0), &elem(&1, 1)) do
        {key, if(switches[key] == :keep, do: values, else: List.last(values))}
      end

    {options, rest}
  end

  @doc """
  Scans, naming each skipped file. Raises if a path is missing or nothing could be scanned.
  With `update_baseline: true`, first accepts all that there is, or the one clone that `only:` names.
  """
  @spec open!([Path.t()], keyword()) :: Workspace.t()
  def open!(paths, options) do
    {own, options} = Keyword.split(options, [:update_baseline, :only])
    config = Config.load!(paths, options, name: &Options.flag/1)
    Enum.each(config.notes ++ misplaced_compiler(), &Command.say/1)

    if own[:update_baseline] && config.baseline == nil,
      do: raise(ArgumentError, "--update-baseline needs --baseline FILE")

    workspace = check!(Workspace.load(config, progress: Command.progress()))
    if own[:update_baseline], do: update!(workspace, own[:only]), else: Workspace.gate(workspace)
  end

  # The file is written last, so that a run which fails leaves it as it was.
  defp update!(%Workspace{state: state, config: config} = workspace, only) do
    {report, _types, _planner} = Workspace.snapshot(workspace, if(only, do: nil, else: 0))

    if config.strict and report.skipped != [],
      do:
        raise(
          ArgumentError,
          "--strict is set and files were skipped, so the baseline was not written"
        )

    text = Gate.updated!(state, config, workspace.scope, only && clone!(report, only).id)
    workspace = Workspace.gate(workspace, baseline: text)
    Gate.write!(config.baseline, text)
    Command.say("Wrote #{config.baseline}")
    workspace
  end

  # Mix runs no compiler of an umbrella itself, so this task is the only one that can say so.
  defp misplaced_compiler do
    if Files.mix_project?() and Mix.Project.umbrella?() and
         :clones in List.wrap(Mix.Project.config()[:compilers]),
       do: ["Mix runs no compiler at an umbrella's root. List :clones in the mix.exs of an app."],
       else: []
  end

  @doc "The one clone, or part of one, whose id starts with `id`. Raises `ArgumentError`."
  @spec clone!(Report.t(), String.t()) :: Clone.t()
  def clone!(report, id) do
    case starting_with(report, id) do
      [clone] ->
        clone

      [] ->
        raise ArgumentError,
              "no clone has the id #{id}. Give the paths and options that mix clones had"

      clones ->
        raise ArgumentError, "#{length(clones)} clones have an id that starts with #{id}"
    end
  end

  @doc "All the clones and parts whose id starts with `id`."
  @spec starting_with(Report.t(), String.t()) :: [Clone.t()]
  def starting_with(report, id) do
    for clone <- report.clones,
        it <- [clone | clone.parts],
        String.starts_with?(it.id, id),
        do: it
  end

  defp check!(%Workspace{config: config} = workspace) do
    {read, skipped} = Native.count_files(workspace.state)
    with %Error{} = missing <- Enum.find(skipped, &(&1.reason == :missing)), do: raise(missing)
    Enum.each(skipped, &Command.say_skipped/1)

    if read == 0 do
      where = if config.paths == [], do: "this project", else: Enum.join(config.paths, ", ")
      kinds = config.language |> Homolog.Languages.extensions() |> Enum.join(" or ")
      raise ArgumentError, "nothing to scan: no readable #{kinds} file in #{where}"
    end

    workspace
  end

  defp switch({kind, _type}) when kind in [:list, :commas], do: :keep
  defp switch({:integer, _least}), do: :integer
  defp switch(type) when type in [:fraction, :share], do: :float
  defp switch(:boolean), do: :boolean
  defp switch(_text), do: :string
end
