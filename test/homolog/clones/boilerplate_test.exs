defmodule Homolog.Clones.BoilerplateTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Project

  test "directives" do
    header =
      lines(1..12, &"#{Enum.at(~w(use import alias), rem(&1, 3))} App.Part#{&1}, as: P#{&1}")

    assert_quiet([header, header], :directives)
  end

  test "schemas, routers and a DSL that no one has seen" do
    for {open, line} <- [
          {~s(schema "users"), &"field :name#{&1}, :string, default: \"\""},
          {~s(scope "/", Web), &"get \"/page#{&1}\", PageController, :show#{&1}"},
          {"orchard :north", &"tree :kind#{&1} do\nheight #{&1}\nprune every(3, :years)\nend"}
        ] do
      block = "#{open} do\n#{lines(1..12, line)}\nend"
      assert_quiet([block, block], :declarations)
    end
  end

  test "logic inside a DSL or a test is still compared" do
    [_head, body] = String.split(large(), "\n", parts: 2)

    for {open, close} <- [
          {"action :pay do\nrun fn cart, user, options ->", "end"},
          {~s(test "pays" do), ""}
        ] do
      assert [_] = clones(List.duplicate("#{open}\n#{body}\n#{close}", 2))
    end
  end

  test "tables match only by their values" do
    table = fn kind -> "@names [#{Enum.map_join(1..40, ", ", &~s("#{kind} #{&1}"))}]" end
    clauses = fn kind -> lines(1..40, &~s|def name("#{kind}#{&1}"), do: "#{kind} #{&1}"|) end

    for make <- [table, clauses] do
      assert_quiet([make.("colour"), make.("city")], :data)
      assert [%{type: :type_i}] = clones([make.("city"), make.("city")])
    end
  end

  test "wiring" do
    wiring = """
    def child_spec(options) do
      %{id: __MODULE__, start: {__MODULE__, :start_link, [options]}, type: :worker, restart: :permanent, shutdown: 500}
    end

    def start_link(options) do
      GenServer.start_link(__MODULE__, options, name: Keyword.get(options, :name, __MODULE__))
    end
    """

    assert_quiet(List.duplicate(wiring, 5), :wiring)
  end

  test "a few one-line callbacks" do
    callbacks = lines(1..4, &"def cast#{&1}(nil, _), do: {:ok, nil}")
    assert_quiet([callbacks, callbacks], :wiring)
  end

  test "a clause that only matches on its module is no wiring" do
    clause =
      "def handle({__MODULE__, :done, ref}, state) do\n{timer, rest} = Map.pop(state.jobs, ref)\n{:noreply, next(%{state | jobs: rest}, timer, ref, state.limit + 1)}\nend"

    assert [_] = clones([clause, clause])
  end

  test "a shared pattern" do
    pattern = "%Order{#{Enum.map_join(1..24, ", ", &"key#{&1}: v#{&1}")}}"

    assert_quiet(
      ["def a(#{pattern}), do: Mail.send(v1, v2)", "def b(#{pattern}), do: v3 + v4 * 2"],
      :patterns
    )
  end

  test "taking a struct apart, unless that is all that the function does" do
    fields = Enum.map_join(1..14, ", ", &"key#{&1}: v#{&1}")

    bodies =
      for call <- ["Mail.send(v1)", "v3 + v4"], do: "def f(x) do\n%{#{fields}} = x\n#{call}\nend"

    assert clones(bodies, min_similarity: 1.0) == []
    assert [_] = clones(List.duplicate("def f(%{#{fields}}), do: %New{#{fields}}", 2))
  end

  test "one idiom around different work" do
    loop = fn work ->
      """
      def run(items, a, b) do
        result = Enum.reduce_while(items, {:ok, []}, fn item, {:ok, done} ->
          case #{work} do
            {:ok, value} -> {:cont, {:ok, [value | done]}}
            {:error, error} -> {:halt, {:error, error}}
          end
        end)

        with {:ok, done} <- result, do: {:ok, Enum.reverse(done)}
      end
      """
    end

    assert_quiet(
      [loop.("Csv.parse(item, strict: a, limit: b)"), loop.("send_mail(b.user, item.body)")],
      :patterns
    )
  end

  test "specs and docs" do
    specs =
      lines(
        1..6,
        &"@type t#{&1} :: {atom(), [integer()]} | nil\n@spec f#{&1}(t, keyword()) :: {:ok, t}"
      )

    assert_quiet([specs, specs], :docs)
  end

  test "boilerplate adds no mass and no range" do
    dressed =
      "use GenServer\nalias A.B\n@doc \"Late.\"\n@spec overdue(list, term) :: list\n#{small()}\nimport C"

    assert [%{mass: mass, fragments: [%{source: source}, _]}] = clones([dressed, dressed])
    assert {source, mass} == {small(), hd(clones([small(), small()])).mass}
  end

  test "macros and attributes can be left out by name" do
    call = "def f(x), do: track(#{Enum.map_join(1..20, ", ", &"g#{&1}(x)")})"
    table = "@rates [#{Enum.join(1..40, ", ")}]"

    for {body, options} <- [
          {call, [exclude_macro: [:track]]},
          {table, [ignore_attribute: "@rates"]}
        ] do
      assert [_] = clones([body, body])
      assert clones([body, body], options) == []
    end
  end

  describe "comments" do
    test "of Homolog, ExDNA and Credo silence a copy" do
      [first, rest] = String.split(small(), "\n", parts: 2)

      for copy <- [
            "#{small()}\n# homolog:disable-for-this-file generated",
            "# homolog:disable-for-next-line kept apart\n# on purpose\n#{small()}",
            "# homolog:disable-next-line\n@doc \"Late.\"\n#{small()}",
            "#{first}\n# homolog:disable-for-previous-line\n#{rest}",
            "# homolog:disable-for-lines:2\n\n#{small()}",
            "# ex_dna:disable-for-next-line\n#{small()}",
            "# credo:disable-for-next-line Credo.Check.Design.DuplicatedCode\n#{small()}"
          ] do
        assert clones([small(), copy]) == []
        assert [%{fragments: [_, _]}] = clones([small(), copy, small()])
      end
    end

    test "silence nothing else" do
      for before <- [
            "# homolog:disable-for-next-line\ndef other, do: 1",
            "# credo:disable-for-next-line Credo.Check.Readability.Specs",
            "@note \"# homolog:disable-for-this-file\""
          ] do
        assert [_] = clones([small(), "#{before}\n#{small()}"])
      end
    end

    test "work on any construct" do
      [head, body] = String.split(small(), "\n", parts: 2)
      assert clones([small(), "#{head}\n# homolog:disable-for-next-line\n#{body}"]) == []
    end
  end

  defp lines(range, line), do: Enum.map_join(range, "\n", line)

  defp assert_quiet(bodies, kind) do
    assert clones(bodies) == []
    assert clones(bodies, include: [kind]) != []
  end
end
