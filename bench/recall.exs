# Pastes edited copies of real functions into new files, and counts those that a scan finds.
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/detectors.exs", __DIR__)
Code.require_file("support/edits.exs", __DIR__)

defmodule Bench.Recall do
  alias Bench.{Corpus, Detectors, Edits}

  @usage "mix run bench/recall.exs [--seed 1] [--each 50] [--min-mass 60] [--edit-share 0.25] [--misses] " <>
           "#{Detectors.usage()} FOLDER..."
  @switches [
    seed: :integer,
    each: :integer,
    min_mass: :integer,
    edit_share: :float,
    misses: :boolean
  ]
  @defaults %{seed: 1, each: 50, min_mass: 60, edit_share: 0.25, misses: false}

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: @switches ++ Detectors.switches())
    detectors = Detectors.chosen(options)
    options = Enum.into(options, @defaults)
    :rand.seed(:exsss, options.seed)

    files = folders |> Corpus.folders!(@usage) |> Corpus.parsed(token_metadata: true)
    functions = for {path, _, ast} <- files, clauses <- functions(ast), do: {path, clauses}
    heavy = Enum.filter(functions, &(Homolog.mass(elem(&1, 1)) >= options.min_mass))
    folder = Path.join(System.tmp_dir!(), "homolog-recall-#{System.pid()}")
    File.mkdir_p!(folder)

    copies = inject(Enum.shuffle(heavy), donors(functions), folder, options)

    for {name, detector} <- detectors,
        do: judge(name, detector.([folder | folders]), copies, options)

    unless options.misses, do: File.rm_rf!(folder)
  end

  defp judge(name, findings, copies, options) do
    places = &for({path, lines} <- [&1.original, &1.copy], do: {Path.expand(path), lines})

    results =
      for copy <- copies, do: Map.put(copy, :found?, Detectors.finds?(findings, places.(copy)))

    IO.puts(name)
    for edit <- Edits.names(), do: print(edit, Enum.filter(results, &(&1.edit == edit)))
    print(:all, results)

    for %{found?: false, original: {path, lines}, copy: {copy, _}} = miss <- results,
        options.misses,
        do: IO.puts("#{miss.edit}: #{path}:#{lines.first} #{copy}:2")
  end

  # The clauses of each function that stands directly in a module.
  defp functions(ast) do
    for {:defmodule, _, [_, [do: body]]} <- Macro.prewalker(ast),
        statements = with({:__block__, _, all} <- body, do: all),
        clauses <-
          statements |> List.wrap() |> Enum.filter(&signature/1) |> Enum.chunk_by(&signature/1),
        do: clauses
  end

  defp signature({definer, _, [head, [{:do, _} | _]]}) when definer in [:def, :defp] do
    case with({:when, _, [call, _guard]} <- head, do: call) do
      {name, _, arguments} when is_atom(name) -> {name, length(List.wrap(arguments))}
      _generated -> nil
    end
  end

  defp signature(_other), do: nil

  defp donors(functions) do
    nodes = Enum.flat_map(functions, fn {_path, clauses} -> Macro.prewalker(clauses) end)

    %{
      statements:
        List.to_tuple(
          for {:__block__, _, [_, _ | _] = all} <- nodes, s <- Enum.drop(all, -1), do: s
        ),
      arms:
        List.to_tuple(for {:case, _, [_, [do: [_ | _] = arms]]} <- nodes, arm <- arms, do: arm),
      callees:
        for({{:., _, [{:__aliases__, _, _}, name]} = dot, _, _} <- nodes, name != :{}, do: dot)
    }
  end

  # In rounds, so that a small folder runs out of functions for all edits alike. None is used twice.
  defp inject(functions, donors, folder, options) do
    wanted = for round <- 1..options.each, edit <- Edits.names(), do: {edit, round}

    {copies, _unused} =
      Enum.flat_map_reduce(wanted, functions, fn {edit, round}, unused ->
        case Enum.find_value(unused, &edited(&1, edit, round, donors, options)) do
          nil ->
            {[], unused}

          {function, text} ->
            {[write(function, text, edit, "#{folder}/#{edit}_#{round}.ex")],
             List.delete(unused, function)}
        end
      end)

    copies
  end

  defp edited({_path, clauses} = function, edit, round, donors, options) do
    with [_ | _] = copy <-
           Edits.apply(edit, clauses, donors, Homolog.mass(clauses) * options.edit_share),
         copy = if(edit != :verbatim and rem(round, 2) == 0, do: Edits.rename(copy), else: copy),
         text = "defmodule Pasted do\n#{Enum.map_join(copy, "\n\n", &Macro.to_string/1)}\nend\n",
         {:ok, {:defmodule, _, [_, [do: pasted]]}} <- Corpus.parse(text),
         # Elixir's printer garbles some heredocs, and then the text is no copy.
         true <- abs(Homolog.mass(pasted) - Homolog.mass(copy)) < 10 do
      {function, text}
    else
      _ -> nil
    end
  end

  defp write({path, clauses}, text, edit, copy_path) do
    File.write!(copy_path, text)

    lines =
      for {_, meta, _} <- Macro.prewalker(clauses),
          at <- [meta, meta[:end]],
          at[:line],
          do: at[:line]

    copy_lines = 2..(length(String.split(text, "\n")) - 2)

    %{
      edit: edit,
      original: {path, Enum.min(lines)..Enum.max(lines)},
      copy: {copy_path, copy_lines}
    }
  end

  defp print(name, results) do
    found = Enum.count(results, & &1.found?)

    :io.format("~-20s ~4b of ~4b ~6.1f%~n", [
      name,
      found,
      length(results),
      100 * found / max(length(results), 1)
    ])
  end
end

Bench.Recall.run(System.argv())
