# What `mix clones --fix --into` would do to each project, from its source alone. It changes no file.
# With `--diffs DIR`, writes there the diff of each fix by itself.
#
#     mix run bench/fix.exs PROJECT... [--diffs DIR]
defmodule Bench.Fix do
  alias Homolog.Refactor.{Fixer, Home, Planner}
  alias Homolog.Workspace

  def run(arguments) do
    {options, projects} = OptionParser.parse!(arguments, strict: [diffs: :string])
    diffs = options[:diffs] && Path.expand(options[:diffs])
    outcomes = Enum.flat_map(projects, &File.cd!(&1, fn -> sweep(Path.basename(&1), diffs) end))
    IO.puts("In all: #{tally(outcomes)}")
  end

  defp sweep(project, diffs) do
    workspace = Workspace.open(["lib"], config: false, cache: false, suggest: false)
    clones = Workspace.report(workspace).clones

    modules =
      for clone <- clones,
          %{module: module} <- clone.fragments,
          module,
          do: hd(String.split(module, "."))

    {namespace, _count} = modules |> Enum.frequencies() |> Enum.max_by(&elem(&1, 1))
    home = Home.find!(workspace, namespace <> ".Common")

    outcomes =
      for clone <- clones do
        rounds =
          for it <- [clone | clone.parts],
              do:
                elem(
                  Planner.round(
                    Planner.for_fixing(workspace.state, home),
                    workspace.state,
                    it.id,
                    home
                  ),
                  0
                )

        steps = for {:fixed, [step | _]} <- rounds, do: step

        if diffs && steps != [],
          do: File.write!("#{diffs}/#{project}-#{clone.id}.diff", diff(hd(steps)))

        {clone.type,
         with({:left, [left]} <- hd(rounds), do: left.refusal.reason, else: (_ -> :fixed))}
      end

    exact = for {type, outcome} <- outcomes, type != :type_iii, do: outcome

    IO.puts(
      "#{project}: #{tally(exact)}\n  all clones: #{total(Fixer.run(workspace, into: home))}"
    )

    exact
  end

  defp diff(step),
    do:
      for(
        {name, _path, old, new} <- step.edits,
        do: ["--- #{name}\n", Homolog.Native.unified_diff(old, new)]
      )

  defp total(fixer) do
    lines = &length(:binary.matches(&1, "\n"))
    before = &if(&1.new?, do: 0, else: lines.(&1.original))
    removed = for draft <- Fixer.changed(fixer), do: before.(draft) - lines.(draft.text)
    "#{length(fixer.fixed)} fixes, #{Enum.sum(removed)} lines fewer"
  end

  defp tally(outcomes) do
    counts = outcomes |> Enum.frequencies() |> Enum.sort_by(fn {_outcome, count} -> -count end)

    "#{length(outcomes)} of Type I and II: " <>
      Enum.map_join(counts, ", ", fn {outcome, count} -> "#{outcome} #{count}" end)
  end
end

Bench.Fix.run(System.argv())
