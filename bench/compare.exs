# Checks scopes and isomorphism on every function in the given folders, and times the latter.
for file <- ~w(corpus renaming timing), do: Code.require_file("support/#{file}.exs", __DIR__)

unless Code.ensure_loaded?(Homolog.Test.CompilerScopes),
  do: Code.require_file("../test/support/compiler_scopes.ex", __DIR__)

defmodule Bench.Compare do
  alias Bench.{Corpus, Renaming, Timing}
  alias Homolog.Compare
  alias Homolog.Test.CompilerScopes

  def run(arguments) do
    folders = Corpus.folders!(arguments, "mix run bench/compare.exs FOLDER...")

    functions =
      for {_, _, ast} <- Corpus.parsed(folders), function <- Corpus.functions(ast), do: function

    IO.puts("#{length(functions)} functions; #{Timing.machine()}")
    :rand.seed(:exsss, 1)
    copies = Enum.map(functions, &copies/1)
    pairs = for {function, renamed, _} <- copies, do: {function, renamed}
    report("isomorphic when renamed", for({left, right} <- pairs, do: isomorphic?(left, right)))

    report(
      "not when redirected",
      for({left, _, right} <- copies, right, do: not isomorphic?(left, right))
    )

    check_compiler()

    each = fn job -> fn -> Enum.each(pairs, job) end end

    Timing.compare([
      {"Macro.prewalk of both", each.(&Macro.prewalk(&1, fn node -> node end))},
      {"isomorphism", each.(fn {left, right} -> Compare.isomorphism(left, right) end)},
      {"equal?", each.(fn {left, _right} -> Compare.equal?(left, left) end)}
    ])
  end

  defp isomorphic?(left, right), do: match?({:ok, _}, Compare.isomorphism(left, right))

  defp copies(function) do
    uses = Renaming.uses(function)
    names = Map.new(uses, fn {found, _old, new} -> {found.left_place.index, new} end)
    variables = for {%{left_declaration: %{kind: :variable}}, _, _} = use <- uses, do: use

    redirections =
      for {%Compare.MatchingReference{} = found, _, own} <- variables,
          {%Compare.MatchingDeclaration{}, _, other} when other != own <- variables,
          do: Map.put(names, found.left_place.index, other)

    redirected = redirections != [] && Renaming.apply(function, Enum.random(redirections))
    {function, Renaming.apply(function, names), redirected}
  end

  defp check_compiler do
    results =
      for app <- [:elixir, :mix, :ex_unit, :logger, :eex, :iex],
          beam <- Path.wildcard(Path.join(:code.lib_dir(app), "ebin/Elixir.*.beam")),
          clause <- CompilerScopes.clauses(String.to_charlist(beam)),
          do: CompilerScopes.disagreements(clause)

    total = results |> Enum.map(&elem(&1, 0)) |> Enum.sum()
    wrong = Enum.flat_map(results, &elem(&1, 1))
    IO.puts("bound as the compiler binds them: #{total - length(wrong)} of #{total}")
    wrong |> Enum.take(10) |> Enum.each(&IO.inspect/1)
  end

  defp report(law, results),
    do: IO.puts("#{law}: #{Enum.count(results, & &1)} of #{length(results)}")
end

Bench.Compare.run(System.argv())
