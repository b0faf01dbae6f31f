# Times whole processes on a copy of one folder: a cold scan, a cached one after an edit, a dry run
# of the fixes, a search, and any other command.
Code.require_file("support/commands.exs", __DIR__)
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Scan do
  alias Bench.{Commands, Corpus, Timing}

  @usage ~S|mix run bench/scan.exs [--rounds 15] [--only cold,cached,fix,search] [--peer "COMMAND"]... FOLDER|

  @pattern "Enum.map(list, f) |> Enum.join(separator)"

  def run(arguments) do
    {options, rest} =
      OptionParser.parse!(arguments, strict: [rounds: :integer, only: :string, peer: :keep])

    [folder] = Corpus.folders!(rest, @usage)

    Corpus.in_copy(folder, fn files ->
      File.write!("tiny.ex", "defmodule Tiny do\nend\n")
      jobs = jobs(options)
      {typical, text} = Corpus.median(files)

      # The first round fills the cache, and does not count.
      [_ | rounds] =
        for round <- 0..(options[:rounds] || 15) do
          File.write!(typical, Corpus.edited(text, round))
          Enum.map(jobs, fn {_name, command} -> measure(command) end)
        end

      report(Enum.zip(Keyword.keys(jobs), Enum.zip_with(rounds, & &1)))
    end)
  end

  defp jobs(options) do
    clones = &Commands.task(Mix.Tasks.Clones, &1)
    wanted = String.split(options[:only] || "cold,cached,fix,search", ",")

    own = [
      cached: clones.(~w(lib --cache-dir cache)),
      fix: clones.(~w(lib --no-cache --fix --dry-run)),
      search: Commands.task(Mix.Tasks.Homolog.Search, [@pattern, "lib"])
    ]

    peers =
      for {:peer, line} <- options,
          [name | _] = peer = OptionParser.split(line),
          do: {:"#{Path.basename(name)}", peer ++ ["lib"]}

    [tiny: clones.(~w(tiny.ex --no-cache)), cold: clones.(~w(lib --no-cache))] ++
      Enum.filter(own, &("#{elem(&1, 0)}" in wanted)) ++ peers
  end

  # The net time of Homolog's own commands is less that of the tiny scan, which is mostly the VM's start.
  defp report([{:tiny, tiny}, {:cold, cold} | _] = results) do
    time = &Timing.quartile(Enum.map(&1, fn {seconds, _megabytes} -> seconds end))
    IO.puts("             whole      net   memory   against cold: whole    net")

    for {name, runs} <- results do
      start = if name in ~w(tiny cold cached fix search)a, do: time.(tiny), else: 0
      {whole, megabytes} = {time.(runs), Timing.quartile(Enum.map(runs, &elem(&1, 1)))}
      ratios = [whole / time.(cold), (whole - start) / (time.(cold) - time.(tiny))]

      :io.format("~-9ts ~6.3f s ~6.3f s ~5b MB ~21.2f ~6.2f~n", [
        name,
        whole,
        whole - start,
        megabytes | ratios
      ])
    end
  end

  # GNU time, for the peak memory. Status 1 means that clones were found.
  defp measure(command) do
    {time, {output, status}} =
      :timer.tc(fn -> System.cmd("time", ["-f", "\n%M" | command], stderr_to_stdout: true) end)

    if status > 1, do: Mix.raise("#{hd(command)} failed:\n#{output}")
    {time / 1.0e6, output |> String.split() |> List.last() |> String.to_integer() |> div(1024)}
  end
end

Bench.Scan.run(System.argv())
