# Holds the parser in Rust against Elixir's, on real files, on damaged ones and on generated code.
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Parser do
  alias Bench.{Corpus, Timing}
  alias Homolog.Test.{Mutation, Parsers}

  @usage "MIX_ENV=test mix run bench/parser.exs [--count 100000] FOLDER..."

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [count: :integer])
    count = options[:count] || 100_000
    IO.puts(Timing.machine())
    # Elixir 1.14 cannot be told to keep its warnings.
    Process.unregister(:standard_error)
    Process.register(File.open!("/dev/null", [:write, :utf8]), :standard_error)
    :rand.seed(:exsss, 1)

    files = Corpus.parsed(Corpus.folders!(folders, @usage))
    paragraphs = for {_, source, _} <- files, it <- String.split(source, "\n\n"), do: it
    small = paragraphs |> Enum.filter(&(byte_size(&1) < 400)) |> List.to_tuple()
    some = fn -> elem(small, :rand.uniform(tuple_size(small)) - 1) end
    soup = fn -> Parsers.soup(:rand.uniform(4)) end

    tally("files", Enum.map(files, &elem(&1, 1)))

    tally(
      "damaged paragraphs",
      Stream.map(1..count, fn _ -> Mutation.source(some.(), some.()) end)
    )

    tally("generated", Stream.map(1..count, fn _ -> soup.() end))

    tally(
      "generated, damaged",
      Stream.map(1..count, fn _ -> Mutation.source(soup.(), soup.()) end)
    )
  end

  defp tally(name, sources) do
    results = Enum.map(sources, &{Parsers.compare(&1), &1})
    kind = &with({:wrong, _how} <- elem(&1, 0), do: :wrong)
    IO.puts("#{name}: #{inspect(Enum.frequencies_by(results, kind))}")
    wrong = for {{:wrong, how}, source} <- results, do: {byte_size(source), source, how}

    for {_size, source, how} <- wrong |> Enum.sort() |> Enum.dedup() |> Enum.take(20),
        do:
          IO.puts(
            "  #{inspect(source, printable_limit: 100)}  #{inspect(how, printable_limit: 70)}"
          )
  end
end

Bench.Parser.run(System.argv())
