defmodule Homolog.DamagedInputTest do
  use ExUnit.Case

  import ExUnit.CaptureIO

  alias Homolog.Meta.{AST, Builder, Validator}
  alias Homolog.Test.{Awkward, Fixes, Mutation, Parsers, Project}
  alias Homolog.{Compare, Meta, Native, Normalizer, Rewrite, Source, Workspace}

  @moduletag timeout: :infinity
  @ports Path.wildcard("test/fixtures/{ports,languages}/*")

  defp sources, do: [Project.module("A", Project.large()) | Awkward.sources()]
  defp rule, do: Rewrite.rule!("f(a)", "g(a, [a])")

  defp on_ast(ast, other) do
    [
      fn -> Normalizer.normalize(ast, literal_mode: :abstract, normalize_pipes: true) end,
      fn -> Normalizer.strip_metadata(ast) end,
      fn -> Normalizer.normalize_variables(ast) end,
      fn -> {Homolog.hash(ast), Homolog.mass(ast), Homolog.similarity(ast, other)} end,
      fn -> {Compare.equal?(ast, other), Enum.to_list(Compare.compare(ast, other))} end,
      fn ->
        Compare.isomorphism(ast, other, reconcile: [:pipes, :field_order, commutative: :+])
      end,
      fn -> Compare.generalize([ast, other]) end,
      fn -> Source.get_range(ast, include_comments: true) end,
      printing(fn -> Source.to_string(ast) end),
      fn -> {Rewrite.search([ast], other), Rewrite.rewrite(ast, rule())} end,
      fn -> Rewrite.search([other], ast) end,
      fn ->
        ast |> Builder.from_quoted!(lower: Enum.random([true, false])) |> Validator.validate!()
      end
    ]
  end

  defp on_meta(tree, other) do
    [
      fn -> {Validator.validate(tree), Builder.to_quoted(tree)} end,
      fn -> {Meta.hash(tree), Meta.mass(tree), Meta.similarity(tree, other)} end,
      fn -> AST.equivalent?(tree, other) end,
      printing(fn -> Builder.to_source(tree) end),
      printing(fn -> Builder.to_source(tree, language: Enum.random(Homolog.Languages.all())) end)
    ]
  end

  defp on_source(source) do
    [
      fn -> with {:ok, ast} <- Source.parse_string(source), do: Source.to_string(ast) end,
      fn -> Rewrite.rewrite_string(source, rule()) end,
      fn -> with {:ok, it} <- Builder.from_source(source, :elixir), do: Builder.to_source(it) end
    ]
  end

  # The VM raises `ArgumentError` too, as for `Atom.to_string(1)`. That is a crash, no refusal.
  defp printing(job) do
    fn ->
      try do
        job.()
      rescue
        error in ArgumentError ->
          [{module, _name, _arguments, _place} | _] = __STACKTRACE__
          is_own = String.starts_with?(inspect(module), "Homolog")
          reraise if(is_own, do: error, else: Exception.message(error)), __STACKTRACE__
      end
    end
  end

  # What the jobs raise other than `refusals`, by its place.
  defp faults(jobs, input, refusals \\ [ArgumentError, Homolog.Error]) do
    Enum.flat_map(jobs, fn job ->
      try do
        job.()
        []
      rescue
        error ->
          trace = Enum.take(__STACKTRACE__, 3)
          report = Exception.format(:error, error, trace) <> inspect(input, limit: 200)
          place = for {module, name, _arguments, _line} <- trace, do: {module, name}
          if error.__struct__ in refusals, do: [], else: [{place, report}]
      end
    end)
  end

  # Fails with the shortest report for each place.
  defp assert_no_faults(seeds, job) do
    found =
      Enum.flat_map(Mutation.seeds(seeds), fn seed ->
        :rand.seed(:exsss, seed)
        job.()
      end)

    reports = found |> Enum.sort_by(&byte_size(elem(&1, 1))) |> Enum.uniq_by(&elem(&1, 0))
    assert reports == [], Enum.map_join(reports, "\n\n", &elem(&1, 1))
  end

  test "a damaged AST gives a result or a refusal" do
    asts = for source <- sources(), do: Source.parse_string!(source)
    asts = asts ++ Enum.map(asts, &Normalizer.strip_metadata/1)

    assert_no_faults(1_500, fn ->
      whole = Enum.random(asts)
      damaged = Enum.reduce(1..:rand.uniform(3), whole, fn _, ast -> Mutation.term(ast) end)
      faults(on_ast(damaged, whole), damaged)
    end)
  end

  test "every form without arguments gives a result or a refusal" do
    for form <- Mutation.forms(),
        metadata <- [[], [leading_comments: [:text], line: 1, column: 1]] do
      ast = {form, metadata, []}
      assert faults(on_ast(ast, ast) ++ on_ast({:f, metadata, [ast]}, ast), ast) == []
    end
  end

  test "a damaged MetaAST gives a result or a refusal" do
    trees =
      for path <- @ports,
          %{ast: ast, language: language} = Builder.from_file!(path, locations: false),
          node <- AST.nodes(ast),
          length(AST.nodes(node)) in 2..30,
          do: AST.put_meta(node, :language, language)

    assert_no_faults(3_000, fn ->
      whole = Enum.random(trees)
      damaged = Mutation.term(whole)
      faults(on_meta(damaged, whole), damaged)
    end)
  end

  test "damaged source gives a result or an error" do
    capture_io(:stderr, fn ->
      assert_no_faults(2_000, fn ->
        source = Mutation.source(Enum.random(sources()), Enum.random(sources()))
        faults(on_source(source), source, [])
      end)
    end)
  end

  test "a damaged copy is scanned and fixed without a failure" do
    capture_io(:stderr, fn ->
      assert_no_faults(150, fn ->
        copy = Mutation.source(Project.large(), Enum.random(sources()))
        other = Mutation.source(String.replace(copy, "checkout", "pay"), copy)
        source = Project.module("A", copy <> "\n" <> other)
        {fixer, _texts} = Fixes.fix(source)
        errors = Workspace.report(fixer.workspace).skipped ++ Enum.map(fixer.left, & &1.refusal)
        for %{reason: :internal, message: message} <- errors, do: {message, source}
      end)
    end)
  end

  test "every NIF takes damaged arguments and leaves the VM whole" do
    files = %{
      "a.ex" =>
        Fixes.twins("Enum.map([a + HOLE, b, a * b], &(&1 * a - b)) |> M.f(a, {b, a})", ~w(1 2))
    }

    expected = Homolog.hash(Source.parse_string!(Project.large()))

    Project.inside(Map.put(files, "b.py", "f(1)"), fn ->
      calls = nif_calls(&use_every_nif/0)
      assert nifs() -- Map.keys(calls) == []

      assert_no_faults(100, fn ->
        for {name, [_ | _] = arguments} <- calls,
            damaged =
              List.update_at(arguments, :rand.uniform(length(arguments)) - 1, &Mutation.term/1),
            fault <- faults([fn -> call_nif(name, damaged) end], damaged, [ArgumentError]),
            do: fault
      end)
    end)

    assert Homolog.hash(Source.parse_string!(Project.large())) == expected
  end

  # Rustler refuses an argument of the wrong type with an error of its own.
  defp call_nif(name, arguments) do
    apply(Native, name, arguments)
  catch
    :error, reason when reason != :nif_panicked -> :refused
  end

  # A dirty twin has the body of its NIF.
  defp nifs do
    for {name, _arity} <- Native.__info__(:functions),
        name not in [:call, :attempt],
        not String.ends_with?("#{name}", "_dirty"),
        do: name
  end

  defp use_every_nif do
    ast = Source.parse_string!(Project.small())
    document = Builder.from_source!("def f(a):\n  return a + 1", :python)

    Enum.each(
      on_ast(ast, ast) ++ on_meta(document.ast, document.ast) ++ on_source("f(1) # a"),
      & &1.()
    )

    Source.patch_string!("a + b", [
      %{range: Source.get_range({:a, [line: 1, column: 1], nil}), change: & &1}
    ])

    {Meta.OpKind.table(), Native.version_mark(), Native.grammar_parses("python", "a")}
    Parsers.compare("f(a)")
    Native.template_tokens("<p a={b}>{c}</p>", :heex, Source.Parser.quirks())
    Native.screen_source("f(a)")
    Native.count_atoms(:erlang.term_to_binary(ast))
    Source.parse_string(<<255>>)
    # Rust's parser leaves a carriage return, and any error, to Elixir's.
    workspace = Workspace.open(["."], min_mass: 10, cache: false)
    Workspace.refresh(workspace)
    Workspace.put(workspace, "odd.ex", "# \r\r\n" <> File.read!("a.ex"))
    Workspace.put(workspace, "broken.ex", "(")
    Native.explain_worth(workspace.state, hd(Workspace.report(workspace).clones).id)
    Native.utf16_columns(workspace.state, Enum.map(Workspace.report(workspace).clones, & &1.id))
    Native.find_drift(workspace.state)
    Native.decode_json(~s({"a": [1]}))
    Native.encode_compact_json(a: [1])
    File.cp!(:code.which(Homolog.Error), "a.beam")
    Homolog.Test.Git.git(~w(init -q))
    Homolog.Test.Git.commit()
    scan = ~w(. --min-mass 10 --cache-dir cache --language all)

    for {task, arguments} <- [
          {Mix.Tasks.Clones, scan ++ ~w(--baseline b.json --update-baseline)},
          {Mix.Tasks.Clones, scan ++ ~w(--format sarif)},
          {Mix.Tasks.Clones, scan ++ ~w(--format html --since HEAD)},
          {Mix.Tasks.Clones, scan ++ ~w(--fix --dry-run)},
          {Mix.Tasks.Clones.History, scan},
          {Mix.Tasks.Clones.Explain, ["a.ex:2", "a.ex:6", "--min-mass", "10"]},
          {Mix.Tasks.Homolog.Search, ["f(a)", "a.ex"]},
          {Mix.Tasks.Homolog.Facts, ~w(. --format toon)}
        ],
        do: Project.run(task, arguments)
  end

  # The last arguments of each NIF that `job` calls, in any process.
  defp nif_calls(job) do
    for name <- nifs(),
        do:
          :erlang.trace_pattern({Native, name, Native.__info__(:functions)[name]}, true, [:local])

    :erlang.trace(:new_processes, true, [:call])
    job |> Task.async() |> Task.await(:infinity)
    :erlang.trace(:all, false, [:call])
    :erlang.trace_pattern({Native, :_, :_}, false, [:local])
    delivered = :erlang.trace_delivered(:all)
    assert_receive {:trace_delivered, :all, ^delivered}, 10_000
    {:messages, messages} = Process.info(self(), :messages)

    for {:trace, _, :call, {Native, name, arguments}} <- messages,
        into: %{},
        do: {name, arguments}
  end
end
