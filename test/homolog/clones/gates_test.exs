defmodule Homolog.Clones.GatesTest do
  # What holds for both gates: a baseline, and `--since`.
  use ExUnit.Case

  import Homolog.Test.Git
  import Homolog.Test.Markup
  import Homolog.Test.Project

  @both large() <> "\n" <> small()
  @other "def other(a), do: IO.inspect({a, 1})"

  @ship """
  def ship(order, depot) do
    weight = Shop.Scales.weigh(order.parcels, depot.unit)
    route = Shop.Routes.cheapest(depot.city, order.address, weight)
    label = Shop.Labels.print(route, order.customer, copies: 2)
    {:ok, %{route: route, label: label}}
  end\
  """

  defp pair(body), do: %{"lib/a.ex" => module("A", body), "lib/b.ex" => module("B", body)}

  # Accepts and commits `files`, makes `changes`, and gives the runs under the two gates.
  defp runs(files, changes) do
    in_repository(files, fn ->
      assert %{status: 0} = scan(~w(--baseline accepted.json --update-baseline))
      commit(changes)
      [scan(~w(--baseline accepted.json)), scan(~w(--since HEAD~1))]
    end)
  end

  defp scan(flags), do: run(Mix.Tasks.Clones, ["lib" | flags])

  defp assert_passes(files, changes),
    do: assert([%{status: 0}, %{status: 0}] = runs(files, changes))

  defp assert_fails(files, changes, place) do
    assert [%{status: 1} = baseline, %{status: 1} = since] = runs(files, changes)
    assert baseline.out =~ place and since.out =~ place
  end

  test "moving, comments and formatting pass" do
    text = module("B", large())

    for changes <- [
          %{},
          %{"lib/b.ex" => nil, "lib/z/y.exs" => module("Z", large())},
          %{"lib/a.ex" => module("A", large() <> "\n" <> large()), "lib/b.ex" => nil},
          %{"lib/b.ex" => module("B", @other <> "\n\n" <> large())},
          %{"lib/b.ex" => String.replace(text, "  rate =", "  # why\n\n  rate =")},
          %{"lib/b.ex" => String.replace(text, "\n", "\r\n")},
          %{"lib/b.ex" => IO.iodata_to_binary(Code.format_string!(text, line_length: 40))}
        ],
        do: assert_passes(pair(large()), changes)
  end

  test "renaming a variable, a module, a field or a callee passes, in one copy or in all" do
    for {old, new} <- [
          {"weight", "load"},
          {"Shop.", "Store."},
          {"Shop.Routes", "Shop.Transport.Planner"},
          {["parcels", "unit", "city", "address", "customer"], &"#{&1}_id"},
          {["weigh(", "cheapest(", "print("], &"get_#{&1}"},
          {"ship", "send_out"}
        ],
        renamed = String.replace(@ship, old, new),
        changes <- [pair(renamed), %{"lib/b.ex" => module("B", renamed)}],
        do: assert_passes(pair(@ship), changes)
  end

  test "adding an alias passes" do
    aliased = "alias Shop.{Labels, Routes, Scales}\n" <> String.replace(@ship, "Shop.", "")
    assert_passes(pair(@ship), pair(aliased))
    assert_passes(pair(@ship), %{"lib/b.ex" => module("B", aliased)})
  end

  test "moving lines into a helper passes" do
    [weight, route] = Regex.run(~r/(  weight.*\n)(  route.*\n)/, @ship, capture: :all_but_first)
    shorter = String.replace(@ship, weight <> route, "  route = Plan.route(order, depot)\n")
    helper = "def route(order, depot) do\n#{weight}#{route}route\nend"
    assert_passes(pair(@ship), Map.put(pair(shorter), "lib/plan.ex", module("Plan", helper)))
    assert_passes(pair(@ship), pair(String.replace(shorter, "Plan.", "") <> "\n" <> helper))
  end

  test "a clone that shrinks, splits or joins its neighbour passes" do
    shorter = String.replace(large(), ~r/  rate = .*\n  discount = .*\n/, "")
    apart = %{"lib/a.ex" => module("A", @both), "lib/b.ex" => module("B", large())}
    apart = Map.put(apart, "lib/c.ex", module("C", small()))

    assert_passes(pair(large()), pair(shorter))
    assert_passes(pair(large()), %{"lib/b.ex" => module("B", shorter)})
    assert_passes(pair(@both), pair(small()))
    assert_passes(pair(@both), apart)
    assert_passes(apart, Map.put(pair(@both), "lib/c.ex", nil))
    assert_passes(Map.put(pair(large()), "lib/c.ex", module("C", large())), %{"lib/c.ex" => nil})
  end

  test "removing the code between two clones passes, as does a move that adds a small function to one" do
    between =
      &%{
        "lib/a.ex" => module("A", "#{small()}\n#{&1}\n#{@ship}"),
        "lib/b.ex" => module("B", "#{small()}\n#{&2}\n#{@ship}")
      }

    assert_passes(between.(large(), @other), between.("", ""))
    label = "def label(item), do: {item.kind, [item.name, item.size, item.colour], item.id}"
    apart = %{"lib/a.ex" => module("A", "#{label}\n#{@other}\n#{large()}")}
    assert_passes(Map.merge(pair("#{large()}\n#{label}"), apart), pair("#{large()}\n#{label}"))
  end

  test "one more copy fails, however it is renamed and wherever it is" do
    for copy <- [large(), String.replace(large(), ["subtotal", "Coupons", "card"], &"#{&1}2")] do
      assert_fails(pair(large()), %{"lib/c.ex" => module("C", copy)}, "lib/c.ex:2")
      twice = module("B", large() <> "\n" <> String.replace(copy, "checkout", "again"))
      assert_fails(pair(large()), %{"lib/b.ex" => twice}, "lib/b.ex:14")
    end
  end

  test "one more copy fails while the old ones are renamed or moved" do
    renamed = String.replace(@ship, "Shop.", "Store.")
    third = %{"lib/c.ex" => module("C", renamed)}
    assert_fails(pair(@ship), Map.merge(pair(renamed), third), "lib/c.ex:2")

    moved = %{
      "lib/b.ex" => nil,
      "lib/c.ex" => module("C", @ship),
      "lib/d.ex" => module("D", @ship)
    }

    assert_fails(pair(@ship), moved, "lib/d.ex:2")
  end

  test "a paste fails although its original has an older relative in the file" do
    relative = String.replace(large(), ["checkout", "Coupons", "Payments", "card"], &"#{&1}2")
    pasted = String.replace(large(), "checkout", "again")
    files = %{"lib/a.ex" => module("A", "#{large()}\n#{@other}\n#{relative}")}

    assert_fails(
      files,
      %{"lib/a.ex" => String.replace(files["lib/a.ex"], @other, pasted)},
      "A.again"
    )
  end

  test "within a file, the copy in a new function is the new one" do
    file =
      &%{
        "lib/a.ex" =>
          module(
            "A",
            Enum.map_join(&1, "\n", fn it -> String.replace(large(), "checkout", it) end)
          )
      }

    for names <- [~w(new a b), ~w(a new b), ~w(a b new)],
        run <- runs(file.(~w(a b)), file.(names)) do
      assert Regex.scan(~r/A\.(\w+).*\(new\)/, run.out, capture: :all_but_first) == [["new"]]
    end
  end

  test "an edit of two of three copies in one file passes" do
    copy = &String.replace(&2, "checkout", &1)
    edited = String.replace(large(), "Coupons", "Vouchers")

    file =
      &%{"lib/a.ex" => module("A", Enum.join([copy.("a", &1), copy.("b", &1), large()], "\n"))}

    assert_passes(file.(large()), file.(edited))
  end

  test "a pasted part of an old copy fails" do
    assert_fails(pair(@both), %{"lib/c.ex" => module("C", small())}, "lib/c.ex:2")
  end

  test "a new clone fails, also beside an old one or in its place" do
    new = %{"lib/c.ex" => module("C", small()), "lib/d.ex" => module("D", small())}
    assert_fails(pair(large()), new, "lib/d.ex:2")
    assert_fails(pair(large()), pair(small()), "lib/b.ex:2")

    callees = ~w(Enum Keyword Coupons Payments round)

    many =
      Enum.map_join(1..8, "\n", fn n ->
        String.replace(large(), ["checkout" | callees], &"#{&1}#{n}")
      end)

    for old <- [large(), many], do: assert_fails(pair(old), pair("#{old}\n#{@ship}"), "lib/b.ex")
  end

  test "markup is held to the same" do
    files = %{"lib/a.heex" => card(), "lib/b.heex" => card()}
    assert_passes(files, %{"lib/b.heex" => nil, "lib/b.ex" => module("B", page(card()))})
    assert_fails(files, %{"lib/c.heex" => card()}, "lib/c.heex:1")
  end

  test "only the copy that was added is marked as new" do
    for run <- runs(pair(large()), %{"lib/aa.ex" => module("C", large())}),
        do:
          assert(
            [["aa"]] = Regex.scan(~r/(\w+).ex:2 .*\(new\)/, run.out, capture: :all_but_first)
          )
  end
end
