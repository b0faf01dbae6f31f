defmodule Homolog.Refactor.CLI do
  @moduledoc false
  # `mix clones --fix`.

  import Homolog.Terminal, only: [count: 2, inert: 1]

  alias Homolog.Clones.CLI
  alias Homolog.Clones.Format.Advice
  alias Homolog.{Command, Diff, Options, Workspace}
  alias Homolog.Refactor.{Build, Fixer, Home, Transaction, Trial}
  alias Homolog.Source.Reader

  @doc "The flags."
  @spec switches() :: keyword()
  def switches,
    do: [fix: :boolean, only: :string, into: :string, name: :string, dry_run: :boolean]

  @doc "Parts these flags from the others. Raises `ArgumentError` if they do not go together."
  @spec split!(keyword()) :: {keyword(), keyword()}
  def split!(options) do
    # `--only` goes with `--update-baseline` too.
    shared = if options[:update_baseline], do: [:only], else: []
    {own, others} = Keyword.split(options, Keyword.keys(switches()) -- shared)

    for {key, _value} <- own,
        key != :fix,
        !own[:fix],
        do:
          raise(
            ArgumentError,
            "#{Options.flag(key)} needs --fix#{if key == :only, do: " or --update-baseline"}"
          )

    for key <- [:update_baseline, :format, :output],
        own[:fix],
        others[key],
        do: raise(ArgumentError, "give --fix or #{Options.flag(key)}, not both")

    if own[:name] && !own[:only], do: raise(ArgumentError, "--name needs --only ID")

    if own[:name] && not (own[:name] =~ ~r/\A[a-z][a-zA-Z0-9_]{0,200}[?!]?\z/),
      do: raise(ArgumentError, Options.invalid("--name", own[:name], "a function's name"))

    {own, others}
  end

  @doc "Says so if an earlier `--fix` was killed while it wrote, and with `undo?` takes its edits back."
  @spec attend_to_killed_run(boolean()) :: :ok
  def attend_to_killed_run(undo?) do
    cond do
      not Transaction.open?() ->
        :ok

      undo? ->
        Command.say("The last --fix did not end. #{Transaction.undo!()}")

      true ->
        Command.say("A --fix has not ended. If it was killed, run it again: that undoes it first")
    end
  end

  @doc "Fixes what it can, and gives the exit status."
  @spec run([Path.t()], keyword(), keyword()) :: 0..2
  def run(paths, options, flags) do
    %{config: config} = workspace = CLI.open!(paths, options)
    {report, _types, _planner} = Workspace.snapshot(workspace, if(flags[:only], do: nil, else: 1))

    if config.strict and report.skipped != [],
      do: raise(ArgumentError, "--strict is set and files were skipped, so nothing was changed")

    only = flags[:only] && CLI.clone!(report, flags[:only]).id

    orders = [
      only: only,
      name: flags[:name],
      into: flags[:into] && Home.find!(workspace, flags[:into])
    ]

    {fixer, withdrawn} = fix(workspace, orders, build(report), flags[:dry_run])
    drafts = Fixer.changed(fixer)
    if flags[:dry_run], do: Enum.each(drafts, &IO.write(diff(&1, config)))
    say(fixer, withdrawn, drafts, flags[:dry_run])
    remaining = fixer.left ++ if(flags[:dry_run], do: fixer.fixed, else: [])
    remaining = Enum.count(remaining, &(only != nil or &1.status != :old))
    if remaining > if(only, do: 0, else: config.max_clones), do: 1, else: 0
  end

  defp build(%{clones: []}), do: nil

  defp build(_report) do
    if File.regular?("mix.exs") do
      Command.say("Compiling the project")
      Build.run()
    end
  end

  defp fix(workspace, orders, %Build{ok?: true} = build, dry_run?) do
    if dry_run?,
      do: {Fixer.run(workspace, [build: build] ++ orders), []},
      else: Trial.run!(workspace, orders, build)
  end

  defp fix(workspace, orders, failed, dry_run?) do
    fixer = Fixer.run(workspace, orders)

    cond do
      dry_run? && failed ->
        Command.say("The project does not compile, so these fixes rest on its source alone")

      dry_run? || fixer.fixed == [] ->
        :ok

      failed ->
        raise ArgumentError,
              "the project does not compile, so nothing was changed:\n#{failed.output}"

      true ->
        Transaction.commit!(Fixer.changed(fixer))
    end

    {fixer, []}
  end

  defp diff(%{new?: true} = draft, config),
    do: Diff.render(draft.name, Diff.hunks(nil, "", draft.text), config.color)

  defp diff(draft, config) do
    bytes = with {:ok, bytes} <- Reader.read_bytes(draft.path), do: bytes, else: (_ -> nil)
    Diff.render(draft.name, Diff.hunks(bytes, draft.original, draft.text), config.color)
  end

  defp say(%{fixed: fixed, left: left}, withdrawn, drafts, dry_run?) do
    for %{suggestion: suggestion} = clone <- fixed do
      {verb, function} = Advice.step(suggestion)
      Command.say("#{place(clone)}: #{verb} #{function}")
    end

    for {clone, cause} <- withdrawn,
        do: Command.say("#{place(clone)}: withdrawn: #{inert(cause)}")

    for clone <- left,
        clone.refusal.reason != :withdrawn,
        do: Command.say("#{place(clone)}: left as it is: #{clone.refusal.message}")

    Command.say(
      "#{if dry_run?, do: "Would fix", else: "Fixed"} #{count(length(fixed), "clone")} in " <>
        "#{count(length(drafts), "file")}. #{count(length(left), "clone")} left."
    )
  end

  defp place(%{fragments: [first | _], id: id}), do: "#{inert(first.file)}:#{first.line}: #{id}"
end
