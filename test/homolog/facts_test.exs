defmodule Homolog.FactsTest do
  use ExUnit.Case

  alias Homolog.{Error, Facts}
  alias Homolog.Test.{Beams, Project}

  doctest Facts

  defp facts(body),
    do: Facts.extract!(Beams.compile("a.ex", "defmodule Fixture do\n#{body}\nend"))

  defp clauses(body), do: facts(body).function_locations["Fixture"]
  defp clause(body), do: body |> clauses() |> Map.values() |> Enum.find(&(&1.name == "f"))

  defp callees(facts),
    do: for(%{callee: to} <- facts.calls, do: "#{to.module}.#{to.function}/#{to.arity}")

  describe "the reference's examples" do
    @source """
    defmodule MyApp.User do
      defstruct id: nil, name: "", email: ""
    end

    defmodule MyApp.Processor do
      @type result(a, b) :: {:ok, a} | {:error, b}
      @opaque t :: {integer() | atom(), {:ok, String.t()}, (integer() -> atom())}
      @spec process(integer()) :: atom()
      @spec process(binary()) :: string()
      def process(x) when is_list(x), do: "list"
      def process(x) when is_number(x), do: "number"
      def process(_x), do: "other"

      def run(list) do
        Enum.map(list, &transform/1)
      end

      defp transform(x), do: x
    end
    """

    setup do
      folder = Beams.compile("processor.ex", @source)
      [facts: Facts.extract!(folder), folder: folder, path: Path.join(folder, "processor.ex")]
    end

    test "clauses", %{facts: facts, path: path} do
      clauses = facts.function_locations["MyApp.Processor"]

      assert Map.keys(clauses) ==
               ~w(process/1:10 process/1:11 process/1:12 run/1:14 transform/1:18)

      assert %{guard: "is_number(x)", pattern: "x"} = clauses["process/1:11"]
      assert %{guard: nil, pattern: "_x"} = clauses["process/1:12"]
      assert %{start_line: 14, end_line: 16} = clauses["run/1:14"]

      assert {%{source_sha: <<_::binary-64>>, ast_sha: <<_::binary-64>>}, rest} =
               Map.split(clauses["process/1:10"], [:source_sha, :ast_sha])

      assert rest == %{
               name: "process",
               arity: 1,
               line: 10,
               start_line: 10,
               end_line: 10,
               kind: :def,
               guard: "is_list(x)",
               pattern: "x",
               source_file: path,
               source_file_absolute: path,
               generated_by: nil,
               macro_source: nil,
               complexity: 1,
               max_nesting_depth: 0
             }
    end

    test "calls", %{facts: facts, path: path} do
      caller = %{
        module: "MyApp.Processor",
        function: "run",
        arity: 1,
        kind: :def,
        file: path,
        line: 15
      }

      assert Enum.filter(facts.calls, &(&1.caller.function == "run")) == [
               %{
                 type: :remote,
                 capture: false,
                 caller: caller,
                 callee: %{module: "Enum", function: "map", arity: 2, args: "list, &transform/1"}
               },
               %{
                 type: :local,
                 capture: true,
                 caller: caller,
                 callee: %{module: "MyApp.Processor", function: "transform", arity: 1, args: ""}
               }
             ]
    end

    test "specs", %{facts: facts, folder: folder} do
      assert [%{name: :process, arity: 1, kind: :spec, line: 8, clauses: clauses}] =
               facts.specs["MyApp.Processor"]

      assert [
               %{
                 inputs_string: ["integer()"],
                 return_string: "atom()",
                 full: "@spec process(integer()) :: atom()"
               },
               %{
                 inputs_string: ["binary()"],
                 return_string: "string()",
                 full: "@spec process(binary()) :: string()"
               }
             ] = clauses

      assert [%{clauses: [{:type, _, :fun, _}, _]}] =
               Facts.extract!(folder, raw_specs: true).specs["MyApp.Processor"]
    end

    test "types", %{facts: facts} do
      assert [result, %{kind: :opaque, params: [], ast: %{type: :tuple, elements: elements}}] =
               facts.types["MyApp.Processor"]

      assert %{
               name: :result,
               kind: :type,
               params: [:a, :b],
               line: 6,
               definition: "@type result(a, b) :: {:ok, a} | {:error, b}"
             } = result

      [integer, atom] = for name <- [:integer, :atom], do: %{type: :builtin, name: name}

      assert elements == [
               %{type: :union, types: [integer, atom]},
               %{
                 type: :tuple,
                 elements: [
                   %{type: :literal, kind: :atom, value: :ok},
                   %{type: :type_ref, module: "String", name: :t, args: []}
                 ]
               },
               %{type: :fun, inputs: [integer], return: atom}
             ]
    end

    test "structs", %{facts: facts, path: path} do
      assert facts.structs == %{
               "MyApp.User" => %{
                 name: :user,
                 module: "MyApp.User",
                 fields: %{id: nil, name: "", email: ""},
                 file: path,
                 line: 2
               }
             }

      assert %{generated_by: "Kernel"} = facts.function_locations["MyApp.User"]["__struct__/0:2"]
      refute :code.is_loaded(MyApp.User)
    end
  end

  test "complexity and depth are those of the code as written" do
    for {body, expected} <- [
          {"if x, do: 1; unless x > 1, do: 2", {3, 1}},
          {"x && y || (x > 1 and y) or x", {5, 0}},
          {"!x; !!x; not x; match?({_, _}, x); x in 1..2; is_struct(x); &(&1 + 1); \"\#{x}\"",
           {1, 0}},
          {"if x > 1 and y, do: false, else: true", {3, 1}},
          {"if x do case x do 1 -> case y do 1 -> 1; 2 -> 2; _ -> 3 end end end", {4, 3}},
          {"cond do x -> 1; true -> fn 1 -> 1; _ -> 2 end end", {3, 2}},
          {"receive do 1 -> 1; 2 -> 2 after 0 -> 3 end", {3, 1}},
          {"with 1 <- x, z = 1, 2 <- y do z else 3 -> 3; _ -> 4 end", {5, 1}},
          {"try do for(a <- x, a, do: a) rescue _ -> 1 catch _ -> 2; _, _ -> 3 after y end",
           {4, 2}}
        ] do
      clause = clause("def f(x, y) do #{body} end")
      assert {body, {clause.complexity, clause.max_nesting_depth}} == {body, expected}
    end

    assert clause("def f(x) when x in [1, 2] or is_struct(x, A), do: x").complexity == 2
  end

  test "patterns, guards and arguments print as Elixir" do
    head =
      ~S'"a" <> r, %URI{host: nil} = u, <<n::size(8), _::binary>>, [{:a, -1.5} | t], %{"b" => :"c d"}'

    guard =
      "is_list(t) and length(t) > 1 or n in [1, 2] when n in 1..9 and not is_nil(elem(r, 0))"

    assert %{pattern: ^head, guard: ^guard} = clause("def f(#{head}) when #{guard}, do: u")

    arguments =
      ~S'(x + 1) * 2, "a#{x.b}\n", x[:c] && !x, &(&1 - 1), fn a when a > 1 -> if(a, do: %{x | d: 1}); _ -> x.e() end, f: 1'

    assert [%{callee: %{args: ^arguments}} | _] = facts("def f(x), do: A.g(#{arguments})").calls
  end

  test "calls are resolved, and a default's lower arity calls the full one" do
    facts =
      facts(
        "alias String, as: S; import List\ndef f(x \\\\ 1), do: x |> S.trim() |> wrap() |> x.g() |> :lists.reverse()"
      )

    assert callees(facts) == ~w(Fixture.f/1 :lists.reverse/1 List.wrap/1 String.trim/1)
    assert %{type: :local, caller: %{arity: 0}, callee: %{args: "1"}} = hd(facts.calls)
  end

  test "a clause ends at its last token" do
    source = """
    def a(x),
      do:
        x
        |> g(fn -> x.end end)

    # Between.
    def b(x) when x
        when not x do
      \"""
      \#{if x do 1 end}
      \"""
    end
    def g(1, _), do: [
      1
    ]; def g(_, _), do: 2; def g(_, 3), do: 3
    """

    assert Map.new(clauses(source), fn {key, clause} -> {key, clause.end_line} end) ==
             %{"a/1:2" => 5, "b/1:8" => 13, "g/2:14" => 16, "g/2:16" => 16, "g/2:16:2" => 16}
  end

  test "source_sha follows the text, and ast_sha the code" do
    folder = Project.write(%{})

    [first, moved, renamed, edited] =
      for {gap, y, number} <- [{"", "y", 1}, {"\n\n", "y", 1}, {"", "x", 1}, {"", "y", 2}] do
        body = "#{y} = x\n Logger.info(#{y})\n quote(location: :keep, do: #{number} + z)"
        source = "defmodule Fixture do\nrequire Logger\n#{gap}def f(x) do\n #{body}\nend\nend"
        facts = Facts.extract!(Beams.compile("a.ex", source, folder))
        hd(Map.values(facts.function_locations["Fixture"]))
      end

    assert {first.source_sha, first.ast_sha} == {moved.source_sha, moved.ast_sha}
    assert first.ast_sha == renamed.ast_sha and first.source_sha != renamed.source_sha
    assert first.ast_sha != edited.ast_sha
    File.rm!(Path.join(folder, "a.ex"))

    assert [%{source_sha: nil, end_line: end_line}] =
             Map.values(Facts.extract!(folder).function_locations["Fixture"])

    assert end_line in 5..6
  end

  test "a stored ast_sha stays the same" do
    assert clause("def f({a, b}) when a, do: [b | :lists.reverse(a)]").ast_sha ==
             "9b7ac58a92d54277d5c59f27546ad7b15c210d13c884b8d448c364ba9e214586"
  end

  test "a generated clause names its macro" do
    source =
      "defmodule Maker do\n  defmacro __using__(_), do: quote(location: :keep, do: def(f, do: Enum.sum([])))\nend\ndefmodule Fixture do\n  use Maker\nend"

    facts = Facts.extract!(Beams.compile("a.ex", source))

    assert %{"f/0:5" => %{generated_by: "Maker", macro_source: macro_source, end_line: 5}} =
             facts.function_locations["Fixture"]

    assert macro_source =~ ~r/a\.ex:2$/
  end

  test "specs and types print as they were written" do
    written = [
      "@spec f(x :: a, b) :: [a | b, ...] when a: integer(), b: var",
      "@spec (1 | -2) + (1..3) :: <<_::8, _::_*2>>",
      "@callback g((... -> atom()), (-> [])) :: %{optional(atom()) => :lists.t(), a: keyword(map())}",
      "@macrocallback m(Macro.t()) :: {}"
    ]

    facts =
      facts(
        Enum.join(written, "\n") <>
          "\n@typep hidden :: 1\ndef f(_, _), do: 1\ndef a + b, do: {a, b}"
      )

    assert for(spec <- facts.specs["Fixture"], clause <- spec.clauses, do: clause.full) == written
    assert facts.types == %{}
  end

  test "an Erlang module" do
    source = """
    -module(fixture).
    -export([run/2]).
    -import(lists, [reverse/1]).
    -record(state, {items = queue:new()}).
    -type pair(End) :: {End, #state{}}.
    -spec run(List, _) -> 1..(1 bsl 4) when List :: [term()].
    run([H | T], #state{items = I}) when is_list(T), H > 0 ->
        case reverse(T) of
            [] -> "end. ;";
            _ -> fun helper/1
        end;  % A comment.
    run(_, _) -> #state{}.

    helper(X) -> length(X).
    """

    facts = Facts.extract!(Beams.compile("fixture.erl", source))

    assert %{"run/2:7" => first, "run/2:12" => %{end_line: 12}, "helper/1:14" => %{kind: :defp}} =
             facts.function_locations[":fixture"]

    assert %{
             kind: :def,
             end_line: 11,
             pattern: "[H | T], %:state{items: I}",
             guard: "is_list(T) and H > 0",
             complexity: 3,
             source_sha: <<_::binary-64>>
           } = first

    assert callees(facts) ==
             ~w(:erlang.is_list/1 :erlang.>/2 :lists.reverse/1 :fixture.helper/1 :queue.new/0 :erlang.length/1)

    assert [%{clauses: [%{full: "@spec run(list, any()) :: 1..16 when list: [term()]"}]}] =
             facts.specs[":fixture"]

    assert [%{definition: "@type pair(end_) :: {end_, record(:state)}"}] = facts.types[":fixture"]
  end

  @tag :native_records
  test "an Erlang module with native records" do
    source = """
    -module(r2).
    -export([new/0, move/1, any/1]).
    -import_record(r1, [q]).
    -record #own{x = 0 :: integer()}.
    -type all() :: #r1:p{x :: 1..2, 'Y' :: atom()} | #own{} | #q{} | record().
    -spec new() -> #r1:p{}.
    new() -> id(#r1:p{x = 1}).
    move(#r1:p{x = X} = P) -> id(P#r1:p{x = X + P#r1:p.x}).
    any(#_{x = X} = R) -> id([R#_{x = R#_.x}, #own{x = X}, #q{}]).
    -spec id(all() | T) -> T.
    id(X) -> X.
    """

    facts = Facts.extract!(Beams.compile("r2.erl", source))
    assert facts.skipped == []
    assert [%{clauses: [new]}, _id] = facts.specs[":r2"]
    assert new.full == "@spec new() :: #r1:p{}"
    assert %{name: :record, args: [%{elements: [%{value: :r1}, %{value: :p}]}]} = new.return

    assert hd(facts.types[":r2"]).definition ==
             "@type all() :: #r1:p{x :: 1..2, 'Y' :: atom()} | record(:own) | record(:q) | record()"

    assert for(%{callee: %{function: "id", args: args}} <- facts.calls, do: args) == [
             ~s(%:"r1:p"{x: 1}),
             ~s(%:"r1:p"{P | x: X + P.x}),
             "[%_{R | x: R.x}, %:own{x: X}, %:q{}]"
           ]
  end

  test "a file that cannot be read is skipped with its cause, and the rest go on" do
    good = File.read!(:code.which(:ordsets))
    {:ok, {_, stripped}} = :beam_lib.strip(good)

    files = %{
      "a.beam" => :zlib.gzip(good),
      "b.beam" => good,
      "c.beam" => stripped,
      "d.beam" => binary_part(good, 0, 100),
      "e.beam" => "text",
      "f.beam" => Beams.with_debug_info({:debug_info_v1, :gleam, []}),
      "g.beam" =>
        Beams.with_debug_info({:debug_info_v1, :elixir_erl, {:elixir_v1, %{definitions: 1}, []}})
    }

    facts = Facts.extract!([Project.write(files), No.Such.Module])
    assert Map.keys(facts.function_locations) == [":ordsets"]

    assert Enum.map(facts.skipped, & &1.reason) ==
             ~w(duplicate stripped corrupt corrupt unknown_compiler corrupt missing)a

    assert {:error, %Error{reason: :missing, file: "nowhere"}} = Facts.extract("nowhere")
  end

  test "every exported function and every spec of real modules is there" do
    for module <- [Enum, Kernel, Access, :lists, :gen_server] do
      facts = Facts.extract!(module)

      found =
        for {_key, %{kind: :def} = clause} <- facts.function_locations[inspect(module)],
            do: {String.to_atom(clause.name), clause.arity}

      exports =
        for {name, _} = export <- module.module_info(:exports),
            not ("#{name}" =~ ~r/^(MACRO-|__info__|module_info|behaviour_info)/),
            do: export

      assert Enum.sort(Enum.uniq(found)) == Enum.sort(exports)
      {:ok, specs} = Code.Typespec.fetch_specs(module)
      assert Enum.count(facts.specs[inspect(module)], &(&1.kind == :spec)) == length(specs)

      for spec <- facts.specs[inspect(module)],
          clause <- spec.clauses,
          do: assert({:ok, {:@, _, _}} = Homolog.Source.Parser.plain(clause.full))
    end
  end
end
