# Converts every file in the given folders to MetaAST and back, and times the conversion.
for file <- ~w(corpus timing), do: Code.require_file("support/#{file}.exs", __DIR__)

unless Code.ensure_loaded?(Homolog.Test.MetaLaws),
  do: Code.require_file("../test/support/meta_laws.ex", __DIR__)

defmodule Bench.Meta do
  alias Bench.{Corpus, Timing}
  alias Homolog.Meta.{AST, Builder}
  alias Homolog.Source.Parser
  alias Homolog.Test.MetaLaws

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [failures: :boolean])
    folders = Corpus.folders!(folders, "mix run bench/meta.exs [--failures] FOLDER...")
    {files, results} = Corpus.check_each(folders, &check/1)
    IO.puts("#{length(files)} files; #{Timing.machine()}")

    for {law, _} <- hd(results).faults do
      failures =
        for %{faults: faults, path: path} <- results, faults[law], do: {path, faults[law]}

      :io.format("~-12s ~b of ~b~n", [law, length(files) - length(failures), length(files)])

      for {path, fault} <- failures,
          options[:failures],
          do: IO.puts("#{path}: #{inspect(fault, limit: 12)}")
    end

    hints =
      Enum.reduce(results, %{}, &Map.merge(&1.hints, &2, fn _, left, right -> left + right end))

    total = Enum.sum(Map.values(hints))
    {portable, native} = Map.pop(hints, nil)

    for {hint, count} <- [
          {"all native", total - portable} | Enum.sort_by(native, &(-elem(&1, 1)))
        ],
        do: :io.format("~-14s ~6b ~6.2f%~n", [hint, count, 100 * count / total])

    time(Enum.map(files, &elem(&1, 1)))
  end

  defp check({path, source}) do
    nodes = AST.nodes(Builder.from_source!(source, :elixir).ast)

    %{
      path: path,
      faults: MetaLaws.faults(source),
      hints: Enum.frequencies_by(nodes, &AST.get_meta(&1, :hint))
    }
  end

  # Each file is parsed and converted in turn, as a tool would, and the two are timed apart.
  defp time(sources) do
    rich = &with({:ok, ast} <- Parser.positioned(&1), do: ast)

    for {name, parse, convert} <- [
          {"from_quoted, plain", &elem(Corpus.parse(&1), 1),
           fn _source, ast -> Builder.from_quoted!(ast) end},
          {"from_quoted, wrapped", rich, fn _source, ast -> Builder.from_quoted!(ast) end},
          {"from_source, less its parse", rich,
           &Homolog.Native.call(:meta_from_source, [&1, &2, Parser.quirks(), {true, false, []}])}
        ] do
      round = fn ->
        for source <- sources, reduce: {0, 0} do
          {parsing, converting} ->
            {parsed, ast} = :timer.tc(parse, [source])
            {parsing + parsed, converting + elem(:timer.tc(convert, [source, ast]), 0)}
        end
      end

      {parses, conversions} =
        Enum.unzip(for _ <- 1..5, do: Task.await(Task.async(round), :infinity))

      {parsing, converting} = {Enum.min(parses) / 1000, Enum.min(conversions) / 1000}

      :io.format("~-28s ~7.1f ms, parse ~7.1f ms ~5.2f~n", [
        name,
        converting,
        parsing,
        converting / parsing
      ])
    end
  end
end

Bench.Meta.run(System.argv())
