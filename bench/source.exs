# Checks printing and ranges on every file in the given folders, and times parsing.
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

unless Code.ensure_loaded?(Homolog.Test.SourceLaws),
  do: Code.require_file("../test/support/source_laws.ex", __DIR__)

defmodule Bench.Source do
  alias Bench.{Corpus, Timing}
  alias Homolog.Source
  alias Homolog.Test.SourceLaws

  @usage "mix run bench/source.exs [--failures] FOLDER..."

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [failures: :boolean])
    {files, results} = folders |> Corpus.folders!(@usage) |> Corpus.check_each(&check/1)
    IO.puts("#{length(files)} files; #{Timing.machine()}")

    for law <- [:printed, :edited, :ranges] do
      total = results |> Enum.map(&elem(&1[law], 0)) |> Enum.sum()

      failures =
        for result <- results, failure <- elem(result[law], 1), do: "#{result[:path]}: #{failure}"

      right = total - length(failures)
      :io.format("~-8s ~b of ~b right, ~.4f%~n", [law, right, total, 100 * right / total])
      if options[:failures], do: Enum.each(failures, &IO.puts/1)
    end

    time("all files", Enum.map(files, &elem(&1, 1)), 3)

    time(
      "4,000 commented lines",
      [Enum.map_join(1..4_000, &"value#{&1} = f(#{&1}) # note #{&1}\n")],
      15
    )
  end

  defp check({path, source}) do
    ast = Source.parse_string!(source)
    expressions = SourceLaws.expressions(ast)

    [
      path: path,
      printed: {1, attempt(fn -> SourceLaws.misprints(source, ast) end)},
      edited: {3, Enum.flat_map(1..3, &attempt(fn -> SourceLaws.edit_faults(ast, &1) end))},
      ranges: {length(expressions), SourceLaws.wrong_ranges(source, expressions)}
    ]
  end

  defp attempt(check) do
    check.()
  rescue
    error -> [error |> Exception.message() |> String.slice(0, 300)]
  end

  defp time(name, sources, rounds) do
    options = [
      literal_encoder: &{:ok, {:__block__, &2, [&1]}},
      columns: true,
      token_metadata: true,
      unescape: false,
      emit_warnings: false,
      warnings: false
    ]

    each = fn parse ->
      fn -> Task.await(Task.async(fn -> Enum.each(sources, parse) end), :infinity) end
    end

    Timing.compare(
      [
        {"Code, #{name}", each.(&Code.string_to_quoted_with_comments!(&1, options))},
        {"parse_string!, #{name}", each.(&Source.parse_string!/1)}
      ],
      rounds
    )
  end
end

Bench.Source.run(System.argv())
