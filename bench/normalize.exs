# Times one call for each function in the given folders, against a walk that does nothing.
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Normalize do
  alias Bench.{Corpus, Timing}
  alias Homolog.Normalizer

  @abstract [literal_mode: :abstract, normalize_pipes: true]

  def run(folders) do
    functions = for {_, _, ast} <- Corpus.parsed(folders), def <- Corpus.functions(ast), do: def
    IO.puts("#{length(functions)} functions; #{Timing.machine()}")
    each = fn call -> fn -> Enum.each(functions, call) end end

    Timing.compare([
      {"Macro.prewalk(ast, & &1)", each.(fn ast -> Macro.prewalk(ast, & &1) end)},
      {"normalize", each.(&Normalizer.normalize/1)},
      {"normalize, abstract with pipes", each.(&Normalizer.normalize(&1, @abstract))},
      {"hash", each.(&Homolog.hash/1)},
      {"hash, abstract with pipes", each.(&Homolog.hash(&1, @abstract))},
      {"mass", each.(&Homolog.mass/1)}
    ])
  end
end

System.argv()
|> Bench.Corpus.folders!("mix run bench/normalize.exs FOLDER...")
|> Bench.Normalize.run()
