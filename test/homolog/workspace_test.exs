defmodule Homolog.WorkspaceTest do
  use ExUnit.Case

  import Homolog.Test.Project

  alias Homolog.{Clones, Workspace}
  alias Homolog.Workspace.Changes

  doctest Workspace

  @options [cache: false, config: false]

  defp twins, do: %{"lib/a.ex" => module("A", small()), "lib/b.ex" => module("B", small())}
  defp files(clone), do: Enum.map(clone.fragments, & &1.file)

  test "a change gives the clones that it adds, changes and removes" do
    inside(twins(), fn ->
      workspace = Workspace.open(["lib"], @options)

      assert %Changes{added: [], changed: [grown], removed: []} =
               Workspace.put(workspace, "lib/c.ex", small())

      assert files(grown) == ~w(lib/a.ex lib/b.ex lib/c.ex)
      assert Workspace.put(workspace, "./lib/../lib/c.ex", small() <> "\n# Done.") == %Changes{}
      assert %Changes{changed: [shrunk]} = Workspace.delete(workspace, Path.expand("lib/a.ex"))
      assert %Changes{removed: [^shrunk]} = Workspace.put(workspace, "lib/b.ex", ":other")
      assert %Changes{added: [restored]} = Workspace.refresh(workspace)
      assert files(restored) == ~w(lib/a.ex lib/b.ex)
      assert Workspace.refresh(workspace) == %Changes{}
      assert File.ls!("lib") |> Enum.sort() == ~w(a.ex b.ex)
    end)
  end

  test "a path that a scan leaves out changes nothing" do
    inside(Map.put(twins(), ".gitignore", "secret.ex\n"), fn ->
      workspace = Workspace.open(["lib", "apps/*/lib"], [ignore: "lib/made"] ++ @options)
      before = Workspace.report(workspace)

      for path <-
            ~w(test/a.ex lib/a.txt lib/made/a.ex lib/deps/a.ex lib/secret.ex apps/a/a.ex lib / lib/\0.ex),
          do: assert({path, Workspace.put(workspace, path, small())} == {path, %Changes{}})

      assert Workspace.delete(workspace, "lib/none.ex") == %Changes{}
      assert Workspace.report(workspace) == before
      assert %Changes{changed: [_]} = Workspace.put(workspace, "apps/new/lib/a.ex", small())
    end)
  end

  for {paths, edits} <- [
        {~w(lib/a.ex lib/b.ex), [{"lib/a.ex", :delete}]},
        {~w(lib new), [{"new/c.ex", :put}]},
        {~w(lib new/*.ex), [{"new/c.ex", :put}]},
        {~w(lib/*.ex), [{"lib/a.ex", :delete}, {"lib/c.ex", :put}, {"lib/.d.ex", :put}]},
        {~w(lib/../lib/**/*.ex), [{"lib/x/c.ex", :put}, {"lib/.x/d.ex", :put}]},
        {["", "lib"], [{"other/c.ex", :put}]},
        {~w(lib), [{"lib/link.ex", :put}, {"lib/0.ex", :put}, {"outside.ex", :put}]}
      ] do
    test "with the paths #{inspect(paths)}, #{inspect(edits)} gives the report of a scan" do
      inside(Map.new(twins(), fn {name, text} -> {"[1]/" <> name, text} end), fn ->
        File.cd!("[1]", fn ->
          File.write!("outside.ex", "")
          File.ln_s!("b.ex", "lib/link.ex")
          File.ln_s!("../outside.ex", "lib/0.ex")
          workspace = Workspace.open(unquote(paths), @options)

          tell(
            workspace,
            for(
              {path, what} <- unquote(edits),
              do: save(path, if(what == :put, do: "\n" <> small()))
            )
          )

          assert Workspace.report(workspace) == Clones.analyze(unquote(paths), @options)
        end)
      end)
    end
  end

  test "a text that cannot be read is skipped with its place, until it is mended" do
    inside(twins(), fn ->
      workspace = Workspace.open(["lib"], @options)

      assert %Changes{removed: [_], skipped: [error]} =
               Workspace.put(workspace, "lib/a.ex", "\n)")

      assert %{reason: :syntax, file: "lib/a.ex", line: 2} = error

      assert %Changes{skipped: [%{reason: :encoding}] = skipped} =
               Workspace.put(workspace, "lib/a.ex", <<255>>)

      assert Workspace.report(workspace).skipped == skipped
      assert %Changes{added: [_], skipped: []} = Workspace.put(workspace, "lib/a.ex", small())
      assert Workspace.report(workspace).skipped == []
      assert_raise ArgumentError, ~r/expected a path/, fn -> Workspace.delete(workspace, nil) end

      assert_raise ArgumentError, ~r/as a string/, fn ->
        Workspace.put(workspace, "lib/a.ex", nil)
      end
    end)
  end

  test "suggestions are made from the workspace's text, not from the disk" do
    inside(twins(), fn ->
      workspace = Workspace.open(["lib"], @options)

      assert [%{suggestion: %{calls: [nil, "A.overdue" <> _]}}] =
               Workspace.report(workspace).clones

      Workspace.put(workspace, "lib/a.ex", "\n" <> module("Late", small()))

      assert [%{suggestion: %{calls: [nil, "Late.overdue" <> _]}}] =
               Workspace.report(workspace).clones
    end)
  end

  test "the baseline holds for changes, and a broken one leaves the workspace as it was" do
    inside(twins(), fn ->
      assert %{status: 0} = run(Mix.Tasks.Clones, ~w(lib --baseline b.json --update-baseline))
      workspace = Workspace.open(["lib"], [baseline: "b.json"] ++ @options)
      assert Workspace.put(workspace, "lib/a.ex", "\n" <> small()) == %Changes{}
      assert %Changes{added: [clone]} = Workspace.put(workspace, "lib/c.ex", small())
      baseline = File.read!("b.json")
      File.write!("b.json", "{")

      assert_raise ArgumentError, ~r/b.json is no baseline/, fn ->
        Workspace.refresh(workspace)
      end

      File.write!("b.json", baseline)
      assert %Changes{removed: [^clone]} = Workspace.refresh(workspace)
    end)
  end

  test "paths keep to the folder that it was opened in" do
    folder = write(twins())
    workspace = File.cd!(folder, fn -> Workspace.open([], @options) end)
    File.write!(Path.join(folder, "lib/c.ex"), small())
    assert %Changes{changed: [clone]} = Workspace.refresh(workspace)
    assert files(clone) == ~w(lib/a.ex lib/b.ex lib/c.ex)
    assert %Changes{changed: [_]} = Workspace.delete(workspace, "lib/a.ex")
  end

  test "a search that runs out of budget is counted, and the console says so" do
    :rand.seed(:exsss, 1)
    shuffled = fn -> Enum.map_join(Enum.shuffle(1..30), ", ", &"f#{&1}(a)") end

    inside(
      %{"a.ex" => Enum.map_join(1..103, "\n", &"def g#{&1}(a), do: h(#{shuffled.()})")},
      fn ->
        workspace = Workspace.open(["."], @options)
        assert Workspace.report(workspace).stats.searches_cut_short == 2
        assert run(Mix.Tasks.Clones, ["."]).out =~ "ran out of budget for 2 pieces of code"
        Workspace.delete(workspace, "a.ex")
        assert Workspace.report(workspace).stats.searches_cut_short == 0
      end
    )
  end

  test "many processes may use it at once, while others are killed in mid-call" do
    inside(twins(), fn ->
      workspace = Workspace.open(["lib"], @options)
      texts = fn n -> [large(), "(", small(), module("M#{n}", edited(large(), n))] end

      doomed =
        for _ <- 1..4,
            do:
              spawn(fn ->
                Enum.each(Stream.cycle([:again]), fn _ ->
                  Workspace.put(workspace, "lib/b.ex", module("B", small()))
                end)
              end)

      callers =
        for n <- 1..24 do
          Task.async(fn ->
            for text <- texts.(n) do
              File.write!("lib/#{n}.ex", text)
              Workspace.put(workspace, "lib/#{n}.ex", text)
              assert Workspace.report(workspace).stats.files >= 2
            end
          end)
        end

      Process.sleep(20)
      Enum.each(doomed, &Process.exit(&1, :kill))
      Task.await_many(callers, 60_000)
      assert Workspace.report(workspace) == Clones.analyze(["lib"], @options)
    end)
  end

  for seed <- 1..4 do
    test "after each random change the report is that of a new scan, with seed #{seed}" do
      :rand.seed(:exsss, unquote(seed))
      thresholds = [[], [min_worth: 0], [min_mass: 12, min_fuzzy_mass: 30], [min_mass: 30]]
      options = [config: false] ++ Enum.at(thresholds, unquote(seed) - 1)

      inside(twins(), fn ->
        workspace = Workspace.open(["lib"], [cache: false] ++ options)

        Enum.reduce(1..40, by_id(Workspace.report(workspace).clones), fn _step, known ->
          known = Enum.reduce(random_change(workspace), known, &follow/2)
          report = Workspace.report(workspace)
          assert report == Clones.analyze(["lib"], [cache: false] ++ options)
          assert report == Clones.analyze(["lib"], [cache_dir: "cache"] ++ options)
          assert known == by_id(report.clones)
          known
        end)
      end)
    end
  end

  defp by_id(clones), do: Map.new(clones, &{&1.id, bare(&1)})

  # What a change tells of a clone. Another rank alone is no change.
  defp bare(clone),
    do: %{clone | suggestion: nil, refusal: nil, rank: nil, parts: Enum.map(clone.parts, &bare/1)}

  defp follow(%Changes{} = changes, known) do
    assert Enum.all?(changes.removed, &(known[&1.id] == bare(&1)))
    assert Enum.all?(changes.changed, &(known[&1.id] not in [nil, bare(&1)]))
    refute Enum.any?(changes.added, &known[&1.id])

    known
    |> Map.drop(Enum.map(changes.removed, & &1.id))
    |> Map.merge(by_id(changes.added ++ changes.changed))
  end

  # Changes the disk, and tells the workspace in one of the two ways.
  defp random_change(workspace) do
    new = "lib/#{Enum.random(~w(. deep))}/#{:rand.uniform(5)}.ex"
    old = Enum.random(Path.wildcard("lib/**/*.ex") ++ [new])
    text = with {:ok, text} <- File.read(old), do: text, else: (_ -> module("New", large()))

    edits =
      case :rand.uniform(9) do
        1 -> [{old, nil}]
        2 -> [{old, nil}, {new, text}]
        3 -> [{new, text}]
        4 -> [{new, Enum.random([text <> "(", String.replace(text, ~r/\r?\n/, "\r\n")])}]
        5 -> [{new, module("Both", edited(large(), 1) <> "\n" <> small() <> "\n" <> large())}]
        n -> [{Enum.random([old, new]), edited(text, n)}]
      end

    Enum.each(edits, fn {path, text} -> save(path, text) end)
    if :rand.uniform(4) == 1, do: [Workspace.refresh(workspace)], else: tell(workspace, edits)
  end

  defp save(path, text) do
    File.mkdir_p!(Path.dirname(path))
    if text, do: File.write!(path, text), else: File.rm(path)
    {path, text}
  end

  defp tell(workspace, edits) do
    for {path, text} <- edits,
        do:
          if(text,
            do: Workspace.put(workspace, path, text),
            else: Workspace.delete(workspace, path)
          )
  end

  defp edited(text, number) do
    {old, new} =
      Enum.random([
        {"  rate =", "  log(user, #{number})\n  rate ="},
        {"Enum.sum", "Enum.max"},
        {"item", "entry"},
        {"def ", "\n# Moved.\ndef "},
        {"|> Enum.reject", "|> Enum.take(#{number}) |> Enum.reject"}
      ])

    String.replace(text, old, new, global: old == "item")
  end
end
