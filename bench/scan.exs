# Times whole processes: the parse floor, a scan, a search, and any other command on the same folders.
Code.require_file("support/commands.exs", __DIR__)
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Scan do
  alias Bench.Commands

  @usage ~S|mix run bench/scan.exs [--rounds 7] [--peer "COMMAND"]... FOLDER...|

  @pattern "Enum.map(list, f) |> Enum.join(separator)"

  @floor ~S"""
  System.argv()
  |> Enum.flat_map(&Path.wildcard(Path.join(&1, "**/*.{ex,exs}")))
  |> Task.async_stream(
    &(Code.string_to_quoted(File.read!(&1), columns: true, token_metadata: true, emit_warnings: false) && :ok),
    ordered: false,
    timeout: :infinity
  )
  |> Stream.run()
  """

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [rounds: :integer, peer: :keep])
    files = folders |> Bench.Corpus.folders!(@usage) |> Bench.Corpus.files()
    lines = files |> Enum.map(&length(:binary.matches(File.read!(&1), "\n"))) |> Enum.sum()
    IO.puts("#{length(files)} files, #{lines} lines; #{Bench.Timing.machine()}")

    peers = for peer <- Keyword.get_values(options, :peer), do: OptionParser.split(peer)

    jobs = [
      {"parse floor", Commands.elixir(@floor, folders)},
      {"starting the VM", Commands.elixir(":ok", [])},
      {"mix clones", Commands.task(Mix.Tasks.Clones, ["--no-cache" | folders])},
      {"mix homolog.search", Commands.task(Mix.Tasks.Homolog.Search, [@pattern | folders])}
      | for(peer <- peers, do: {hd(peer), peer ++ folders})
    ]

    rounds = for _ <- 1..(options[:rounds] || 7), do: Enum.map(jobs, &measure(elem(&1, 1)))
    [{floor, _} | _] = medians = Enum.zip_with(rounds, &medians/1)

    for {{name, _}, {seconds, megabytes}} <- Enum.zip(jobs, medians) do
      :io.format("~-20ts ~6.2f s ~6.2f ~6b MB~n", [name, seconds, seconds / floor, megabytes])
    end
  end

  # GNU time, for the peak memory. Status 1 means that clones were found.
  defp measure(command) do
    {output, status} = System.cmd("time", ["-f", "\n%e %M" | command], stderr_to_stdout: true)
    if status > 1, do: Mix.raise("#{hd(command)} failed:\n#{output}")
    [seconds, kilobytes] = output |> String.split() |> Enum.take(-2)
    {String.to_float(seconds), div(String.to_integer(kilobytes), 1024)}
  end

  defp medians(results) do
    median = &(&1 |> Enum.sort() |> Enum.at(div(length(results), 2)))
    {seconds, megabytes} = Enum.unzip(results)
    {median.(seconds), median.(megabytes)}
  end
end

Bench.Scan.run(System.argv())
