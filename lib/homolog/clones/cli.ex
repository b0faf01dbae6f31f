defmodule Homolog.Clones.CLI do
  @moduledoc false
  # The flags of a scan, and the scan as the tasks run it.

  alias Homolog.Clones.{Clone, Config, ExDNA, Report, Schema}
  alias Homolog.{Command, Error, Files, Native, Options, Terminal, Workspace}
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

  @doc "Scans, naming each skipped file. Raises if a path is missing or nothing could be scanned."
  @spec open!([Path.t()], keyword()) :: Workspace.t()
  def open!(paths, options), do: paths |> configure!(options) |> load!() |> Workspace.gate()

  @doc """
  The same under a baseline that accepts all that there is, or the one clone that `only` names.
  Gives the baseline's text too, and leaves it to the caller to write.
  """
  @spec accept!([Path.t()], keyword(), String.t() | nil) :: {Workspace.t(), String.t()}
  def accept!(paths, options, only) do
    config = configure!(paths, options, updating: true)
    unless config.baseline, do: raise(ArgumentError, "--update-baseline needs --baseline FILE")
    workspace = load!(config)
    id = only && clone!(elem(Workspace.snapshot(workspace), 0), only).id
    text = Gate.updated!(workspace.state, config, workspace.scope, id)
    {Workspace.gate(workspace, baseline: text), text}
  end

  @doc "Whether the console's report gets colour."
  @spec color?(Config.t()) :: boolean()
  def color?(config),
    do: if(config.output, do: config.color == true, else: Terminal.color?(config.color))

  @doc "`Homolog.Clones.Config.load!/3` for flags, with its notes on stderr."
  @spec configure!([Path.t()], keyword(), keyword()) :: Config.t()
  def configure!(paths, options, own \\ []) do
    config = Config.load!(paths, options, [name: &Options.flag/1] ++ own)

    if options[:fail_on_drift] && config.since == nil,
      do: raise(ArgumentError, "--fail-on-drift needs --since REF")

    Enum.each(config.notes ++ misplaced_compiler(), &Command.say/1)
    config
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

  defp load!(config) do
    workspace = Workspace.load(config, progress: Command.progress())
    {read, skipped} = Native.count_files(workspace.state)
    with %Error{} = missing <- Enum.find(skipped, &(&1.reason == :missing)), do: raise(missing)
    Enum.each(skipped, &Command.say_skipped/1)

    if read == 0 do
      where = if config.paths == [], do: "this project", else: Enum.join(config.paths, ", ")
      kinds = workspace.scope.walks |> Enum.flat_map(&elem(&1, 2)) |> Enum.join(" or ")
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
