# Times a cached run and the editor's answer after one edit, against a cold scan of the same code.
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Workflow do
  alias Homolog.Test.Editor

  @usage "MIX_ENV=test mix run bench/workflow.exs FOLDER"
  @rounds 9
  @edits 1_000

  @timed ~S"""
  Mix.start()
  {time, _} = :timer.tc(fn -> try do Mix.Tasks.Clones.run(System.argv()) catch :exit, {:shutdown, 1} -> :ok end end)
  IO.puts("\n#{time}")
  """

  def run(arguments) do
    [folder] = Bench.Corpus.folders!(arguments, @usage)
    project = Path.join(System.tmp_dir!(), "homolog-workflow-#{System.pid()}")
    File.mkdir_p!(Path.join(project, "_build"))
    File.cp_r!(folder, Path.join(project, "lib"))
    files = Enum.sort_by(Bench.Corpus.files([Path.join(project, "lib")]), &File.stat!(&1).size)
    IO.puts("#{length(files)} files; #{Bench.Timing.machine()}")

    try do
      ExUnit.start(autorun: false)
      port = Editor.start(project)
      typical = Enum.at(files, div(length(files), 2))
      compare(project, port, typical, "a file of median size")
      compare(project, port, List.last(files), "the largest file")
      watch_memory(port, typical)
    after
      File.rm_rf!(project)
    end
  end

  defp compare(project, port, file, name) do
    text = File.read!(file)
    scan(project, [])
    Editor.edit(port, "didOpen", file, text)

    rounds =
      for round <- 1..@rounds do
        File.write!(file, edited(text, round))

        [
          scan(project, ["--no-cache"]),
          scan(project, []),
          answer(port, file, edited(text, -round))
        ]
      end

    [cold, cached, answer] = Enum.zip_with(rounds, &Enum.at(Enum.sort(&1), div(@rounds, 2)))

    :io.format("~ts: cold ~b ms, cached ~b ms (~.2f), editor ~b ms (~.2f)~n", [
      name,
      div(cold, 1000),
      div(cached, 1000),
      cached / cold,
      div(answer, 1000),
      answer / cold
    ])
  end

  defp watch_memory(port, file) do
    {text, {:os_pid, pid}} = {File.read!(file), Port.info(port, :os_pid)}

    for edit <- 1..@edits,
        answer(port, file, edited(text, edit)),
        edit == 1 or rem(edit, 250) == 0 do
      {kilobytes, 0} = System.cmd("ps", ["-o", "rss=", "-p", "#{pid}"])
      IO.puts("after #{edit} edits: #{div(String.to_integer(String.trim(kilobytes)), 1024)} MB")
    end
  end

  defp edited(text, number), do: text <> "\nedit(#{number})\n"

  defp answer(port, file, text),
    do: elem(:timer.tc(Editor, :edit, [port, "didChange", file, text]), 0)

  # A new VM times itself, which leaves out its start-up but not the loading of Homolog.
  defp scan(project, flags) do
    {output, 0} = Homolog.Test.Project.new_vm(["-e", @timed, "--", "lib" | flags], cd: project)
    output |> String.split() |> List.last() |> String.to_integer()
  end
end

Bench.Workflow.run(System.argv())
