defmodule Mix.Tasks.Clones do
  @shortdoc "Finds duplicated code"

  @moduledoc """
  Finds duplicated code and markup: identical, renamed or edited.

      mix clones [PATHS] [OPTIONS]

  Without paths, scans the project's `elixirc_paths`, in every app of an umbrella. The code
  is parsed, and only `--fix` has it compiled.

  ## Options

  Flags are laid over the options in `.homolog.exs`, a keyword list with the same names:
  `[min_mass: 40, ignore: ["lib/generated"]]`.

  #{Homolog.Clones.Schema.docs(:flags)}
    * `--update-baseline` - writes the baseline anew, with every clone that there is
    * `--config` - another config file to read

  ## Fixing

    * `--fix` - applies every safe suggestion, and names each clone that it leaves
    * `--dry-run` - prints the diff of that, and changes nothing
    * `--only ID` - fixes one clone
    * `--into MODULE` - where code that several modules share goes. It is created if need be

  In a Mix project, `--fix` runs `mix compile` before and after it writes.

  ## Exit status

    * 0 - no more clones than `--max-clones`, after any fix
    * 1 - more clones than that
    * 2 - the job could not be done, or a file or a template was skipped under `--strict`
  """

  use Mix.Task

  alias Homolog.Clones.CLI
  alias Homolog.Clones.Format.{Console, GitHub, HTML, JSON, SARIF, Summary}
  alias Homolog.{Command, Refactor, Terminal, Workspace}

  @impl true
  def run(arguments) do
    Command.run(fn ->
      {options, paths} =
        CLI.parse!(arguments, [update_baseline: :boolean] ++ Refactor.CLI.switches())

      {flags, options} = Refactor.CLI.split!(options)
      if flags[:fix], do: Refactor.CLI.run(paths, options, flags), else: report(paths, options)
    end)
  end

  defp report(paths, options) do
    %{config: config} = workspace = CLI.open!(paths, options)
    shown = if config.format == :console and config.top > 0, do: config.top
    {report, types, planner} = Workspace.snapshot(workspace, shown)

    report =
      if config.format in [:sarif, :github],
        do: report,
        else: Refactor.Planner.advise(planner, report, config)

    report |> render(types, config) |> Command.write!(config.output)
    status(report, config)
  end

  defp render(report, _types, %{format: :json}), do: JSON.render(report)
  defp render(report, _types, %{format: :sarif}), do: SARIF.render(report)
  defp render(report, _types, %{format: :html}), do: HTML.render(report)
  defp render(report, _types, %{format: :github}), do: GitHub.render(report)

  defp render(report, types, %{format: :console} = config) do
    color? = if config.output, do: config.color == true, else: Terminal.color?(config.color)
    Console.render(report, types, color?)
  end

  defp status(%{skipped: [_ | more]} = report, %{strict: true}) do
    verb = if more == [], do: "was", else: "were"
    Command.say("error: --strict is set, and #{Summary.skipped(report)} #{verb} skipped")
    2
  end

  defp status(report, config), do: if(report.stats.clones > config.max_clones, do: 1, else: 0)
end
