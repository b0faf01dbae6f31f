defmodule Homolog.Clones.DriftTest do
  use ExUnit.Case

  import Homolog.Test.Git
  import Homolog.Test.Markup
  import Homolog.Test.Project

  alias Homolog.Native

  @names %{"checkout" => "renew", "subtotal" => "net", "user" => "member"}
  @renew String.replace(large(), Map.keys(@names), &@names[&1])
  @files %{"lib/a.ex" => module("A", large()), "lib/b.ex" => module("B", @renew)}
  @fix {"(subtotal - discount)", "max(subtotal - discount, 0)"}

  @addresses """
  def addresses(order) do
    billing = %{
      name: order.billing_name,
      street: String.trim(order.billing_street),
      city: String.upcase(order.billing_city),
      code: Postal.normalize(order.billing_code),
      country: order.billing_country || "NO"
    }

    Invoices.address(billing)
  end\
  """

  defp edited(text, {old, new}) do
    assert text =~ old
    String.replace(text, old, new)
  end

  defp edit(name, replacement, files \\ @files), do: %{name => edited(files[name], replacement)}
  defp scan(flags), do: run(Mix.Tasks.Clones, ~w(lib --since HEAD) ++ flags)
  defp found(options \\ []), do: Homolog.Clones.analyze("lib", [since: "HEAD"] ++ options).drift

  defp after_change(files, changes, job) do
    in_repository(files, fn ->
      change(changes)
      job.()
    end)
  end

  defp drift(files \\ @files, changes), do: after_change(files, changes, &found/0)

  # The file `name` once git has applied the one patch, which must leave no drift.
  defp patched(files \\ @files, changes, name) do
    after_change(files, changes, fn ->
      assert [%{patch: patch}] = found()
      File.write!("drift.patch", patch)
      git(~w(apply drift.patch))
      assert found() == []
      File.read!(name)
    end)
  end

  describe "an edit of one copy" do
    test "names the edit and the other copy" do
      assert [%{reason: :edited, changed: [changed], unchanged: [other]}] =
               drift(edit("lib/a.ex", @fix))

      assert %{file: "lib/a.ex", line: 7, end_line: 7} = changed
      assert %{file: "lib/b.ex", focus: 7} = other
      assert other.line < 7 and other.end_line > 7
    end

    test "is carried over under the other's names" do
      for {ours, theirs} <- [
            {@fix, {"(net - discount)", "max(net - discount, 0)"}},
            {{"== 0", "<= 0"}, {"== 0", "<= 0"}},
            {{"0.2", "0.25"}, {"0.2", "0.25"}},
            {{"best(user, subtotal)", "best(subtotal, user)"},
             {"best(member, net)", "best(net, member)"}},
            {{"(user.card, total)", "(user.card, subtotal)"},
             {"(member.card, total)", "(member.card, net)"}},
            {{"  total =", "  # Or it is spent twice.\n  Coupons.redeem(user)\n  total ="},
             {"  total =", "  # Or it is spent twice.\n  Coupons.redeem(member)\n  total ="}},
            {{", items: items", ""}, {", items: items", ""}}
          ],
          do:
            assert(
              patched(edit("lib/a.ex", ours), "lib/b.ex") == edited(@files["lib/b.ex"], theirs)
            )
    end

    test "keeps the other's indentation, comments and line ends" do
      deeper =
        @renew
        |> edited({"  total =", "  # Theirs.\n  total ="})
        |> String.replace("\n", "\n    ")

      files = %{
        @files
        | "lib/b.ex" => String.replace(module("B", "    " <> deeper), "\n", "\r\n")
      }

      changes =
        edit("lib/a.ex", {"user, subtotal)\n", "user, subtotal)\n  Coupons.redeem(user)\n"})

      assert patched(files, changes, "lib/b.ex") ==
               edited(
                 files["lib/b.ex"],
                 {"member, net)\r\n", "member, net)\r\n      Coupons.redeem(member)\r\n"}
               )
    end

    test "may be a new clause" do
      clause =
        {"def checkout",
         "def checkout(%{items: []}, _user, _options), do: {:error, :empty}\n\ndef checkout"}

      assert patched(edit("lib/a.ex", clause), "lib/b.ex") =~
               "def renew(%{items: []}, _user, _options), do: {:error, :empty}\n\ndef renew("
    end

    test "has no patch where that would call what the other module lacks" do
      changes = edit("lib/a.ex", {"(subtotal - discount)", "at_least_zero(subtotal - discount)"})

      changes =
        edit(
          "lib/a.ex",
          {"\nend\nend", "\nend\ndefp at_least_zero(sum), do: max(sum, 0)\nend"},
          changes
        )

      assert [%{patch: nil}] = drift(changes)
    end

    test "has no patch where that needs an alias, a variable or an order that the other lacks" do
      clause = {"def checkout", "def checkout(nil, _user, _options), do: :none\n\ndef checkout"}

      local = [
        {"(subtotal - discount)", "sum(subtotal, discount)"},
        {"\nend\nend", "\nend\ndefp sum(a, b), do: a - b\nend"}
      ]

      for {theirs, ours} <- [
            {{"", ""}, local},
            {{"", ""},
             [
               {"(subtotal - discount)", "Money.less(subtotal, discount)"},
               {"def checkout", "alias Shop.Money\ndef checkout"}
             ]},
            {{"(cart, member,", "(member, cart,"}, [clause]},
            {{"options) do", "options, _now) do"}, [clause]},
            {{"items: items", "items: items, rate: rate"},
             [{~r/  rate = .*\n/, ""}, {"(1 + rate)", "1"}]}
          ] do
        files = Map.merge(@files, edit("lib/b.ex", theirs))
        changes = Enum.reduce(ours, files, &edit("lib/a.ex", &1, &2))
        assert Enum.all?(drift(files, changes), &(&1.patch == nil)), inspect(ours)
      end
    end

    test "may be a guard, whatever the other is called" do
      files = %{@files | "lib/a.ex" => module("A", "def one do\n  1\nend\n\n" <> large())}
      guard = {"options) do", "options) when is_list(options) do"}

      assert patched(files, edit("lib/a.ex", guard, files), "lib/b.ex") ==
               edited(files["lib/b.ex"], guard)
    end

    test "is found in markup, between a template and a sigil" do
      files = %{"lib/a.heex" => card(), "lib/b.ex" => module("B", page(card()))}

      for fix <- [
            {"firing.degrees, 1", "firing.degrees || 0.0, 1"},
            {~s(class="row"), ~s(class="row" :key={firing.id})}
          ] do
        assert patched(files, edit("lib/a.heex", fix, files), "lib/b.ex") ==
                 edited(files["lib/b.ex"], fix)

        assert patched(files, edit("lib/b.ex", fix, files), "lib/a.heex") == edited(card(), fix)
      end

      for layout <- [
            {"{@kiln.name}", "<%= @kiln.name %>"},
            {"note faint", "faint note"},
            {~s(class="card wide" id={@id}), ~s(id={@id}\n class="card wide")}
          ],
          do: assert(drift(files, edit("lib/a.heex", layout, files)) == [])
    end

    test "is found in a copy that is accepted, or is no clone" do
      after_change(@files, %{}, fn ->
        run(Mix.Tasks.Clones, ~w(lib --baseline accepted.json --update-baseline))
        change(edit("lib/a.ex", @fix))
        assert [_] = found(baseline: "accepted.json")
        assert [_] = found(min_mass: 500, min_fuzzy_mass: 500)
      end)
    end

    test "is found in a file that was moved too" do
      assert [%{changed: [%{file: "lib/z.ex"}]}] =
               drift(%{"lib/a.ex" => nil, "lib/z.ex" => edited(@files["lib/a.ex"], @fix)})
    end

    test "is one drift with the same edit of a second copy" do
      files = Map.put(@files, "lib/c.ex", module("C", large()))
      changes = Map.merge(edit("lib/a.ex", @fix, files), edit("lib/c.ex", @fix, files))
      assert [%{changed: [_, _], unchanged: [%{file: "lib/b.ex"}]}] = drift(files, changes)
    end
  end

  describe "there is no drift" do
    test "where all copies got the edit, or the other has it already" do
      fixed = edit("lib/b.ex", {"(net - discount)", "max(net - discount, 0)"})
      assert drift(Map.merge(edit("lib/a.ex", @fix), fixed)) == []
      assert drift(Map.merge(@files, fixed), edit("lib/a.ex", @fix)) == []

      earlier = edit("lib/b.ex", {"  items =", "  Coupons.redeem(member)\n  items ="})

      assert drift(
               Map.merge(@files, earlier),
               edit("lib/a.ex", {"  total =", "  Coupons.redeem(user)\n  total ="})
             ) == []
    end

    test "where the copy was removed or rewritten" do
      rewritten = "def checkout(cart, user, options) do\n  Till.run(cart, user, options)\nend"

      for text <- [nil, module("A", ""), module("A", rewritten), module("A", small())],
          do: assert(drift(%{"lib/a.ex" => text}) == [])
    end

    test "where only layout, comments or names changed" do
      for replacement <- [
            {"  rate =", "\n  # Why.\n  rate =\n   "},
            {"def checkout", ~s(@doc "Pays."\n@spec checkout\(a, b, c\) :: d\ndef checkout)},
            {"subtotal", "sum"},
            {~r/\bitem\b/, "line"},
            {"checkout", "pay"},
            {"def checkout", "defp checkout"},
            {"Enum.reject(cart.items, fn", "cart.items |> Enum.reject(fn"},
            {"|> Enum.sum()", "|> Enum.sum"},
            {"Coupons.best", "Shop.Coupons.best"},
            {":tax", ~s(:"tax")}
          ],
          do: assert(drift(edit("lib/a.ex", replacement)) == [], inspect(replacement))
    end

    test "where the formatter respells a number, or a keyword list gets brackets" do
      files = Map.new(@files, fn {name, text} -> {name, edited(text, {"0.2", "50000, a: 1"})} end)

      for replacement <- [{"50000", "50_000"}, {"a: 1", "[a: 1]"}],
          do: assert(drift(files, edit("lib/a.ex", replacement, files)) == [])
    end

    test "where a page gets the handler of one more event" do
      named = &String.replace(&1, ["checkout", "renew"], "handle_event")
      files = Map.new(@files, fn {name, text} -> {name, named.(text)} end)
      clause = {"def handle", ~s[def handle_event("close", _, socket), do: socket\n\ndef handle]}
      assert drift(files, edit("lib/a.ex", clause, files)) == []
    end

    test "where the copies already differed" do
      files = Map.merge(@files, edit("lib/b.ex", {"Coupons.best(member, net)", "member.credit"}))
      assert drift(files, edit("lib/a.ex", {"Coupons.best", "Coupons.first"})) == []
      files = Map.merge(@files, edit("lib/b.ex", {"0.2", "0.1"}))
      assert drift(files, edit("lib/a.ex", {"0.2", "0.25"})) == []
    end

    test "where a comment silences either copy" do
      for name <- Map.keys(@files),
          {before, comment} <- [
            {"def ", "homolog:disable-for-next-line"},
            {"def ", "homolog:disable-drift-for-next-line: they differ on purpose"},
            {"  total =", "homolog:disable-drift-for-next-line"},
            {"defmodule", "homolog:disable-for-this-file"}
          ] do
        changes = Map.merge(@files, edit("lib/a.ex", @fix))

        assert drift(Map.merge(changes, edit(name, {before, "# #{comment}\n#{before}"}, changes))) ==
                 []
      end
    end

    test "but a comment silences no other line, and one for drift no clone" do
      files =
        Map.merge(
          @files,
          edit("lib/b.ex", {"  rate =", "# homolog:disable-drift-for-next-line\n  rate ="})
        )

      assert [_] = drift(files, edit("lib/a.ex", @fix))
      assert [_] = clones([large(), "# homolog:disable-drift-for-next-line\n" <> large()])
    end
  end

  describe "a forgotten rename" do
    defp shipping(left),
      do:
        @addresses
        |> String.replace(["billing", "addresses"], "shipping")
        |> edited({"shipping_#{left}", "billing_#{left}"})

    test "brings no drift to the original when it is mended" do
      files = %{
        "lib/a.ex" => module("A", @addresses),
        "lib/b.ex" => module("B", shipping("city"))
      }

      assert drift(files, edit("lib/b.ex", {"billing", "shipping"}, files)) == []
    end

    test "is found among the assigns of a template" do
      rows =
        Enum.map_join(~w(name city code mail), "\n", &~s(<dd class="#{&1}">{@user.#{&1}}</dd>))

      copy = rows |> String.replace("@user", "@team") |> edited({"@team.code", "@user.code"})

      assert [%{reason: :unrenamed, unchanged: [%{line: 3}]}] =
               drift(%{"lib/a.heex" => rows}, %{"lib/b.heex" => copy})
    end

    test "is found in a pasted copy, and in one that was edited" do
      original = %{"lib/a.ex" => module("A", @addresses)}
      changes = %{"lib/b.ex" => module("B", shipping("city"))}

      for files <- [original, Map.put(original, "lib/b.ex", module("B", @addresses))] do
        assert [
                 %{
                   reason: :unrenamed,
                   unchanged: [%{file: "lib/b.ex", line: 6, end_line: 6}],
                   renaming: %{old: "billing", new: "shipping"}
                 }
               ] = drift(files, changes)
      end

      refute patched(original, changes, "lib/b.ex") =~ "billing"
    end

    test "is found beside its original in one function" do
      [block] = Regex.run(~r/  shipping = .*\}\n/s, shipping("code"))
      files = %{"lib/a.ex" => module("A", @addresses)}

      assert [%{unchanged: [%{line: 15}]}] =
               drift(files, edit("lib/a.ex", {"  Invoices", block <> "\n  Invoices"}, files))
    end

    test "is none where the name is gone, is kept twice, or is silenced" do
      for text <- [
            String.replace(shipping("city"), "billing", "shipping"),
            edited(shipping("city"), {"shipping_code", "billing_code"}),
            edited(
              shipping("city"),
              {"    city:", "    # homolog:disable-drift-for-next-line\n    city:"}
            )
          ],
          do:
            assert(
              drift(%{"lib/a.ex" => module("A", @addresses)}, %{"lib/b.ex" => module("B", text)}) ==
                []
            )
    end
  end

  describe "a report" do
    test "shows drift in each format, and fails only under --fail-on-drift" do
      after_change(@files, edit("lib/a.ex", @fix), fn ->
        assert %{status: 0, out: out} = scan([])

        assert out =~
                 "Drift: 1 copy was edited, and 1 other was not\n  lib/a.ex:7  edited\n  lib/b.ex:7  left alone"

        assert out =~ "    +  total = round(max(net - discount, 0) * (1 + rate))\n"
        assert %{status: 1} = scan(["--fail-on-drift"])

        assert {:ok, %{"drift" => [drift]}} = Native.decode_json(scan(~w(--format json)).out)
        assert %{"reason" => "edited", "patch" => "--- a/lib/b.ex\n" <> _} = drift
        assert drift["changed"] == [%{"file" => "lib/a.ex", "line" => 7, "end_line" => 7}]

        message = "This edit is missing from a copy in lib/b.ex:7"

        assert scan(~w(--format github)).out =~
                 "::notice file=lib/a.ex,line=7,title=Drift::#{message}\n"

        assert {:ok, [%{"description" => ^message, "severity" => "info"} | _]} =
                 Native.decode_json(scan(~w(--format gitlab)).out)

        assert {:ok, %{"runs" => [%{"results" => results}]}} =
                 Native.decode_json(scan(~w(--format sarif)).out)

        assert %{"ruleId" => "drift", "level" => "note", "relatedLocations" => [_]} =
                 List.last(results)

        assert scan(~w(--format html)).out =~ message
      end)
    end

    test "passes under --fail-on-drift without drift, and refuses it without --since" do
      after_change(@files, %{}, fn ->
        assert %{status: 0} = scan(["--fail-on-drift"])

        assert %{status: 2, err: "error: --fail-on-drift needs --since" <> _} =
                 run(Mix.Tasks.Clones, ~w(lib --fail-on-drift))
      end)
    end

    test "of a workspace follows unsaved text" do
      after_change(@files, %{}, fn ->
        workspace = Homolog.Workspace.open("lib", since: "HEAD")

        for text <- [
              edited(@files["lib/a.ex"], @fix),
              edited(@files["lib/a.ex"], {"0.2", "0.3"}),
              @files["lib/a.ex"]
            ] do
          Homolog.Workspace.put(workspace, "lib/a.ex", text)
          change(%{"lib/a.ex" => text})
          assert Homolog.Workspace.report(workspace).drift == found()
        end
      end)
    end
  end
end
