defmodule Homolog.ClonesTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Project

  doctest Homolog.Clones
  doctest Homolog.Clones.Refusal
  doctest Homolog.Error

  describe "exact copies" do
    test "Type I ignores layout and comments, and a fragment knows its place" do
      relaid = small() |> String.replace("\n  |>", " # why\n\n      |>")

      assert [%{type: :type_i, similarity: 1.0, fragments: [first, _]}] =
               clones([small(), relaid])

      assert %{line: 2, column: 1, end_line: 7, end_column: 4, module: "M1"} = first
      assert {first.function, first.source} == {"overdue/2", small()}
      assert first.mass == Homolog.mass(Code.string_to_quoted!(small()))
    end

    test "Type II has other names, values or visibility" do
      for edit <- [{"invoice", "bill"}, {"overdue", "late"}, {"30", "45"}, {"def ", "defp "}] do
        assert [%{type: :type_ii, fragments: [_, %{line: 2, end_line: 7}]}] =
                 clones([small(), edit(small(), [edit])])
      end
    end

    test "variables must recur alike" do
      assert [%{type: :type_iii}] =
               clones([small(), edit(small(), [{"invoice.due", "today.due"}])])
    end

    test "values and pipes count on request" do
      assert [%{type: :type_iii}] =
               clones([small(), edit(small(), [{"30", "45"}])], literal_mode: :keep)

      nested = edit(small(), [{"invoices\n  |> Enum.filter(", "Enum.filter(invoices, "}])
      assert [%{type: :type_ii}] = clones([small(), nested])

      assert clones([small(), nested], normalize_pipes: false, min_fuzzy_mass: 60, min_mass: 30) ==
               []
    end

    test "a function copied nine times is one family" do
      assert [%{fragments: fragments}] = clones(List.duplicate(large(), 10))
      assert length(fragments) == 10
      assert clones([large(), large()], min_occurrences: 3) == []
    end

    test "a long pipeline is one clone" do
      pipeline = "input\n" <> Enum.map_join(1..40, "\n", &"|> step#{&1}(options, :a)")

      bodies =
        for head <- ["a(input, options)", "b(x, options, input)"],
            do: "def #{head} do\n#{pipeline}\nend"

      assert [%{fragments: [_, _]}] = clones(bodies)
    end

    test "a whole function is found though one clause is data with other values" do
      function = fn word ->
        """
        defp name(query, nil), do: query
        defp name(%{from: %{as: taken}}, as) when not is_nil(taken) and is_atom(as),
          do: fail("#{word} \#{inspect(as)} to \#{inspect(taken)}")
        defp name(%{from: from} = query, as), do: put(query, merge(from, wrap(as)))
        """
      end

      assert [%{fragments: [%{line: 2, end_line: 5}, _]}] =
               clones([function.("bind"), function.("tie")])
    end

    test "those with the most duplicated code come first" do
      assert [
               %{fragments: [%{function: "checkout/3"}, _]},
               %{fragments: [%{function: "overdue/2"}, _]}
             ] = clones([small(), small(), large(), large()])
    end

    test "unusual forms are copied like any other" do
      body = ~S"""
      def unquote(name)(x, %{} = acc) do
        alias Mod.{A, B}
        {%{acc | n: 1}, __MODULE__.f(), __MODULE__.Inner.g(x), A.h(&B.i/2, ?é), x.().y, fn -> 1 end}
        for <<c::utf8 <- "é👩‍👩‍👧#{x}">>, c not in ~c"ab", into: %{}, do: {c, -c}
      end
      """

      assert [%{type: :type_i, fragments: [%{line: 2, end_line: 6}, _]}] = clones([body, body])
    end
  end

  describe "near misses" do
    @rate "  rate = Keyword.get(options, :tax, 0.2)\n"
    @discount "  discount = Coupons.best(user, subtotal)\n"

    for {name, edits} <- [
          "an inserted statement": [{@rate, @rate <> "  started = Clock.now(:second)\n"}],
          "a deleted statement": [{@discount, ""}],
          "a changed statement": [{@discount, "  discount = 0\n"}],
          "swapped statements": [{@rate <> @discount, @discount <> @rate}],
          "an added arm": [{"    {:error, r", "    :timeout -> retry(cart)\n    {:error, r"}],
          "an added clause": [
            {"def checkout(c", "def checkout(nil, _, _), do: :empty\ndef checkout(c"}
          ],
          "another callee": [{"Coupons.best", "Vouchers.pick"}],
          "another alias": [{"Payments", "Billing"}],
          "an if around": [
            {"options) do\n", "options) do\nif open?() do\n"},
            {"  end\nend", "end\nend\nend"}
          ],
          "a try around": [
            {"options) do\n", "options) do\ntry do\n"},
            {"  end\nend", "end\nrescue\n_ -> :error\nend\nend"}
          ],
          "reordered fields": [
            {"receipt: receipt, total: total", "total: total, receipt: receipt"}
          ]
        ] do
      test "are found after #{name}, also renamed" do
        copy = edit(large(), unquote(edits))

        for copy <- [
              copy,
              edit(copy, [{"user", "buyer"}, {"checkout", "pay"}, {"subtotal", "net"}])
            ] do
          assert [%{fragments: [_, _] = fragments}] = clones([large(), copy])
          assert Enum.all?(fragments, &(&1.end_line - &1.line >= 9))
        end
      end
    end

    test "obey their thresholds" do
      bodies = [large(), edit(large(), [{"Coupons.best", "Vouchers.pick"}])]
      assert [%{type: :type_iii, similarity: similarity}] = clones(bodies)
      assert similarity > 0.95 and similarity < 1.0

      for options <- [[min_similarity: 1.0], [min_fuzzy_mass: 500]] do
        refute Enum.any?(clones(bodies, options), &(&1.type == :type_iii))
      end
    end

    test "do not chain: each member is similar to the first" do
      version = fn changed ->
        steps =
          for n <- 1..20,
              do:
                if(n <= changed,
                  do: "New.f#{n}(:a#{n}, :b#{n}, :c#{n})",
                  else: "old#{n}(x, y.k#{n})"
                )

        "def run(x, y) do\n#{Enum.join(steps, "\n")}\nend"
      end

      found = clones(Enum.map(0..20//2, version), min_similarity: 0.85)

      families =
        for %{type: :type_iii} = clone <- Enum.flat_map(found, &[&1 | &1.parts]), do: clone

      assert length(families) > 2

      for %{fragments: fragments} <- families do
        [first | others] = Enum.map(fragments, &Code.string_to_quoted!(&1.source))

        assert Enum.all?(
                 others,
                 &(Homolog.similarity(first, &1, literal_mode: :abstract) >= 0.85)
               )
      end
    end
  end

  describe "runs" do
    test "statements pasted into another function are one clone of their full length" do
      run = Enum.map_join(1..25, "\n", &"v#{&1} = step#{&1}(v#{&1 - 1}, options)")

      filler = fn name ->
        Enum.map_join(1..25, "\n", &"#{name}.call#{&1}(:#{String.downcase(name)})")
      end

      bodies =
        for name <- ~w(Up Down),
            do: "def f(v0, options) do\n#{filler.(name)}\n#{run}\n#{filler.(name <> "Too")}\nend"

      assert [%{type: :type_i, fragments: [%{source: ^run}, %{source: ^run}]}] = clones(bodies)
    end

    test "small functions in a row are one clone, whatever docs lie between" do
      functions = for n <- 1..6, do: "def f#{n}(a, b), do: Enum.g#{n}(a, h#{n}(b))"
      documented = Enum.map_join(functions, "\n", &"@doc \"Words.\"\n@spec f(a) :: b\n#{&1}")

      assert [%{fragments: [plain, other]}] = clones([Enum.join(functions, "\n"), documented])
      assert {plain.line, plain.end_line, other.line, other.end_line} == {2, 7, 4, 19}
      assert plain.mass == other.mass
    end

    test "thousands of like entries or clauses give one finding at most" do
      list = "@all [" <> Enum.map_join(1..5_000, ",\n", &"%{id: #{&1}, name: name(#{&1})}") <> "]"

      clauses =
        &Enum.map_join(1..2_000, "\n", fn n ->
          String.replace(&1, "(invoices", "(#{n}, invoices")
        end)

      for body <- [list, clauses.("def f(invoices), do: g(invoices, 1)"), clauses.(small())] do
        assert length(clones([body])) <= 1
      end
    end
  end

  test "an id depends on the code alone, and is the same on every Elixir" do
    edited = edit(large(), [{"Coupons.best", "Vouchers.pick"}])
    ids = fn bodies -> for clone <- clones(bodies), do: {clone.id, clone.mass} end

    assert ids.([small(), small(), large(), edited]) == [
             {"f8046a7eb9d715f2", 83},
             {"8335d33bad721e25", 32}
           ]

    assert ids.([edited, "# moved\n\n" <> small(), large(), small()]) ==
             ids.([small(), small(), large(), edited])
  end

  test "a file that cannot be used is skipped with its place, and the scan goes on" do
    copy = module("A", small())
    deep = String.duplicate("[", 10_100) <> String.duplicate("]", 10_100)

    files = %{
      "a.ex" => copy,
      "b.ex" => copy,
      "c.ex" => "x = 1\ny = )",
      "d.ex" => "\n# caf\xE9",
      "e.ex" => deep
    }

    report = Homolog.Clones.analyze(write(files), config: false)

    assert %{files: 2, clones: 1, lines: 16, duplicated_lines: 12, duplicated_percent: 75.0} =
             report.stats

    assert for(error <- report.skipped, do: {Path.basename(error.file), error.reason, error.line}) ==
             [{"c.ex", :syntax, 2}, {"d.ex", :encoding, 2}, {"e.ex", :limit, 1}]
  end

  test "files give the same clones however they were saved" do
    clean = module("A", large() <> "\n@text \"\"\"\né\n\"\"\"")
    utf16 = :unicode.characters_to_binary("\uFEFF" <> clean, :utf8, {:utf16, :little})

    saved = [
      clean,
      "\uFEFF" <> clean,
      String.replace(clean, "\n", "\r\n"),
      utf16,
      String.trim(clean),
      String.replace(clean, "  ", "\t")
    ]

    folder = write([{"empty.ex", ""} | Enum.with_index(saved, &{"é #{&2}.ex", &1})])

    assert %{skipped: [], clones: [%{type: :type_i, fragments: [_, _, _, _, _, _]}]} =
             Homolog.Clones.analyze(folder, config: false)
  end

  test "a scan makes no atoms of the names that it reads" do
    name = "only_in_scanned_code_#{System.unique_integer([:positive])}"

    assert [_] =
             clones(List.duplicate(edit(small(), [{"today", name}, {":desc", ":#{name}"}]), 2))

    assert_raise ArgumentError, fn -> String.to_existing_atom(name) end
  end

  defp edit(code, edits) do
    Enum.reduce(edits, code, fn {old, new}, code ->
      assert code =~ old
      String.replace(code, old, new)
    end)
  end
end
