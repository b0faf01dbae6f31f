defmodule Homolog.Clones.LanguagesTest do
  use ExUnit.Case, async: true

  alias Homolog.Clones

  @moduletag :tmp_dir

  @ports %{
    "a.py" => """
    def shipping_cost(weight, zone, rush):
        if weight <= 0:
            return 0
        base = weight * 3 + zone * 7
        extra = max(base - 50, 0) * 2
        if rush and zone > 2:
            return base + extra + surcharge(weight, zone)
        return base + extra
    """,
    "a.rb" => """
    def shipping_cost(kg, zone, rush)
      return 0 if kg <= 0
      base = kg * 3 + zone * 7
      extra = max(base - 50, 0) * 2
      rush && zone > 2 ? base + extra + surcharge(kg, zone) : base + extra
    end
    """,
    "a.js" => """
    export const shippingCost = (weight, zone, rush) => {
      if (weight <= 0) return 0;
      const base = weight * 3 + zone * 7;
      const extra = Math.max(base - 50, 0) * 2;
      if (rush && zone > 2) {
        return base + extra + surcharge(weight, zone);
      } else {
        return base + extra;
      }
    };
    """,
    "a.erl" => """
    -module(a).
    cost(Weight, Zone, Rush) ->
        if Weight =< 0 -> 0;
           true ->
            Base = Weight * 3 + Zone * 7,
            Extra = max(Base - 50, 0) * 2,
            case Rush andalso Zone > 2 of
                true -> Base + Extra + surcharge(Weight, Zone);
                false -> Base + Extra
            end
        end.
    """,
    "a.hs" => """
    cost weight zone rush
      | weight <= 0 = 0
      | otherwise =
          let base = weight * 3 + zone * 7
              extra = max (base - 50) 0 * 2
           in if rush && zone > 2 then base + extra + surcharge weight zone else base + extra
    """,
    "a.ex" => """
    defmodule A do
      def cost(weight, zone, rush) do
        if weight <= 0 do
          0
        else
          base = weight * 3 + zone * 7
          extra = ((base - 50) |> max(0)) * 2
          if rush and zone > 2, do: base + extra + surcharge(weight, zone), else: base + extra
        end
      end
    end
    """
  }

  defp scan(folder, files, options) do
    for {name, text} <- files, do: File.write!(Path.join(folder, name), text)
    Clones.analyze([folder], options ++ [config: false, cache_dir: Path.join(folder, ".cache")])
  end

  defp families(report) do
    for clone <- report.clones,
        do: {clone.type, clone.fragments |> Enum.map(&Path.basename(&1.file)) |> Enum.sort()}
  end

  test "finds a function that was ported to every language", %{tmp_dir: folder} do
    report = scan(folder, @ports, language: :all)
    assert families(report) == [{:type_ii, Enum.sort(Map.keys(@ports))}]
    assert report.stats.files == 6

    assert %{line: 1, end_line: 8, function: "shipping_cost/3", source: source} =
             Enum.find(hd(report.clones).fragments, &(&1.file =~ ".py"))

    assert source == String.trim_trailing(@ports["a.py"])
    assert scan(folder, [], language: "all") == report
  end

  test "scans the languages that are asked for, and by default Elixir", %{tmp_dir: folder} do
    assert families(scan(folder, @ports, language: "python,erlang")) == [
             {:type_ii, ["a.erl", "a.py"]}
           ]

    assert %{clones: [], stats: %{files: 1}} = scan(folder, [], [])
    assert_raise ArgumentError, ~r/language/, fn -> scan(folder, [], language: "cobol") end
  end

  test "Elixir's own clones keep their ids beside other languages", %{tmp_dir: folder} do
    files = %{"a.ex" => @ports["a.ex"], "b.ex" => @ports["a.ex"], "c.py" => "x = 1"}
    assert [_] = clones = scan(folder, files, []).clones
    assert scan(folder, [], language: :all).clones == clones
  end

  for {name, marker} <- [{"a.py", "#"}, {"a.rb", "#"}, {"a.js", "//"}, {"a.hs", "--"}] do
    test "a copy of #{name} is Type I, unless a comment silences it", %{tmp_dir: folder} do
      {text, copy} = {@ports[unquote(name)], "copy" <> unquote(name)}
      files = &%{unquote(name) => text, copy => "#{unquote(marker)} #{&1}\n" <> text}
      assert [{:type_i, [_, _]}] = families(scan(folder, files.("A copy."), language: :all))

      for directive <- ~w(disable-next-line disable-for-this-file),
          do: assert(scan(folder, files.("homolog:" <> directive), language: :all).clones == [])
    end
  end

  test "finds near misses and runs of statements, and leaves boilerplate out", %{tmp_dir: folder} do
    edited = String.replace(@ports["a.js"], "  const extra", "  log(base);\n  const extra")
    files = %{"a.py" => @ports["a.py"], "a.js" => edited}

    assert families(scan(folder, files, language: :all, min_fuzzy_mass: 40)) == [
             {:type_iii, ["a.js", "a.py"]}
           ]

    imports = Enum.map_join(1..40, &"import module#{&1}\n")
    fields = Enum.map_join(1..12, &"        self.field#{&1} = value\n")
    text = "#{imports}class A:\n    def __init__(self, value):\n#{fields}"
    assert scan(folder, %{"a.py" => text, "b.py" => text}, language: :python).clones == []
  end

  test "a Haskell fragment reaches over its where", %{tmp_dir: folder} do
    text =
      &"""
      #{&1} a b = total + rest
        where
          total = sum (map (* 2) a) + length b * 3 - product (take 2 a)
          rest = maximum b `div` (minimum a + 1) + sum (zipWith (*) a b)
      """

    assert [clone] =
             scan(folder, %{"a.hs" => text.("f 0") <> text.("g")}, language: :haskell).clones

    assert Enum.map(clone.fragments, &{&1.line, &1.end_line}) == [{1, 4}, {5, 8}]
  end

  test "a baseline accepts a port, and a file that does not parse is skipped", %{tmp_dir: folder} do
    files = Map.put(@ports, "bad.rb", "def f(\n]")
    assert [%{reason: :syntax, line: 2}] = scan(folder, files, language: :all).skipped

    baseline = Path.join(folder, "baseline.json")
    flags = [folder | ~w(--language all --no-cache --baseline)] ++ [baseline]

    ExUnit.CaptureIO.capture_io(:stderr, fn ->
      ExUnit.CaptureIO.capture_io(fn -> Mix.Tasks.Clones.run(flags ++ ["--update-baseline"]) end)
    end)

    assert %{clones: [], stats: %{accepted: 1}} =
             scan(folder, [], language: :all, baseline: baseline)
  end

  test "updates that are nested in their own targets are scanned in proportion to their size",
       %{tmp_dir: folder} do
    for nested <- [
          "x" <> String.duplicate("++", 100),
          String.duplicate("a[", 100) <> "i" <> String.duplicate("] += 1", 100),
          String.duplicate("a[() => { ", 100) <> "i" <> String.duplicate(" }]++", 100)
        ] do
      report = scan(folder, %{"a.js" => nested, "b.js" => nested}, language: [:javascript])
      assert [%{type: :type_i, mass: mass}] = report.clones
      assert mass in 100..2_000
    end
  end
end
