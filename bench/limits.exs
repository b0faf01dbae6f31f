# Gives the tasks files past each limit, in a VM with capped memory and time.
Code.require_file("support/commands.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Limits do
  @cap ~w(prlimit --data=4000000000 timeout --signal=KILL 60)

  def run do
    IO.puts(Bench.Timing.machine())
    folder = Path.join(System.tmp_dir!(), "homolog-limits-#{System.pid()}")

    for {name, files} <- inputs() do
      File.mkdir_p!(folder)
      for {file, text} <- files, do: File.write!(Path.join(folder, file), text)
      IO.puts("#{String.pad_trailing(name, 34)} #{scan(folder)}")
      File.rm_rf!(folder)
    end
  end

  defp inputs do
    nest = &[String.duplicate(&1, &3), "1", String.duplicate(&2, &3)]
    names = fn file -> Enum.map_join(1..10_000, "\n", &"name_#{file}_#{&1}") end

    [
      {"a file of 1 GiB", [{"a.ex", List.duplicate(String.duplicate("x\n", 2 ** 19), 1024)}]},
      {"10,001 levels", [{"a.ex", nest.("[", "]", 10_001)}]},
      {"8,000,000 levels", [{"a.ex", nest.("[", "]", 8_000_000)}]},
      {"a number of 4,000,000 digits", [{"a.ex", String.duplicate("9", 4_000_000)}]},
      {"2,000,000 names in 200 files", for(file <- 1..200, do: {"#{file}.ex", names.(file)})},
      {"the same, each with an error", for(n <- 1..200, do: {"#{n}.ex", [names.(n), " +"]})}
    ] ++
      for {name, text} <- [
            {"1,000,000 levels", nest.("[", "]", 1_000_000)},
            {"16 MiB of small numbers", ["[", String.duplicate("1,", 8_000_000), "1]"]}
          ],
          extension <- ~w(ex py rb js erl hs),
          do: {"#{name}, .#{extension}", [{"a.#{extension}", ["x = ", text]}]}
  end

  defp scan(folder) do
    elixir = Bench.Commands.task(Mix.Tasks.Clones, [folder | ~w(--language all --no-cache)])
    options = [stderr_to_stdout: true, env: [{"ERL_CRASH_DUMP_SECONDS", "0"}]]
    {output, status} = System.cmd("time", ["-f", "%e s, %M kB" | @cap ++ elixir], options)
    lines = output |> String.split("\n", trim: true) |> Enum.reject(&(&1 =~ ~r/^Read /))
    "status #{status}, #{List.last(lines)}: #{Path.basename(hd(lines))}"
  end
end

Bench.Limits.run()
