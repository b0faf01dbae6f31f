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
    * `--update-baseline` - accepts every clone that there is, or with `--only ID` one clone
    * `--config` - another config file to read
    * `--help` - prints this text

  ## Fixing

    * `--fix` - applies every safe suggestion, and names each clone that it leaves
    * `--dry-run` - prints the diff of that, and changes nothing
    * `--only ID` - fixes one clone
    * `--name NAME` - with `--only`, what to call the new function
    * `--into MODULE` - where code that several modules share goes. It is created if need be

  In a Mix project, `--fix` runs `mix compile` before and after it writes, and withdraws each fix
  that the compiler objects to. `--dry-run` compiles once.

  ## Exit status

    * 0 - no more clones than `--max-clones`, after any fix
    * 1 - more clones than that, or drift under `--fail-on-drift`
    * 2 - the job could not be done, or a file or a template was skipped under `--strict`
  """

  use Mix.Task

  alias Homolog.Clones.CLI
  alias Homolog.Clones.Format.{Console, GitHub, GitLab, Hosted, HTML, JSON, SARIF, Summary}
  alias Homolog.{Command, Native, Refactor, Workspace}

  @impl true
  def run(arguments) do
    Command.run(fn ->
      {options, paths} =
        CLI.parse!(
          arguments,
          [update_baseline: :boolean, help: :boolean] ++ Refactor.CLI.switches()
        )

      {flags, options} = Refactor.CLI.split!(options)
      {own, options} = Keyword.split(options, [:help, :update_baseline, :only])

      Refactor.CLI.attend_to_killed_run(flags[:fix] == true and flags[:dry_run] != true)

      cond do
        own[:help] -> with :ok <- IO.write(@moduledoc), do: 0
        flags[:fix] -> Refactor.CLI.run(paths, options, flags)
        own[:update_baseline] -> update(CLI.accept!(paths, options, own[:only]))
        true -> report(CLI.open!(paths, options))
      end
    end)
  end

  # The file is written last, so that a run which fails leaves it as it was.
  defp update({%{config: %{baseline: path}} = workspace, text}) do
    with status when status < 2 <- report(workspace) do
      Workspace.Gate.write!(path, text)
      Command.say("Wrote #{path}")
      status
    end
  end

  defp report(%{config: config} = workspace) do
    shown = if config.format == :console and config.top > 0, do: config.top
    {report, types, planner} = Workspace.snapshot(workspace, shown)

    text =
      if config.format in [:sarif, :github, :gitlab],
        do: for_host(Hosted.from_top(report), workspace, config.format),
        else: planner |> Refactor.Planner.advise(report, config) |> render(types, config)

    Command.write!(text, config.output)
    status(report, config)
  end

  defp for_host(report, _workspace, :gitlab), do: GitLab.render(report)

  defp for_host(report, workspace, :sarif) do
    ids = Enum.map(report.clones ++ report.notices, & &1.id)
    SARIF.render(report, Map.new(Enum.zip(ids, Native.utf16_columns(workspace.state, ids))))
  end

  defp for_host(report, _workspace, :github) do
    path = System.get_env("GITHUB_STEP_SUMMARY", "")

    with true <- path != "",
         {:error, reason} <- File.write(path, GitHub.summary(report), [:append]),
         do: Command.say("cannot write the job's summary: #{:file.format_error(reason)}")

    GitHub.render(report)
  end

  defp render(report, _types, %{format: :json}), do: JSON.render(report)
  defp render(report, _types, %{format: :html}), do: HTML.render(report)

  defp render(report, types, %{format: :console} = config),
    do: Console.render(report, types, CLI.color?(config))

  defp status(%{skipped: [_ | more]} = report, %{strict: true}) do
    verb = if more == [], do: "was", else: "were"
    Command.say("error: --strict is set, and #{Summary.skipped(report)} #{verb} skipped")
    2
  end

  defp status(%{drift: [_ | _]}, %{fail_on_drift: true}), do: 1

  defp status(report, config),
    do: if(report.stats.clones - report.stats.old > config.max_clones, do: 1, else: 0)
end
