# Times `Homolog.Workspace.put/3` and the editor's answer, against opening the same workspace. With a
# second folder, also the same edits once that folder has joined the project.
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Workflow do
  alias Bench.{Corpus, Timing}
  alias Homolog.Test.Editor
  alias Homolog.Workspace

  @usage "MIX_ENV=test mix run bench/workflow.exs FOLDER [MORE]"
  @rounds 9
  # So many files around the median are edited, since one file's cost depends on its clones.
  @typical 21
  @edits 1_000

  def run(arguments) do
    [folder | more] = arguments |> Corpus.folders!(@usage) |> Enum.map(&Path.expand/1)

    Corpus.in_copy(folder, fn files ->
      typical = Enum.slice(files, max(div(length(files) - @typical, 2), 0), @typical)
      projects = Enum.uniq([["lib"], ["lib" | more]])
      workspaces = Enum.map(projects, &open/1)

      rounds =
        for round <- 1..@rounds do
          for {paths, workspace} <- Enum.zip(projects, workspaces) do
            put = &put(workspace, &1, round)
            [time(fn -> open(paths) end), median(Enum.map(typical, put)), put.(List.last(files))]
          end
        end

      for {workspace, times} <- Enum.zip(workspaces, Enum.zip_with(rounds, & &1)) do
        [cold, typical, largest] = Enum.zip_with(times, &Timing.quartile/1)

        figures = [
          Workspace.report(workspace).stats.lines,
          cold,
          typical,
          typical / cold,
          largest,
          largest / cold
        ]

        :io.format(
          "~b lines: open ~.1f ms, put of a median file ~.2f ms (~.4f), of the largest ~.1f ms (~.3f)~n",
          figures
        )
      end

      edit_in_server(Corpus.median(files))
    end)
  end

  defp open(paths), do: Workspace.open(paths, cache: false, config: false, suggest: false)

  defp put(workspace, file, round) do
    text = Corpus.edited(File.read!(file), round)
    time(fn -> Workspace.put(workspace, file, text) end)
  end

  defp edit_in_server({file, text}) do
    ExUnit.start(autorun: false)
    {port, file} = {Editor.start(File.cwd!()), Path.expand(file)}
    {:os_pid, pid} = Port.info(port, :os_pid)
    Editor.edit(port, "didOpen", file, text)

    for edits <- Enum.chunk_every(1..@edits, 250) do
      times =
        for edit <- edits,
            do: time(fn -> Editor.edit(port, "didChange", file, Corpus.edited(text, edit)) end)

      {kilobytes, 0} = System.cmd("ps", ["-o", "rss=", "-p", "#{pid}"])
      megabytes = div(String.to_integer(String.trim(kilobytes)), 1024)

      :io.format("the server answers in ~.2f ms, and holds ~b MB after ~b edits~n", [
        median(times),
        megabytes,
        List.last(edits)
      ])
    end
  end

  defp time(job), do: elem(:timer.tc(job), 0) / 1000
  defp median(times), do: Enum.at(Enum.sort(times), div(length(times), 2))
end

Bench.Workflow.run(System.argv())
