defmodule Homolog.Clones.BaselineTest do
  use ExUnit.Case

  import Homolog.Test.Git
  import Homolog.Test.Project

  alias Homolog.Native

  @version_1 File.read!("test/fixtures/baseline_v1.json")

  defp copies(body, names), do: Map.new(names, &{"lib/#{&1}.ex", module("M", body)})

  defp scan(flags \\ [], path \\ "lib"),
    do: run(Mix.Tasks.Clones, [path, "--baseline", "accepted.json" | flags])

  defp update(path \\ "lib"), do: assert(%{status: 0} = scan(["--update-baseline"], path))

  defp accepted(files, job) do
    in_repository(files, fn ->
      update()
      commit()
      job.()
    end)
  end

  defp json(text), do: with({:ok, value} <- Native.decode_json(text), do: value)
  defp entries, do: json(File.read!("accepted.json"))["clones"]

  defp give_reasons(reason) do
    text = File.read!("accepted.json")

    File.write!(
      "accepted.json",
      String.replace(text, ~s("copies"), ~s("reason": "#{reason}", "copies"))
    )
  end

  describe "a report" do
    test "tells of a stale entry in each format, and does not fail" do
      accepted(copies(large(), ~w(a b)), fn ->
        commit(%{"lib/b.ex" => nil})
        assert %{status: 0, out: out} = scan()
        assert out =~ ~r/1 stale entry.*lib.a.ex M.checkout.3/s

        assert %{status: 0, out: "::notice title=Baseline::1 stale entry" <> _} =
                 scan(~w(--format github))

        [%{"invocations" => [run]}] = json(scan(~w(--format sarif)).out)["runs"]

        assert [%{"level" => "note", "message" => %{"text" => "1 stale entry" <> _}}] =
                 run["toolExecutionNotifications"]
      end)
    end

    test "tells of an entry that allows too many copies, and an update lowers it" do
      accepted(copies(small(), ~w(a b c)), fn ->
        commit(%{"lib/c.ex" => nil})
        assert %{status: 0, out: out} = scan()
        assert out =~ ~r/1 entry allows too many copies.*3 allowed, 2 found/s
        assert [%{"copies" => 3, "found" => 2}] = json(scan(~w(--format json)).out)["surplus"]
        update()
        commit(copies(small(), ~w(c)))
        assert %{status: 1} = scan()
      end)
    end

    test "names the cause where another environment scans more" do
      accepted(Map.put(copies(small(), ~w(a b)), "test/support/c.ex", small()), fn ->
        assert %{status: 1, out: out} = scan(["test/support"])
        assert out =~ "The baseline was not written for test/support. If MIX_ENV changes"
      end)
    end

    test "is the same from any spelling of a path" do
      accepted(copies(small(), ~w(a b)), fn ->
        for path <- ["./lib/", ".", Path.expand("lib")] do
          assert %{status: 0, out: out} = scan([], path)
          refute out =~ "stale"
        end
      end)
    end
  end

  describe "an update" do
    test "keeps the entries that it did not scan, and does not call them stale" do
      accepted(
        Map.merge(copies(small(), ~w(a b sea/c)), copies(large(), ~w(d e sea/f sea/g))),
        fn ->
          before = File.read!("accepted.json")
          refute scan([], "lib/sea").out =~ ~r/stale|too many/
          update("lib/sea")
          assert %{status: 0} = scan(~w(--update-baseline --ignore lib/sea))
          assert File.read!("accepted.json") == before
        end
      )
    end

    test "keeps the entry of a file that does not parse, and under --strict writes nothing" do
      accepted(copies(small(), ~w(a b)), fn ->
        change(Map.put(copies(large(), ~w(c d)), "lib/b.ex", "("))
        assert %{status: 2} = scan(~w(--update-baseline --strict))
        assert %{status: 2} = scan(~w(--update-baseline --since nowhere))
        assert %{status: 2} = scan(~w(--update-baseline --only ffff))
        assert %{status: 2} = scan(~w(--update-baseline --output lib/a.ex/report.txt))
        assert git(~w(status --porcelain accepted.json)) == ""
        update()
        git(~w(checkout lib/b.ex))
        assert %{status: 0} = scan()
      end)
    end

    test "keeps a reason, also where the code has changed its id" do
      accepted(copies(large(), ~w(a b)), fn ->
        give_reasons("Two \\\"tills\\\", é")
        [%{"id" => id}] = entries()
        update()
        assert [%{"id" => ^id, "reason" => ~s(Two "tills", é)}] = entries()
        change(copies(String.replace(large(), "Coupons", "Vouchers"), ~w(a b)))
        update()
        assert [%{"id" => new_id, "reason" => ~s(Two "tills", é)}] = entries()
        assert new_id != id
      end)
    end

    test "of some files allows no more copies than there are, after a rename" do
      accepted(copies(large(), ~w(a sea/b sea/c)), fn ->
        renamed = String.replace(large(), "Coupons", "Vouchers")
        change(copies(renamed, ~w(a sea/b sea/c)))
        update("lib/sea")
        assert %{status: 0} = scan()
        change(copies(renamed, ~w(d)))
        assert %{status: 1} = scan()
      end)
    end

    test "keeps both reasons where two clones become one" do
      accepted(Map.merge(copies(small(), ~w(a b)), copies(large(), ~w(c d))), fn ->
        File.write!(
          "accepted.json",
          String.replace(File.read!("accepted.json"), ~r/"id": ("\w+")/, ~s(\\0, "reason": \\1))
        )

        reasons = Enum.map(entries(), & &1["reason"])
        change(Map.merge(copies("#{small()}\n#{large()}", ~w(a b)), copies("", ~w(c d))))
        update()
        assert [%{"reason" => ^reasons}] = entries()
      end)
    end

    test "with --only accepts one clone" do
      in_repository(Map.merge(copies(small(), ~w(a b)), copies(large(), ~w(c d))), fn ->
        [first, second] = Enum.map(Homolog.Clones.analyze("lib").clones, & &1.id)

        assert %{status: 1, out: out} =
                 scan(["--update-baseline", "--only", String.slice(first, 0, 8)])

        assert out =~ second and not (out =~ first)
        assert %{status: 0} = scan(["--update-baseline", "--only", second])
        assert Enum.sort(Enum.map(entries(), & &1["id"])) == Enum.sort([first, second])
      end)
    end
  end

  describe "two branches" do
    defp merge(left, right) do
      for {branch, files} <- [left: left, right: right] do
        git(~w(checkout -q -B #{branch} main))
        change(files)
        update()
        commit()
      end

      elem(try_git(~w(merge --no-edit left)), 1)
    end

    defp variant(n),
      do:
        String.replace(
          small(),
          ["Date", "filter", "reject", "sort_by", "due", "paid"],
          &"#{&1}#{n}"
        )

    test "merge, whether the baseline had entries or none" do
      for start <- [%{"lib/a.ex" => ":none"}, copies(large(), ~w(a b))] do
        accepted(start, fn ->
          for n <- 1..6 do
            assert merge(copies(variant(n), ~w(c d)), copies(variant(n + 10), ~w(e f))) == 0
            assert %{status: 0, out: out} = scan()
            refute out =~ "stale"
          end
        end)
      end
    end

    test "that change one entry are told of the markers, and an update mends the file" do
      accepted(copies(small(), ~w(a b)), fn ->
        give_reasons("kept")
        commit()
        assert merge(copies(small(), ~w(c)), copies(small(), ~w(d))) == 1
        assert %{status: 2, err: err} = scan()
        assert err =~ ~r/conflict markers of a merge, from line \d+ to line \d+/
        update()
        assert [%{"copies" => 4, "reason" => "kept"}] = entries()
      end)
    end
  end

  describe "the file" do
    test "that cannot be used is an error, and is left as it is" do
      damaged = ~s({"schema_version":1,"clones":[{"id":"a","copies":2,"content":"?"}]})

      inside(copies(small(), ~w(a b)), fn ->
        assert %{status: 2, err: err} = scan()
        assert err =~ "--update-baseline writes it"

        for text <- ["<<<<<<< HEAD", "[]", ~s({"schema_version":99,"clones":[]}), damaged],
            flags <- [[], ["--update-baseline"]] do
          File.write!("accepted.json", text)
          assert %{status: 2, err: err} = scan(flags)
          assert err =~ "accepted.json is no baseline"
          assert File.read!("accepted.json") == text
        end
      end)
    end

    test "has a wrong value named by its key" do
      inside(copies(small(), ~w(a b)), fn ->
        File.write!("accepted.json", String.replace(@version_1, ~r/"id": "\w+"/, ~s("id": [])))
        assert scan().err =~ ~r/accepted.json .*clones\[0\].id.* line \d/
      end)
    end

    # Version 0.1.0 wrote this one, for two copies of `small/0`.
    test "of version 1 is read, and an update migrates it with its reasons" do
      in_repository(copies(small(), ~w(a b)), fn ->
        File.write!("accepted.json", "\uFEFF" <> String.replace(@version_1, "\n", "\r\n"))
        give_reasons("old")
        assert %{status: 0} = scan()
        update()
        assert %{"schema_version" => 2, "edition" => 3} = json(File.read!("accepted.json"))
        assert [%{"id" => "8335d33bad721e25", "reason" => "old"}] = entries()
        change(copies(small(), ~w(c)))
        assert %{status: 1} = scan()
      end)
    end

    test "of version 1 keeps its entries through an update of other files" do
      in_repository(Map.merge(copies(small(), ~w(a b)), copies(large(), ~w(sea/c sea/d))), fn ->
        File.write!("accepted.json", @version_1)
        update("lib/sea")
        assert length(entries()) == 2
        assert %{status: 0, out: out} = scan()
        assert out =~ "accepts 2 other clones"
      end)
    end

    test "of version 1 lets a callee be renamed" do
      in_repository(copies(String.replace(small(), "Date", "Calendar"), ~w(a b)), fn ->
        File.write!("accepted.json", @version_1)
        assert %{status: 0} = scan()
      end)
    end
  end
end
