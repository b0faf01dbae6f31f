defmodule Homolog.Refactor.Trial do
  @moduledoc false
  # Writes the fixes of a Mix project and compiles it. A fix that the compiler objects to, or that
  # changes what a definition expands to, is withdrawn, and the others are planned again without it.

  alias Homolog.Clones.Clone
  alias Homolog.{Command, Workspace}
  alias Homolog.Refactor.{Build, Equivalence, Fixer, Transaction}

  @enforce_keys [:workspace, :options, :before]
  defstruct @enforce_keys ++ [:unstable, withdrawn: [], unexplained: []]

  @doc "`options` are those of `Fixer.run/2`. Gives what was written, and each withdrawn clone with the cause."
  @spec run!(Workspace.t(), keyword(), Build.t()) :: {Fixer.t(), [{Clone.t(), String.t()}]}
  def run!(workspace, options, before) do
    trial = %__MODULE__{workspace: workspace, options: [build: before] ++ options, before: before}
    Transaction.run!(fn -> attempt(trial) end)
  end

  defp attempt(trial) do
    fixer =
      Fixer.run(
        trial.workspace,
        [withdrawn: Enum.map(trial.withdrawn, & &1.clone.id)] ++ trial.options
      )

    {complaints, trial} = complaints(trial, Fixer.changed(fixer), fixer.steps)

    if complaints == [] do
      {fixer, for(it <- trial.withdrawn, do: {it.clone, it.complaint.message})}
    else
      trial = withdraw(trial, fixer, complaints)
      Fixer.revert(fixer)
      attempt(trial)
    end
  end

  defp complaints(trial, [], _steps), do: with(:ok <- Transaction.write!([]), do: {[], trial})

  defp complaints(%{before: before} = trial, drafts, steps) do
    Command.say("Compiling with #{Homolog.Terminal.count(length(steps), "fix", "fixes")}")
    Transaction.write!(drafts)
    build = Build.run()

    with [] <- Build.complaints(before, build),
         [_ | _] = differences <-
           Equivalence.differences(before, build, Enum.map(steps, & &1.claim)) do
      trial = learn_unstable(trial)
      stable = Enum.reject(differences, &(&1.definition in trial.unstable))
      if stable == [], do: Transaction.write!(drafts)
      {Enum.map(stable, &Map.take(&1, [:message, :files])), trial}
    else
      complaints -> {complaints, trial}
    end
  end

  # A definition that holds the time of its compilation differs without any fix.
  defp learn_unstable(%{unstable: nil, before: before} = trial) do
    Transaction.write!([])

    %{
      trial
      | unstable: Enum.map(Equivalence.differences(before, Build.run(), []), & &1.definition)
    }
  end

  defp learn_unstable(trial), do: trial

  # Each compilation takes long, so a fix is first blamed for what is said of a file that it has
  # edited. If the complaint outlasts it, it is put back, and all the fixes are bisected.
  defp withdraw(trial, fixer, [first | _] = complaints) do
    {innocent, withdrawn} =
      Enum.split_with(trial.withdrawn, &(&1.guessed? and Build.among?(&1.complaint, complaints)))

    guesses =
      for complaint <- complaints,
          [{step, _count}] <- [suspects(fixer, complaint)],
          not Build.among?(complaint, trial.unexplained),
          do: %{clone: step.clone, complaint: complaint, guessed?: true}

    cond do
      innocent != [] ->
        %{
          trial
          | withdrawn: withdrawn,
            unexplained: Enum.map(innocent, & &1.complaint) ++ trial.unexplained
        }

      guesses != [] ->
        %{trial | withdrawn: withdrawn ++ Enum.uniq_by(guesses, & &1.clone.id)}

      Build.among?(first, trial.unexplained) or suspects(fixer, first) == [] ->
        bisect(trial, fixer, Enum.with_index(fixer.steps, 1), %{complaint: first, guessed?: false})

      true ->
        bisect(trial, fixer, suspects(fixer, first), %{complaint: first, guessed?: true})
    end
  end

  defp suspects(fixer, %{files: files}) do
    named? = fn {name, _, _, _} -> Enum.any?(files, &same_file?(&1, name)) end

    for {step, _count} = it <- Enum.with_index(fixer.steps, 1),
        Enum.any?(step.edits, named?),
        do: it
  end

  # The compiler names a file in full, or from the folder of its application.
  defp same_file?(left, right),
    do:
      String.ends_with?("/" <> left, "/" <> right) or String.ends_with?("/" <> right, "/" <> left)

  defp bisect(trial, _fixer, [{step, _count}], blame),
    do: %{trial | withdrawn: trial.withdrawn ++ [Map.put(blame, :clone, step.clone)]}

  defp bisect(trial, fixer, steps, blame) do
    {early, late} = Enum.split(steps, div(length(steps), 2))
    {_step, count} = List.last(early)
    {found, trial} = complaints(trial, Fixer.changed(fixer, count), Enum.take(fixer.steps, count))

    case if(blame.guessed?,
           do: Enum.filter(found, &Build.among?(&1, [blame.complaint])),
           else: found
         ) do
      [] -> bisect(trial, fixer, late, blame)
      [first | _] -> bisect(trial, fixer, early, %{blame | complaint: first})
    end
  end
end
