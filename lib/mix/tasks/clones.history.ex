defmodule Mix.Tasks.Clones.History do
  @shortdoc "Shows how duplication grew, and how copies drifted apart"

  @moduledoc """
  Replays a project's commits, and shows its duplication over time. For each clone it tells when it
  was pasted, how often its copies changed together, and which commits changed only some.

      mix clones.history [RANGE] [PATHS] [OPTIONS]

  `RANGE` is a commit, or a range such as `v1.0..HEAD` or `HEAD~200..`. It defaults to `HEAD`. Only
  first parents are followed. The code comes from git's objects, and the checkout is not touched.

  The paths and options are those of `mix clones`. `--format` is `console`, `json` or `html`.

  The exit status is 0, or 2 if the job could not be done.
  """

  use Mix.Task

  alias Homolog.Clones.CLI
  alias Homolog.Clones.Format.HTML
  alias Homolog.{Command, History, Native}

  @impl true
  def run(arguments) do
    Command.run(fn ->
      case CLI.parse!(arguments, help: :boolean) do
        {options, rest} ->
          if options[:help],
            do: IO.write(@moduledoc),
            else: replay(rest, Keyword.delete(options, :help))
      end

      0
    end)
  end

  defp replay(arguments, options) do
    {range, paths} =
      case arguments do
        [first | paths] -> if File.exists?(first), do: {"HEAD", arguments}, else: {first, paths}
        [] -> {"HEAD", []}
      end

    if options[:since],
      do: raise(ArgumentError, "give a range in place of --since, such as #{options[:since]}..")

    # An accepted clone has a history too.
    config = CLI.configure!(paths, Keyword.merge(options, baseline: nil, since: nil))

    unless config.format in [:console, :json, :html],
      do:
        raise(
          ArgumentError,
          "a history has no format #{config.format}. Use console, json or html"
        )

    history = History.replay!(config, range, Command.progress_bar("commit"))
    Enum.each(history.report.skipped, &Command.say_skipped/1)

    if history.report.stats.files == 0,
      do: raise(ArgumentError, "nothing to scan: #{range} has no file in these paths")

    Command.write!(render(history, config), config.output)
  end

  defp render(history, %{format: :json}), do: [Native.encode_json(History.Data.of(history)), ?\n]

  defp render(history, %{format: :html}),
    do: HTML.render(history.report, History.Data.of(history))

  defp render(history, config),
    do: IO.ANSI.format(History.Console.render(history, config.top), CLI.color?(config))
end
