# Scans each project just before its maintainers merged two copies, and counts the pairs found.
Code.require_file("support/detectors.exs", __DIR__)
Code.require_file("support/repositories.exs", __DIR__)

defmodule Bench.Merged do
  alias Bench.{Detectors, Repositories}

  @usage "mix run bench/merged.exs [--pairs FILE] [--misses] #{Detectors.usage()} REPOSITORIES"
  @long_lines 10

  def run(arguments) do
    {options, rest} =
      OptionParser.parse!(arguments,
        strict: [pairs: :string, misses: :boolean] ++ Detectors.switches()
      )

    folder =
      with [folder] <- rest, do: Path.expand(folder), else: (_ -> Mix.raise("usage: #{@usage}"))

    pairs = Repositories.table(options[:pairs] || Repositories.data("merged.tsv"))
    {detectors, markup?} = {Detectors.chosen(options), options[:markup] == true}

    results =
      pairs
      |> Enum.filter(&(markup? == (&1.kind == "heex")))
      |> Enum.group_by(&{&1.repo, &1.parent})
      |> Enum.flat_map(fn {{repo, parent}, pairs} ->
        Repositories.at(folder, repo, parent, &look_for(pairs, &1, detectors))
      end)

    for {name, _detector} <- detectors do
      {found, long} = {&(name in &1.found_by), Enum.filter(results, & &1.long?)}

      IO.puts(
        "#{name}: #{share(results, found)} pairs; of #{@long_lines} lines or more, #{share(long, found)}"
      )

      for pair <- results,
          options[:misses],
          not found.(pair),
          do: IO.puts("  #{pair.repo} #{pair.parent} #{pair.copy1} #{pair.copy2}")
    end
  end

  defp look_for(pairs, folders, detectors) do
    reports = for {name, detector} <- detectors, do: {name, detector.(folders)}

    for pair <- pairs do
      places = Enum.map([pair.copy1, pair.copy2], &place/1)
      copies = Enum.map(places, &code_lines/1)

      Map.merge(pair, %{
        long?: Enum.all?(places, fn {_file, lines} -> Range.size(lines) >= @long_lines end),
        found_by: for({name, findings} <- reports, Detectors.finds?(findings, copies), do: name)
      })
    end
  end

  defp place(text) do
    [file, first, last] = Regex.run(~r/\A(.+):(\d+)-(\d+)\z/, text, capture: :all_but_first)
    {Path.expand(file), String.to_integer(first)..String.to_integer(last)}
  end

  defp code_lines({file, range}) do
    lines = file |> File.read!() |> String.split("\n") |> Enum.with_index(1)
    {file, for({text, number} <- lines, number in range, text =~ ~r/\A\s*[^\s#]/, do: number)}
  end

  defp share(results, found) do
    {count, all} = {Enum.count(results, found), length(results)}
    "#{count} of #{all} (#{round(100 * count / max(all, 1))}%)"
  end
end

Bench.Merged.run(System.argv())
