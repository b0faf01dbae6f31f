defmodule Mix.Tasks.Clones.Explain do
  @shortdoc "Shows a clone in full, or says why two places are none"

  @moduledoc """
  Shows one clone side by side with the terms of its worth, or says why two places did or did not match.

      mix clones.explain ID [PATHS] [OPTIONS]
      mix clones.explain FILE:LINE FILE:LINE [PATHS] [OPTIONS]

  `ID` is a clone's id, or enough of its start to tell it from the others. A place means
  the outermost code that starts on that line; the first clause of a function means all of
  them. The paths and options are those of `mix clones`: give the same ones.

  The exit status is 0, or 2 if there is no such clone or a file cannot be read.
  """

  use Mix.Task

  alias Homolog.Clones.{CLI, Config, Explain}
  alias Homolog.{Command, Files, Native, Options, Terminal, Workspace}
  alias Homolog.Refactor.Planner

  @usage "expected a clone's id, or two places as FILE:LINE FILE:LINE"
  @default_width 160

  @impl true
  def run(arguments) do
    Command.run(fn ->
      {options, rest} = CLI.parse!(arguments)
      # An accepted clone is still one, and can be explained.
      options = Keyword.merge(options, baseline: nil, since: nil)
      {text, config} = rest |> Enum.map(&place/1) |> explain(options)
      IO.write(IO.ANSI.format(text, Terminal.color?(config.color)))
      0
    end)
  end

  defp place(argument) do
    case Regex.run(~r/\A(.+?):([1-9]\d{0,8})(?::\d+)?\z/s, argument) do
      [_, path, line] -> {path, String.to_integer(line)}
      nil -> argument
    end
  end

  defp explain([{left, _} = first, {right, _} = second | paths], options) do
    config = Config.load!(paths, options, name: &Options.flag/1)
    {files, _unlisted} = Files.find(Config.scope(config))
    # The two files are compared even if they lie outside the project.
    paths = [left, right | for({{path, _name}, _size} <- files, do: path)]
    workspace = Workspace.load(%{config | paths: paths})
    {report, _types, _planner} = Workspace.snapshot(workspace)

    case Explain.places([first, second], report, config, width()) do
      {:ok, text} -> {text, config}
      {:error, error} -> raise error
    end
  end

  defp explain([id | paths], options) when is_binary(id) do
    {%{config: config} = workspace, {report, _types, planner}} = scan_for(id, paths, options)
    chosen = %{report | clones: [CLI.clone!(report, id)]}
    %{clones: [clone]} = Planner.advise(planner, chosen, config)
    {Explain.family(clone, Native.explain_worth(workspace.state, clone.id), width()), config}
  end

  defp explain(_arguments, _options), do: raise(ArgumentError, @usage)

  # A clone of little worth can be explained too.
  defp scan_for(id, paths, options) do
    workspace = CLI.open!(paths, options)
    {report, _types, _planner} = snapshot = Workspace.snapshot(workspace)

    if CLI.starting_with(report, id) == [] and report.stats.left_out > 0 do
      workspace = Workspace.load(%{workspace.config | min_worth: 0.0})
      {workspace, Workspace.snapshot(workspace)}
    else
      {workspace, snapshot}
    end
  end

  defp width do
    case :io.columns() do
      {:ok, columns} -> columns
      {:error, _} -> @default_width
    end
  end
end
