# Checks the facts of the given BEAM folders against their exports, their specs and `:xref`, and
# times the extraction. Without folders, takes Elixir's own and OTP's stdlib.
Code.require_file("support/timing.exs", __DIR__)
Code.append_path(Path.wildcard("#{:code.lib_dir()}/tools-*/ebin") |> hd())

defmodule Bench.Facts do
  alias Bench.Timing
  alias Homolog.Facts

  def run([]), do: run(for app <- [:elixir, :stdlib], do: Path.join(:code.lib_dir(app), "ebin"))

  def run(folders) do
    IO.puts(Timing.machine())

    for folder <- folders do
      beams = Path.wildcard(Path.join(folder, "*.beam"))
      if beams == [], do: Mix.raise("usage: mix run bench/facts.exs [EBIN...]")
      facts = Facts.extract!(beams)
      clauses = Enum.flat_map(facts.function_locations, &Map.values(elem(&1, 1)))

      IO.puts(
        "\n#{folder}: #{length(beams)} files, #{length(facts.skipped)} skipped, #{length(clauses)} clauses, #{length(facts.calls)} calls"
      )

      Enum.each(facts.skipped, &IO.puts(Exception.message(&1)))
      check_exports(beams, facts)
      check_typespecs(beams, facts)
      check_calls(beams, facts)
      check_end_lines(clauses)
      time(beams)
    end
  end

  defp report(what, expected, found) do
    missing = Enum.reject(expected, &(&1 in found))
    IO.puts("#{what}: #{length(expected) - length(missing)} of #{length(expected)}")
    for lost <- Enum.take(missing, 5), do: IO.puts("  #{inspect(lost)}")
  end

  defp check_exports(beams, facts) do
    # The compilers add these after they have written the debug info.
    exports =
      for beam <- beams,
          {:ok, {module, [exports: exports]}} = :beam_lib.chunks(to_charlist(beam), [:exports]),
          {name, arity} when name not in [:module_info, :behaviour_info, :__info__] <- exports,
          do: {inspect(module), "#{name}", arity}

    found =
      for {module, clauses} <- facts.function_locations,
          {_key, clause} <- clauses,
          clause.kind in [:def, :defmacro],
          into: MapSet.new() do
        if clause.kind == :def,
          do: {module, clause.name, clause.arity},
          else: {module, "MACRO-" <> clause.name, clause.arity + 1}
      end

    report("exported functions", exports, found)
  end

  defp check_typespecs(beams, facts) do
    expected =
      for beam <- beams,
          bytes = File.read!(beam),
          {:ok, {module, _}} = :beam_lib.version(bytes),
          {kind, {:ok, specs}} <- [
            spec: Code.Typespec.fetch_specs(bytes),
            callback: Code.Typespec.fetch_callbacks(bytes)
          ],
          {function, clauses} <- specs,
          do:
            {inspect(module), kind,
             String.replace_prefix("#{elem(function, tuple_size(function) - 2)}", "MACRO-", ""),
             length(clauses)}

    report(
      "specs and callbacks",
      expected,
      for(
        {module, specs} <- facts.specs,
        spec <- specs,
        into: MapSet.new(),
        do: {module, spec.kind, "#{spec.name}", length(spec.clauses)}
      )
    )

    texts =
      for({_, specs} <- facts.specs, spec <- specs, clause <- spec.clauses, do: clause.full) ++
        for({_, types} <- facts.types, type <- types, do: type.definition)

    report(
      "specs and types that parse",
      texts,
      for(
        text <- texts,
        match?(
          {:ok, {:@, _, [{_, _, [{operator, _, [_, _]}]}]}} when operator in [:"::", :when],
          Homolog.Source.Parser.plain(text)
        ),
        into: MapSet.new(),
        do: text
      )
    )
  end

  defp check_end_lines(clauses) do
    written =
      Enum.filter(
        clauses,
        &(&1.source_sha && !&1.generated_by && Path.extname(&1.source_file) == ".ex")
      )

    parsed =
      for path <- Enum.uniq_by(written, & &1.source_file_absolute),
          path = path.source_file_absolute,
          {kind, _, [_, _]} = definition when kind in [:def, :defp, :defmacro, :defmacrop] <-
            Macro.prewalker(Homolog.Source.parse_string!(File.read!(path))),
          range = Homolog.Source.get_range(definition),
          into: %{},
          do: {{path, range.start[:line]}, range.end[:line]}

    found =
      for clause <- written,
          start = {clause.source_file_absolute, clause.line},
          parsed[start],
          do: {start, clause.end_line}

    report("end lines that the parser confirms", found, MapSet.new(parsed))
  end

  defp check_calls(beams, facts) do
    {:ok, server} = :xref.start([])
    :ok = :xref.set_default(server, warnings: false, verbose: false)
    for beam <- beams, do: {:ok, _} = :xref.add_module(server, to_charlist(beam))
    {:ok, edges} = :xref.q(server, ~c"XC")
    {:ok, functions} = :xref.q(server, ~c"L + X")
    :xref.stop(server)
    name = fn {module, function, arity} -> {inspect(module), "#{function}", arity} end
    theirs = MapSet.new(edges, fn {from, to} -> {name.(from), name.(to)} end)

    ours =
      for %{type: :remote, caller: from, callee: to} <- facts.calls,
          not builtin?(to),
          into: MapSet.new() do
        macro? = from.kind in [:defmacro, :defmacrop]

        {if(macro?,
           do: {from.module, "MACRO-" <> from.function, from.arity + 1},
           else: {from.module, from.function, from.arity}
         ), {to.module, to.function, to.arity}}
      end

    IO.puts("remote calls that both find: #{MapSet.size(MapSet.intersection(ours, theirs))}")
    compiled = MapSet.new(functions, name)
    explain("only xref", MapSet.difference(theirs, ours), &only_xref(&1, facts))
    explain("only Homolog", MapSet.difference(ours, theirs), &only_homolog(&1, compiled))
  end

  # `:xref` leaves out what the VM itself implements.
  defp builtin?(%{module: ":" <> module} = callee),
    do:
      :erlang.is_builtin(String.to_atom(module), String.to_atom(callee.function), callee.arity) or
        (module == "erlang" and operator?(callee))

  defp builtin?(_callee), do: false

  defp operator?(%{function: function, arity: arity}) do
    name = String.to_atom(function)

    Enum.any?(
      [:arith_op, :bool_op, :comp_op, :list_op, :send_op],
      &apply(:erl_internal, &1, [name, arity])
    )
  end

  defp explain(side, edges, reason) do
    for {reason, edges} <- Enum.group_by(edges, reason) do
      IO.puts("  #{side}, #{reason}: #{length(edges)}")

      if reason == "UNEXPLAINED",
        do:
          edges
          |> Enum.uniq_by(&elem(&1, 1))
          |> Enum.take(25)
          |> Enum.each(&IO.puts("    #{inspect(&1)}"))
    end
  end

  # What Elixir's compiler turns `for`, `rescue`, `map.key` and `__CALLER__` into.
  @lowered [
    {"Enum", "reduce"},
    {"Enum", "map"},
    {"Enum", "into"},
    {":lists", "reverse"},
    {"Collectable", "into"},
    {"Exception", "normalize"},
    {":elixir_erl_pass", "no_parens_remote"},
    {":elixir_erl_pass", "parens_map_field"},
    {":elixir_env", "to_caller"}
  ]

  defp only_xref({{own, caller, arity}, {module, function, to_arity}}, facts) do
    applies? = fn ->
      Enum.any?(
        facts.calls,
        &(match?(%{module: ^own, function: ^caller, arity: ^arity}, &1.caller) and
            &1.callee.function =~ ~r/^(apply|spawn|hibernate)/)
      )
    end

    cond do
      module == ~s(:"$M_EXPR") or function == "$F_EXPR" or to_arity == -1 ->
        "a callee that is computed"

      caller == "__info__" ->
        "from __info__/1"

      not String.starts_with?(own, ":") and {module, function} in @lowered ->
        "added by Elixir's compiler"

      applies?.() ->
        "what apply or spawn would call"

      true ->
        "UNEXPLAINED"
    end
  end

  defp only_homolog({from, {module, function, _arity}}, compiled) do
    cond do
      from not in compiled ->
        "from a private macro, or a function only for one"

      {module, function} == {"MapSet", "new"} ->
        "an into: that Elixir's compiler removes"

      true ->
        "UNEXPLAINED"
    end
  end

  defp time(beams) do
    decode = &(match?({:ok, _}, :beam_lib.chunks(to_charlist(&1), [:debug_info])) or raise(&1))

    Timing.compare(
      [
        {"decoding the debug info, on all cores",
         fn -> beams |> Task.async_stream(decode, timeout: :infinity) |> Stream.run() end},
        {"decoding it, in one process",
         fn -> Task.await(Task.async(fn -> Enum.each(beams, decode) end), :infinity) end},
        {"Facts.extract",
         fn -> Task.await(Task.async(fn -> Facts.extract!(beams) && :ok end), :infinity) end}
      ],
      7
    )
  end
end

Bench.Facts.run(System.argv())
