# Runs `--since` at each first commit of bench/data/late_fixes.tsv, and tells whether the copy that was
# fixed later is named. For each NAME@COMMIT, replays the 200 commits that end there, and counts the
# drift. With `--reports DIR`, writes each notice there with the diff of its commit.
Code.require_file("support/replay.exs", __DIR__)

defmodule Bench.Drift do
  alias Bench.{Replay, Repositories}
  alias Homolog.Clones.Drift
  alias Homolog.Test.Git

  @usage "MIX_ENV=test mix run bench/drift.exs REPOSITORIES [NAME@COMMIT...] [--reports DIR]"

  def run(arguments) do
    case Replay.arguments!(arguments, @usage) do
      {folder, [], _reports} -> late_fixes(folder)
      {folder, projects, reports} -> Enum.each(projects, &replay(folder, &1, reports))
    end
  end

  defp late_fixes(folder) do
    named =
      for row <- Repositories.table(Repositories.data("late_fixes.tsv")) do
        [file, line] = String.split(row.sibling, ":")
        holds? = &(&1.file == file and String.to_integer(line) in &1.line..&1.end_line)

        {_name, steps} =
          Replay.run(folder, "#{row.repo}@#{row.first_commit}", 1, fn -> :ok end, fn _ ->
            drift()
          end)

        found = steps |> Enum.concat() |> Enum.find(&Enum.any?(&1.unchanged, holds?))
        outcome = if found, do: if(found.patch, do: "patched", else: "named"), else: "missed"
        IO.puts("#{outcome}\t#{row.sibling}")
        outcome
      end

    IO.inspect(Enum.frequencies(named))
  end

  defp replay(folder, project, reports) do
    {name, steps} = Replay.run(folder, project, 200, fn -> :ok end, &step(&1, reports))

    labels =
      Map.new(
        Repositories.table(Repositories.data("drift_notices.tsv")),
        &{{&1.commit, &1.place}, &1.label}
      )

    notices = Enum.concat(steps)

    for it <- notices,
        do: IO.puts("#{it.commit}\t#{it.place}\t#{labels[{it.commit, it.place}] || "unlabelled"}")

    IO.puts("""
    #{name}: #{Enum.count(steps, &(&1 != []))} commits have #{length(notices)} notices, #{Enum.count(notices, & &1.patch)} with a patch
      labels: #{inspect(Enum.frequencies_by(notices, &labels[{&1.commit, &1.place}]))}
    """)
  end

  defp step(commit, reports) do
    for {drift, number} <- Enum.with_index(drift()) do
      if reports, do: File.write!("#{reports}/#{commit}-#{number}.txt", report(drift))
      %{commit: commit, place: Drift.link(Drift.anchor(drift)), patch: drift.patch}
    end
  end

  defp report(drift) do
    copies =
      for at <- Enum.take(drift.unchanged, 2),
          lines =
            at.file
            |> File.read!()
            |> String.split("\n")
            |> Enum.slice((at.line - 1)..(at.end_line - 1)),
          do: ["===== #{at.file}:#{at.line}\n", Enum.join(lines, "\n"), "\n"]

    diff = Git.git(~w(diff -U5 HEAD~1 HEAD --) ++ [Drift.anchor(drift).file])

    [
      IO.ANSI.format(Homolog.Clones.Format.Drift.render(drift), false),
      copies,
      "===== diff\n",
      diff
    ]
  end

  defp drift,
    do:
      Homolog.Clones.analyze(Repositories.source_folders(),
        since: "HEAD~1",
        suggest: false,
        cache_dir: "cache"
      ).drift
end

Bench.Drift.run(System.argv())
