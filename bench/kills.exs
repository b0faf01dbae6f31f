# Kills the tasks while they write, and checks that each file is the old one or the new one.
Code.require_file("support/commands.exs", __DIR__)

defmodule Bench.Kills do
  alias Mix.Tasks.{Clones, Homolog.Rewrite}

  @kills 20

  def run do
    folder = Path.join(System.tmp_dir!(), "homolog-kills-#{System.pid()}")

    for {task, arguments} <- [
          {Clones, ~w(. --no-cache --fix)},
          {Rewrite, ["Enum.reverse(list)", ":lists.reverse(list)", ".", "--write"]},
          {Clones, ~w(. --no-cache --baseline baseline.json --update-baseline)}
        ] do
      command = Bench.Commands.task(task, arguments)
      {old, new} = {sources(), attempt(folder, command, :infinity)}
      if new == old, do: Mix.raise("#{List.last(arguments)} wrote nothing")
      outcomes = for _ <- 1..@kills, do: outcome(attempt(folder, command, 30), old, new)
      IO.puts("#{List.last(arguments)}: #{inspect(Enum.frequencies(outcomes))}")
    end

    File.rm_rf!(folder)
  end

  defp sources do
    for number <- 1..100, into: %{"baseline.json" => ~S|{"schema_version": 1, "clones": []}|} do
      body =
        "list |> Enum.map(&Steps.run#{number}(&1, 1)) |> Enum.zip_with(Enum.reverse(list), &max/2)"

      copies =
        for name <- ~w(a b), do: "  def #{name}(list) do\n    {#{body},\n     #{body}}\n  end\n"

      {"#{number}.ex", "defmodule M#{number} do\n#{Enum.join(copies, "\n")}end\n"}
    end
  end

  # Kills within `delay` milliseconds of the first write, and gives what the files then hold.
  defp attempt(folder, [program | arguments], delay) do
    File.rm_rf!(folder)
    File.mkdir_p!(folder)
    for {name, text} <- sources(), do: File.write!(Path.join(folder, name), text)
    File.touch!(folder, 0)
    options = [:exit_status, :stderr_to_stdout, args: arguments, cd: folder]
    port = Port.open({:spawn_executable, System.find_executable(program)}, options)
    {:os_pid, pid} = Port.info(port, :os_pid)

    if delay != :infinity do
      await_write(folder)
      Process.sleep(:rand.uniform(delay) - 1)
      System.cmd("sh", ["-c", "kill -KILL #{pid}"], stderr_to_stdout: true)
    end

    receive do: ({^port, {:exit_status, _}} -> :ok)
    Map.new(sources(), fn {name, _} -> {name, File.read!(Path.join(folder, name))} end)
  end

  defp await_write(folder),
    do: File.stat!(folder, time: :posix).mtime > 0 or await_write(folder)

  defp outcome(files, old, new) do
    cond do
      files == old -> :all_old
      files == new -> :all_new
      Enum.all?(files, fn {name, text} -> text in [old[name], new[name]] end) -> :each_whole
      true -> :broken
    end
  end
end

Bench.Kills.run()
