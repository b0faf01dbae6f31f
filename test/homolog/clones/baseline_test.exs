defmodule Homolog.Clones.BaselineTest do
  use ExUnit.Case

  import Homolog.Test.Project

  @pair %{"lib/a.ex" => module("A", large()), "lib/b.ex" => module("B", large())}
  @other "def other(a), do: IO.inspect({a, 1})"
  @both large() <> "\n" <> small()

  # The run after `files` were accepted and then changed. `nil` deletes a file.
  defp after_change(files, changes) do
    inside(files, fn ->
      assert %{status: 0} = scan(["--update-baseline"])
      for {name, text} <- changes, do: if(text, do: File.write!(name, text), else: File.rm!(name))
      scan([])
    end)
  end

  defp scan(flags), do: run(Mix.Tasks.Clones, ~w(lib --baseline accepted.json) ++ flags)
  defp pair(body), do: %{"lib/a.ex" => module("A", body), "lib/b.ex" => module("B", body)}

  test "moving, renaming, comments and formatting never fail" do
    commented = String.replace(large(), "  rate =", "  # why\n\n  rate =")

    for changes <- [
          %{},
          %{"lib/b.ex" => nil, "lib/z.ex" => module("Z", large())},
          %{"lib/b.ex" => module("B", @other <> "\n\n" <> large())},
          %{"lib/b.ex" => module("B", commented)},
          %{
            "lib/b.ex" =>
              IO.iodata_to_binary(Code.format_string!(@pair["lib/b.ex"], line_length: 40))
          },
          %{"lib/b.ex" => module("B", String.replace(large(), "subtotal", "sum"))}
        ],
        do: assert(%{status: 0} = after_change(@pair, changes))
  end

  test "a clone that shrinks, splits or joins its neighbour never fails" do
    shorter = String.replace(large(), ~r/  rate = .*\n  discount = .*\n/, "")
    apart = %{"lib/a.ex" => module("A", @both), "lib/b.ex" => module("B", large())}
    apart = Map.put(apart, "lib/c.ex", module("C", small()))

    assert %{status: 0} = after_change(@pair, pair(shorter))
    assert %{status: 0} = after_change(@pair, %{"lib/b.ex" => module("B", shorter)})
    assert %{status: 0} = after_change(pair(@both), pair(small()))
    assert %{status: 0} = after_change(pair(@both), apart)
    assert %{status: 0} = after_change(apart, Map.put(pair(@both), "lib/c.ex", nil))
    three = Map.put(@pair, "lib/c.ex", module("C", large()))
    assert %{status: 0} = after_change(three, %{"lib/c.ex" => nil})
  end

  test "an added copy fails" do
    for copy <- [large(), String.replace(large(), "subtotal", "sum")] do
      assert %{status: 1, out: out} = after_change(@pair, %{"lib/c.ex" => module("C", copy)})
      assert out =~ "lib/c.ex:2"
    end
  end

  test "a new clone fails, also beside an accepted one or in its place" do
    new = %{"lib/c.ex" => module("C", small()), "lib/d.ex" => module("D", small())}
    assert %{status: 1, out: out} = after_change(@pair, new)
    refute out =~ "checkout"
    assert %{status: 1} = after_change(@pair, pair(@both))
    assert %{status: 1} = after_change(@pair, pair(small()))
  end

  test "stale entries are listed, and do not fail" do
    assert %{status: 0, out: out} = after_change(@pair, %{"lib/b.ex" => module("B", @other)})
    assert out =~ "lib/a.ex A.checkout/3"
  end

  test "a baseline that cannot be used is an error, and is left as it is" do
    damaged = ~s({"schema_version":1,"clones":[{"id":"a","copies":2,"content":"?"}]})

    inside(@pair, fn ->
      assert %{status: 2, err: err} = scan([])
      assert err =~ "--update-baseline writes it"

      for text <- ["<<<<<<< HEAD", "[]", ~s({"schema_version":99,"clones":[]}), damaged] do
        File.write!("accepted.json", text)
        assert %{status: 2, err: err} = scan([])
        assert err =~ "accepted.json is no baseline"
        assert File.read!("accepted.json") == text
      end
    end)
  end

  test "a wrong value is named by its key" do
    stored = File.read!("test/fixtures/baseline_v1.json")

    inside(pair(small()), fn ->
      File.write!("accepted.json", String.replace(stored, ~r/"id": "\w+"/, ~s("id": [])))
      assert scan([]).err =~ ~r/accepted.json .*clones\[0\].id.* line \d/
    end)
  end

  test "version 1 is read as it always was, and written with only its edition added" do
    stored = File.read!("test/fixtures/baseline_v1.json")

    inside(pair(small()), fn ->
      scan(["--update-baseline"])
      assert String.replace(File.read!("accepted.json"), ~s(  "edition": 3,\n), "") == stored
      assert File.read!("accepted.json") != stored
      File.write!("accepted.json", "\uFEFF" <> String.replace(stored, "\n", "\r\n"))
      assert %{status: 0} = scan([])
    end)
  end
end
