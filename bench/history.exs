# Times `--since` and `mix clones.history` against a cold scan, as whole processes, in a checkout
# that has a thousand commits.
Code.require_file("support/commands.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.History do
  alias Bench.{Commands, Timing}

  @rounds 7

  def run([checkout]) do
    scan = &Commands.task(Mix.Tasks.Clones, ["--no-cache" | &1])

    tiny =
      checkout |> Path.join("lib/**/*.ex") |> Path.wildcard() |> Enum.min_by(&File.stat!(&1).size)

    commands = [
      {"a cold scan", scan.(["lib"])},
      {"one tiny file", scan.([Path.expand(tiny)])},
      {"--since HEAD~1", scan.(~w(lib --since HEAD~1))},
      {"--since HEAD~20", scan.(~w(lib --since HEAD~20))},
      {"the history of 1,000 commits",
       Commands.task(Mix.Tasks.Clones.History, ~w(HEAD~1000.. lib --no-cache))}
    ]

    IO.puts(Timing.machine())

    Timing.compare(
      for({name, command} <- commands, do: {name, fn -> run!(command, checkout) end}),
      @rounds
    )
  end

  def run(_arguments), do: Mix.raise("usage: mix run bench/history.exs CHECKOUT")

  defp run!([program | arguments], folder) do
    {output, status} = System.cmd(program, arguments, cd: folder, stderr_to_stdout: true)
    if status > 1, do: Mix.raise(output)
  end
end

Bench.History.run(System.argv())
