defmodule Homolog.NativeTest do
  use ExUnit.Case, async: true

  import Homolog.Normalizer

  alias Homolog.Test.Beams

  @every_function [
    &Homolog.hash/1,
    &Homolog.mass/1,
    &Homolog.Normalizer.normalize/1,
    &Homolog.Normalizer.strip_metadata/1,
    &Homolog.Normalizer.normalize_variables/1
  ]

  test "the library has the package's version" do
    assert Homolog.Native.version_mark() ==
             "homolog_nif version #{Mix.Project.config()[:version]};"
  end

  test "the module can be loaded again while it is loaded, and a handle from before is refused" do
    code = ~S"""
    old = Homolog.Workspace.open(["none"])
    for _ <- 1..2, do: {{:module, _}, _} = {:code.load_file(Homolog.Native), :code.purge(Homolog.Native)}
    try do Homolog.Workspace.report(old) rescue ArgumentError -> IO.write("refused ") end
    IO.write("#{Homolog.mass(quote(do: -x))} #{Homolog.Clones.analyze(["none"]).stats.files}")
    """

    assert Homolog.Test.Project.new_vm(["-e", code], stderr_to_stdout: true) == {"refused 2 0", 0}
  end

  test "without its library, as in an escript, a call says what to do" do
    alone = Homolog.Test.Project.write(%{})
    File.cp_r!(Application.app_dir(:homolog, "ebin"), alone)
    arguments = ["-pa", alone, "-e", "Homolog.mass(1)"]
    env = [{"PATH", Homolog.Test.Project.vm_path()}, {"ERL_LIBS", nil}]
    assert {output, 1} = System.cmd("elixir", arguments, env: env, stderr_to_stdout: true)
    assert output =~ "Rust library could not be loaded" and output =~ "make a release"
  end

  test "literals survive exactly" do
    <<negative_zero::float>> = <<1::1, 0::63>>
    <<_::3, unaligned::binary-size(2), _::5>> = :erlang.list_to_binary([1, 2, 3])
    long_atom = String.to_atom(String.duplicate("😀", 255))
    integers = [2 ** 63 - 1, 2 ** 63, -(2 ** 63) - 1, 3 ** 5_000]
    literals = [negative_zero, 5.0e-324, <<0, 255>>, unaligned, :"", :ÿ, long_atom | integers]

    assert :erlang.term_to_binary(normalize(literals)) == :erlang.term_to_binary(literals)
    assert Homolog.hash(negative_zero) != Homolog.hash(0.0)
    assert Homolog.hash(2 ** 64) != Homolog.hash(-(2 ** 64))
  end

  test "10,000 levels of any kind of nesting work, and one more is refused" do
    dot = {:., [], [{:__aliases__, [], [:A]}, :f]}
    options = [literal_mode: :abstract, normalize_pipes: true]

    for wrap <- [&[&1], &{:a, &1}, &{:f, [], [&1]}, &{dot, [], [&1]}, &{&1, [], []}] do
      ast = nest({:x, [], nil}, 10_000, wrap)
      assert normalize(ast, options) == nest({:"$0", [], nil}, 10_000, wrap)
      assert normalize_variables(ast) == normalize(ast)
      assert_refused(wrap.(ast), "over 10,000 levels")
    end

    pipeline = nest(:x, 10_000, &{:|>, [], [&1, {:f, [], []}]})
    assert normalize(pipeline, options) == nest(:x, 10_000, &{:f, [], [&1]})
    assert_refused(nest(1, 1_000_000, &{:__block__, [], [&1]}), "over 10,000 levels")
  end

  test "large input gives the same answers as small input" do
    statement = quote(do: f(x, "text", 1.5))
    large = List.duplicate(statement, 20_000)

    assert normalize(large) == List.duplicate(normalize(statement), 20_000)
    assert Homolog.mass(large) == 80_000
    assert Homolog.hash(large) == Homolog.hash(normalize(large))
  end

  test "100 callers at once get right answers, while others are killed in mid-call" do
    large = List.duplicate(quote(do: f(x, "text", 1.5)), 20_000)
    work = fn asts -> Enum.map(asts, &{Homolog.hash(&1), normalize(&1), Homolog.mass(&1)}) end
    inputs = for seed <- 1..100, do: Homolog.Test.Generator.asts(seed, 20, 4)
    expected = Enum.map(inputs, work)
    doomed = for _ <- 1..4, do: spawn(fn -> Enum.each(Stream.cycle([large]), &normalize/1) end)
    callers = for asts <- inputs, do: Task.async(fn -> work.(asts) end)
    Enum.each(doomed, &Process.exit(&1, :kill))
    assert Task.await_many(callers, 60_000) == expected
  end

  test "a small term that unfolds into too much is refused" do
    assert_refused(nest(1, 60, &{&1, &1}), "over 20,000,000 nodes")
    assert_refused(List.duplicate(:binary.copy("a", 2 ** 20), 2_000), "bytes of strings")
  end

  test "a result that would flood the atom table is refused" do
    variables = for counter <- 1..250_001, do: {:x, [counter: counter], nil}
    words = {:sigil_w, [], [{:<<>>, [], [Enum.map_join(1..250_001, " ", &"w#{&1}")]}, [?a]]}

    for ast <- [variables, words] do
      assert_raise ArgumentError, ~r/250,000 new atoms/, fn -> normalize(ast) end
      assert byte_size(Homolog.hash(ast)) == 32
    end

    assert_raise ArgumentError, fn -> String.to_existing_atom("$" <> "249999") end
  end

  test "a term that is no AST is named, with its place" do
    assert_refused({:f, [line: 7], [%{a: 1}]}, ~r/got: %\{a: 1\}.*near line 7/)
    assert_refused({:f, [line: 2], [1 | 2]}, ~r/improper list: \[1 \| 2\].*near line 2/)
    assert_refused({1, 2, 3, 4}, "got: {1, 2, 3, 4}")

    for term <- [self(), make_ref(), &is_atom/1, <<1::3>>, {}, {"a"}, {1, 2, 3}, {:f, 1, []}] do
      assert_refused([term], "expected a quoted expression")
    end

    assert_refused({"x", [], nil}, "expected a quoted expression")
    assert_refused({:x, [1 | 2], "context"}, "expected a quoted expression")
  end

  @tag :native_records
  test "a native record is refused wherever it stands, and does not abort the VM" do
    source = "-module(points). -export([new/0]). -record #p{x = 0}. new() -> #p{}."
    {:module, points} = :code.load_abs(~c"#{Beams.compile("points.erl", source)}/points")
    record = points.new()

    for term <- [record, [record], {:f, [], [record]}, {record, [], []}, {:x, [], record}],
        do: assert_refused(term, "expected a quoted expression")

    for key <- [:line, :counter, :closing, :delimiter, :leading_comments],
        do: assert(Homolog.mass({:x, [{key, record}], nil}) == 1)

    for node <- [record, {:literal, [subtype: :integer], record}, {:list, [], [record]}],
        do: assert({:error, _} = Homolog.Meta.Builder.to_quoted(node))

    # Options reach Rust through serde, which asks for each term's type.
    for value <- [record, [record], {record}, %{record => 1}] do
      quirks = Map.put(Homolog.Source.Parser.quirks(), :splits_conjuncts, value)
      assert_raise ArgumentError, fn -> Homolog.Native.compare_parsers("a", nil, quirks) end
    end
  end

  defp nest(leaf, levels, wrap), do: Enum.reduce(1..levels, leaf, fn _, ast -> wrap.(ast) end)

  defp assert_refused(term, message) do
    for function <- @every_function do
      assert assert_raise(ArgumentError, fn -> function.(term) end).message =~ message
    end
  end
end
