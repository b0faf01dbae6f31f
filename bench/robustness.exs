# Measures what Homolog does to its VM: how long it holds a scheduler, and what memory it keeps.
Code.require_file("support/corpus.exs", __DIR__)
Code.require_file("support/timing.exs", __DIR__)
Code.require_file("support/shapes.exs", __DIR__)

defmodule Bench.Robustness do
  alias Bench.{Corpus, Shapes, Timing}
  alias Homolog.Meta.{AST, Builder}
  alias Homolog.{Compare, Meta, Normalizer, Rewrite, Source}

  @usage "mix run bench/robustness.exs holds|memory FOLDER..."
  @abstract [literal_mode: :abstract, normalize_pipes: true]

  def run([mode | folders]) when mode in ~w(holds memory) do
    IO.puts(Timing.machine())
    files = folders |> Corpus.folders!(@usage) |> Corpus.parsed()
    if mode == "holds", do: holds(files), else: memory(files)
  end

  def run(_arguments), do: Mix.raise("usage: #{@usage}")

  defp calls do
    {pattern, rule} = {quote(do: Map.get(a, b)), Rewrite.rule!("f(a, b)", "g(b, a)")}

    [
      normalize: &Normalizer.normalize(&1.ast, @abstract),
      strip_metadata: &Normalizer.strip_metadata(&1.ast),
      hash: &Homolog.hash(&1.ast, @abstract),
      mass: &Homolog.mass(&1.ast),
      similarity: &Homolog.similarity(&1.ast, [&1.ast]),
      equal?: &Compare.equal?(&1.ast, &1.ast),
      isomorphism: &Compare.isomorphism(&1.ast, &1.ast, reconcile: [commutative: :+]),
      compare: &Enum.take(Compare.compare(&1.ast, &1.ast), 50),
      generalize: &Compare.generalize([&1.ast, &1.ast]),
      search: &Rewrite.search([&1.ast], pattern),
      rewrite: &Rewrite.rewrite(&1.ast, rule),
      parse_string: &Source.parse_string(&1.source),
      get_range: &Source.get_range(&1.ast),
      from_quoted: &Builder.from_quoted(&1.ast),
      from_source: &Builder.from_source(&1.source, :elixir),
      to_quoted: &Builder.to_quoted(&1.meta),
      conforms?: &AST.conforms?(&1.meta),
      equivalent?: &AST.equivalent?(&1.meta, &1.meta),
      meta_hash: &Meta.hash(&1.meta),
      meta_similarity: &Meta.similarity(&1.meta, &1.meta)
    ]
  end

  defp input(source) do
    ast = Source.parse_string!(source)
    %{source: source, ast: ast, meta: Builder.from_quoted!(ast).ast}
  end

  defp holds(files) do
    real = for {path, source, _ast} <- Enum.take_every(files, 4), do: {path, source}
    :erlang.system_monitor(self(), long_schedule: 1)

    results =
      for {name, source} <- real ++ Shapes.sources(),
          input = input(source),
          {call, job} <- calls() do
        {call, hold(job, input, 5), name}
      end

    for {call, own} <- Enum.group_by(results, &elem(&1, 0)) do
      {_call, longest, name} = Enum.max_by(own, &elem(&1, 1))
      counts = [call, Enum.count(own, &(elem(&1, 1) > 1)), length(own), longest, name]
      :io.format("~-16s ~4b of ~b over 1 ms; the longest ~b ms, ~ts~n", counts)
    end
  end

  # In whole milliseconds. The machine's noise only ever adds, so the least of the tries counts.
  defp hold(job, input, tries) do
    longest = hold(job, input)
    if longest > 1 and tries > 1, do: min(longest, hold(job, input, tries - 1)), else: longest
  end

  defp hold(job, input) do
    # With this heap the VM collects no garbage, which would count as a hold.
    heap = [min_heap_size: 200 * byte_size(input.source) + 10_000]
    run = fn -> receive(do: (:go -> job.(input) && :erlang.yield())) end
    {pid, monitor} = Process.spawn(run, [:monitor | heap])
    send(pid, :go)
    receive do: ({:DOWN, ^monitor, _, _, :normal} -> longest_hold(pid, 0))
  end

  defp longest_hold(pid, longest) do
    receive do
      {:monitor, ^pid, :long_schedule, info} -> longest_hold(pid, max(longest, info[:timeout]))
      {:monitor, _other, _, _} -> longest_hold(pid, longest)
    after
      1 -> longest
    end
  end

  defp memory(files) do
    functions = for {_, _, ast} <- files, function <- Corpus.functions(ast), do: function
    inputs = functions |> Enum.take(500) |> Enum.map(&input(Macro.to_string(&1)))
    {largest, source, _ast} = Enum.max_by(files, &byte_size(elem(&1, 1)))
    {jobs, large} = {Keyword.values(calls()), input(source)}
    scan = fn _input -> Homolog.Clones.analyze(largest, cache: false, config: false) end

    in_steps("calls", 200_000, fn count ->
      all = for input <- inputs, job <- jobs, do: {job, input}
      all |> Stream.cycle() |> Stream.take(count) |> Enum.each(fn {job, it} -> job.(it) end)
    end)

    in_steps("callers killed", 1_000, fn count ->
      [scan | jobs] |> Stream.cycle() |> Stream.take(count) |> Enum.each(&kill_during(&1, large))
    end)
  end

  defp kill_during(job, input) do
    {pid, monitor} = spawn_monitor(fn -> Enum.each(Stream.cycle([input]), job) end)
    Process.sleep(:rand.uniform(20))
    Process.exit(pid, :kill)
    receive do: ({:DOWN, ^monitor, _, _, :killed} -> :ok)
  end

  defp in_steps(what, size, job) do
    for step <- 1..5 do
      Homolog.Parallel.apart(fn -> job.(size) end)
      Enum.each(Process.list(), &:erlang.garbage_collect/1)
      # A killed caller's dirty call runs to its end.
      Process.sleep(1_000)
      [_, resident] = Regex.run(~r/VmRSS:\s+(\d+)/, File.read!("/proc/self/status"))
      figures = [String.to_integer(resident) / 1024, :erlang.memory(:total) / 1024 ** 2]
      counts = [length(Process.list()), :erlang.system_info(:atom_count)]
      format = "~9b ~-15s ~6.1f MB resident, ~.1f MB in the VM, ~b processes, ~b atoms~n"
      :io.format(format, [step * size, what] ++ figures ++ counts)
    end
  end
end

Bench.Robustness.run(System.argv())
