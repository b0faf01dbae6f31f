# Gives the tasks files past each limit, in a VM with capped memory and time.
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Limits do
  @cap ~w(prlimit --data=4000000000 timeout 60)

  def run do
    IO.puts(Bench.Timing.machine())
    # A VM puts its own folder first on the path, and the `erl` there may not know where OTP is.
    System.put_env("PATH", "#{:code.root_dir()}/bin:#{System.get_env("PATH")}")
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
      {"1,000,000 levels", [{"a.ex", nest.("[", "]", 1_000_000)}]},
      {"8,000,000 levels", [{"a.ex", nest.("[", "]", 8_000_000)}]},
      {"16 MiB of small numbers", [{"a.ex", ["[", String.duplicate("1,", 8_000_000), "]"]}]},
      {"a number of 4,000,000 digits", [{"a.ex", String.duplicate("9", 4_000_000)}]},
      {"2,000,000 names in 200 files", for(file <- 1..200, do: {"#{file}.ex", names.(file)})},
      {"the same, each with an error", for(n <- 1..200, do: {"#{n}.ex", [names.(n), " +"]})}
    ] ++
      for extension <- ~w(py rb js erl hs) do
        {"1,000,000 levels, .#{extension}",
         [{"a.#{extension}", ["x = ", nest.("[", "]", 1_000_000)]}]}
      end
  end

  defp scan(folder) do
    task = ["-e", "Mix.Tasks.Clones.run(System.argv())", "--", folder, "--language", "all"]
    elixir = ["elixir", "-pa", Application.app_dir(:homolog, "ebin") | task] ++ ["--no-cache"]
    options = [stderr_to_stdout: true, env: [{"ERL_CRASH_DUMP_SECONDS", "0"}]]
    {output, status} = System.cmd("time", ["-f", "%e s, %M kB" | @cap ++ elixir], options)
    lines = output |> String.split("\n", trim: true) |> Enum.reject(&(&1 =~ ~r/^Read /))
    "status #{status}, #{List.last(lines)}: #{Path.basename(hd(lines))}"
  end
end

Bench.Limits.run()
