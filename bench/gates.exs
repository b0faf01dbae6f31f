# Replays the 200 first-parent commits that end at each COMMIT, under `--since` and under a baseline
# that is updated after each failure. With `--reports DIR`, writes each failure's reports and diff there.
Code.require_file("support/replay.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Gates do
  alias Bench.{Replay, Repositories, Timing}
  alias Homolog.Test.{Git, Project}

  @usage "MIX_ENV=test mix run bench/gates.exs REPOSITORIES NAME@COMMIT... [--reports DIR]"
  @baseline ~w(--baseline baseline.json)

  def run(arguments) do
    {folder, projects, reports} = Replay.arguments!(arguments, @usage)

    for project <- projects,
        {name, steps} = Replay.run(folder, project, 200, &accept/0, &step(&1, reports)),
        do: summarize(name, steps)
  end

  defp accept, do: %{status: 0} = scan(@baseline ++ ["--update-baseline"])

  defp step(name, reports) do
    [plain, since, baseline] = Enum.map([[], ~w(--since HEAD~1), @baseline], &scan/1)
    failed = for {gate, %{status: 1}} <- [since: since, baseline: baseline], do: gate

    if failed != [] and reports do
      diff = Git.git(~w(diff -M HEAD~1 HEAD))

      File.write!(
        "#{reports}/#{name}.txt",
        Enum.join([since.out, baseline.out, diff], "\n=====\n")
      )
    end

    if :baseline in failed, do: accept()
    %{name: name, failed: failed, ratio: since.time / plain.time}
  end

  defp scan(flags) do
    arguments = Repositories.source_folders() ++ ~w(--no-cache --no-color --top 0) ++ flags
    {time, result} = :timer.tc(fn -> Project.run(Mix.Tasks.Clones, arguments) end)
    if result.status == 2, do: Mix.raise(result.err), else: Map.put(result, :time, time)
  end

  defp summarize(name, steps) do
    labels =
      Map.new(Repositories.table(Repositories.data("gate_failures.tsv")), &{&1.commit, &1.label})

    failures = Enum.filter(steps, &(&1.failed != []))

    for it <- failures,
        do:
          IO.puts("#{it.name}\t#{Enum.join(it.failed, "+")}\t#{labels[it.name] || "unlabelled"}")

    median = steps |> Enum.map(& &1.ratio) |> Enum.sort() |> Enum.at(div(length(steps), 2))

    IO.puts("""
    #{name}, #{length(steps)} commits that changed the source (#{Timing.machine()})
      failed under: #{inspect(Enum.frequencies_by(failures, & &1.failed))}
      labels: #{inspect(Enum.frequencies_by(failures, &labels[&1.name]))}
      --since takes #{Float.round(median, 2)} of a plain scan, in the median
    """)
  end
end

Bench.Gates.run(System.argv())
