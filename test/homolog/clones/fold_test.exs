defmodule Homolog.Clones.FoldTest do
  use ExUnit.Case

  import Homolog.Test.Project

  defp function(n),
    do:
      "def step#{n}(a, b), do: a |> load#{n}(b) |> Enum.map(&check#{n}(&1, b)) |> store#{n}(b.table)"

  # Eight functions, of which the `odd` one is its own, between functions that no other module has.
  defp block(odd) do
    own =
      &"def own#{odd}_#{&1}(x), do: #{Enum.map_join(1..(9 + odd * 5), " + ", fn n -> "w#{odd}_#{&1}_#{n}(:k#{odd}#{n})" end)}"

    shared =
      for n <- 1..8, do: if(n == odd, do: "def step#{n}(_, _), do: :odd#{n}", else: function(n))

    Enum.join([own.(1), own.(2), own.(3)] ++ shared ++ [own.(4), own.(5)], "\n")
  end

  defp files(bodies),
    do:
      for(
        {body, n} <- Enum.with_index(bodies, 1),
        into: %{},
        do: {"lib/#{n}.ex", module("M#{n}", body)}
      )

  test "a block in five files, with a function differing here and there, is one finding" do
    for worth <- [0, 0.5] do
      assert [clone] = clones(Enum.map([0, 9, 3, 5, 6], &block/1), min_worth: worth)
      assert Enum.map(clone.fragments, &{&1.line, &1.end_line}) == List.duplicate({5, 12}, 5)
      assert clone.type == :type_iii and clone.similarity >= 0.7
      assert [%{fragments: [_, _, _, _, _]} | _] = clone.parts

      assert Enum.any?(
               clone.parts,
               &match?(%{type: :type_i, fragments: [%{line: 5, end_line: 12}, _]}, &1)
             )

      assert clone.worth == clone.parts |> Enum.map(& &1.worth) |> Enum.max()
    end
  end

  test "the console says what all share and who shares more, and each part can be explained" do
    inside(files(Enum.map([0, 9, 4], &block/1)), fn ->
      out = run(Mix.Tasks.Clones, ["lib"]).out
      assert out =~ "All share lib/1.ex:5-7 (identical"

      assert [_, id] =
               Regex.run(
                 ~r/2 of them share more: lib.1.ex:5-12, lib.2.ex:5-12 \(identical, id (\w+)/,
                 out
               )

      assert out =~ "1 clone in 3 files"

      assert %{status: 0, out: "2 copies, identical" <> _} =
               run(Mix.Tasks.Clones.Explain, [id, "lib"])
    end)
  end

  test "a threshold that is set holds for a folded finding too" do
    for options <- [[min_similarity: 1.0], [min_fuzzy_mass: 1_000]] do
      found = clones(Enum.map([0, 9, 4], &block/1), options)
      assert Enum.uniq(Enum.map(found, & &1.type)) == [:type_i]
    end
  end

  test "an overlap that cannot be folded loses no place, and is not among the first" do
    long = Enum.join([large(), small(), function(1), function(2)], "\n")
    found = clones([long, long, small()])

    assert [%{fragments: [_, _], worth: best}, %{fragments: [_, _, _], worth: 0.6}] =
             Enum.sort_by(found, & &1.rank)

    assert best > 0.9

    assert [0.7, best] ==
             Enum.sort(for it <- clones([long, long, small()], min_worth: 0.7), do: it.worth)
  end

  test "--fix applies a part where the whole cannot be fixed" do
    copy =
      &"def #{&1}(x, y) do\n#{&2}\nz = Enum.map(x, fn a -> {abs(a), div(a, y), rem(a, y)} end)\n\nEnum.zip(\nEnum.sort(z),\nEnum.reverse(Enum.uniq(x))\n)\nend"

    inside(
      files([copy.("first", "y = y + 1") <> "\n" <> copy.("second", "y = y - 1\nx = tl(x)")]),
      fn ->
        assert [%{type: :type_iii, refusal: %{}, parts: [%{refusal: nil} = part]}] =
                 Homolog.Clones.analyze("lib", min_worth: 0).clones

        assert run(Mix.Tasks.Clones, ~w(lib --min-worth 0)).out =~ "--fix --only #{part.id}"

        assert run(Mix.Tasks.Clones, ~w(lib --min-worth 0 --fix --dry-run)).err =~
                 "#{part.id}: extract"
      end
    )
  end

  test "a baseline accepts a folded finding until one part gets another copy" do
    inside(files(Enum.map([0, 9, 4], &block/1)), fn ->
      scan = &run(Mix.Tasks.Clones, ~w(lib --baseline accepted.json) ++ &1)
      assert %{status: 0, out: out} = scan.(["--update-baseline"])
      assert out =~ "The baseline accepts 1 other clone."

      File.write!("lib/4.ex", module("M4", block(7)))
      assert %{status: 1, out: out} = scan.([])
      assert out =~ "lib/4.ex:5"
    end)
  end
end
