defmodule Homolog.Workspace.SinceTest do
  use ExUnit.Case

  import Homolog.Test.Git
  import Homolog.Test.Project

  @files %{
    "lib/a.ex" => module("A", large()),
    "lib/b é.ex" => module("B", large()),
    "lib/c.ex" => module("C", small())
  }
  @paste %{"lib/d.ex" => module("D", small())}
  @pasted [new: ["lib/c.ex", "lib/d.ex"]]

  defp started(files \\ @files, job) do
    in_repository(files, fn ->
      git(~w(tag start))
      job.()
    end)
  end

  defp reported(paths \\ "lib", ref \\ "start") do
    for clone <- Homolog.Clones.analyze(paths, since: ref).clones,
        do: {clone.status, Enum.map(clone.fragments, & &1.file)}
  end

  defp scan(flags), do: run(Mix.Tasks.Clones, ["lib" | flags])

  describe "the status" do
    test "is new for a copy of an unchanged file: untracked, staged or committed" do
      started(fn ->
        assert reported() == []
        change(@paste)

        for step <- [fn -> :ok end, fn -> git(~w(add -A)) end, &commit/0] do
          step.()
          assert reported() == @pasted
        end
      end)
    end

    test "is grown for a copy more, and for an addition to all copies" do
      started(fn ->
        change(%{"lib/e.ex" => module("E", large())})
        assert [grown: [_, _, _]] = reported()

        more =
          String.replace(
            large(),
            "  rate =",
            "  Audit.log(user.id, cart.id, length(items), at: Clock.now(), by: options[:clerk])\n  rate ="
          )

        change(%{
          "lib/e.ex" => nil,
          "lib/a.ex" => module("A", more),
          "lib/b é.ex" => module("B", more)
        })

        assert [grown: [_, _]] = reported()
      end)
    end

    test "is old for a clone that was only edited, which fails nothing" do
      started(fn ->
        for {old, new} <- [
              {"  rate =", "  # why\n  rate ="},
              {~r/  rate = .*\n/, ""},
              {"0.2", "0.3"}
            ] do
          change(%{"lib/a.ex" => String.replace(@files["lib/a.ex"], old, new)})
          assert [old: _] = reported()
          assert %{status: 0, out: "Old: 2 copies" <> _} = scan(~w(--since start))
          assert %{status: 0, out: "::notice " <> _} = scan(~w(--since start --format github))
          assert scan(~w(--since start --format json)).out =~ ~s("status": "old")
        end
      end)
    end

    test "is that of a new scan after each change to a workspace" do
      started(fn ->
        workspace = Homolog.Workspace.open("lib", since: "start")

        for {path, text} <- [
              {"lib/d.ex", small()},
              {"lib/a.ex", "# a\n" <> small()},
              {"lib/e.ex", large()},
              {"lib/c.ex", ""}
            ] do
          Homolog.Workspace.put(workspace, path, text)
          change(%{path => text})

          assert Homolog.Workspace.report(workspace) ==
                   Homolog.Clones.analyze("lib", since: "start")
        end
      end)
    end
  end

  test "an old clone that the change did not edit is not shown" do
    started(fn ->
      git(~w(mv lib/a.ex lib/moved.exs))
      change(%{"lib/b é.ex" => "# above\n" <> @files["lib/b é.ex"]})
      assert reported() == []
    end)
  end

  test "what the other branch did after the merge base does not count" do
    started(fn ->
      git(~w(checkout -q -b topic))
      commit(%{"notes.txt" => "a"})
      git(~w(checkout -q main))
      commit(Map.put(@paste, "lib/a.ex", nil))
      git(~w(checkout -q topic))
      assert reported("lib", "main") == []
      git(~w(merge -q --no-commit --no-ff main))
      assert reported("lib", "main") == []
    end)
  end

  test "a path may be spelled in any way, and a workspace asks git again when it is refreshed" do
    started(fn ->
      File.ln_s!(File.cwd!(), link = Path.join(write(%{}), "link"))
      absolute = for it <- ~w(lib/./ lib/../lib), do: "#{File.cwd!()}/#{it}"
      roots = ["#{link}/lib" | ~w(lib ./lib/ lib/../lib)] ++ absolute
      workspaces = Enum.map(roots, &Homolog.Workspace.open(&1, since: "start"))
      change(@paste)

      for workspace <- workspaces do
        assert %{added: [_]} = Homolog.Workspace.refresh(workspace)
        assert [%{status: :new}] = Homolog.Workspace.report(workspace).clones
      end
    end)
  end

  test "a change counts in any language, and in a named file of any extension" do
    code = "def f(a):\n  return g(a + 1, [a, a * 2], h(a.b, a - 3))\n"

    started(%{"a.py" => code, "b.py" => "", "script" => ""}, fn ->
      for edited <- ~w(b.py script) do
        statuses = fn ->
          options = [since: "HEAD", language: :python, min_mass: 10]
          Enum.map(Homolog.Clones.analyze(["a.py", edited], options).clones, & &1.status)
        end

        File.write!(edited, code)
        assert statuses.() == [:new]
        commit()
        assert statuses.() == []
      end
    end)
  end

  describe "the answer is the same" do
    test "under any setting of git" do
      started(Map.put(@files, ".gitattributes", "*.ex -diff eol=crlf\n"), fn ->
        for setting <-
              ~w(diff.noprefix=true diff.external=false color.ui=always core.quotepath=true
                          diff.renames=false core.autocrlf=true status.showUntrackedFiles=no),
            do: git(["config" | String.split(setting, "=")])

        git(~w(update-index --assume-unchanged lib/a.ex))
        change(Map.new(@files, fn {path, text} -> {path, String.replace(text, "\n", "\r\n")} end))
        assert reported() == []
        change(@paste)
        assert reported() == @pasted
      end)
    end

    test "where the first file is in a submodule" do
      library = in_repository(%{"first.ex" => module("F", large())}, &File.cwd!/0)

      in_repository(@files, fn ->
        git(["submodule", "add", "-q", library, "lib/0"])
        commit()
        git(~w(tag start))
        assert reported() == []
        change(@paste)
        assert reported() == @pasted
        change(%{"lib/d.ex" => nil, "lib/0/second.ex" => small()})
        assert reported() == [new: ["lib/0/second.ex", "lib/c.ex"]]
        change(%{"lib/0/second.ex" => nil})
        git(~w(mv lib/0 lib/vendor))
        assert reported() == []
      end)
    end

    test "in a hook of a linked worktree" do
      started(Map.new(@files, fn {path, text} -> {"app/" <> path, text} end), fn ->
        scan =
          ~s(-pa "#{Application.app_dir(:homolog, "ebin")}" -e 'Mix.Tasks.Clones.run(System.argv\(\)\)')

        script = ~s(#!/bin/sh\ncd app && PATH="#{vm_path()}" elixir #{scan} -- lib --since HEAD\n)
        change(%{".git/hooks/pre-commit" => script})
        File.chmod!(".git/hooks/pre-commit", 0o755)
        git(["worktree", "add", "-q", worktree = Path.join(write(%{}), "linked")])

        File.cd!(worktree, fn ->
          commit(%{"notes.txt" => "a"})
          File.cd!("app", fn -> change(@paste) end)
          git(~w(add -A))
          assert {"New: 2 copies" <> out, 1} = try_git(~w(commit -m paste))
          refute out =~ "checkout"
        end)
      end)
    end

    test "where a file becomes a link, and a link a file" do
      started(fn ->
        File.rename!("lib/a.ex", "a.txt")
        File.ln_s!("../a.txt", "lib/a.ex")
        File.ln_s!("c.ex", "lib/d.ex")
        assert reported() == []
        commit()
        git(~w(tag -f start))
        assert reported() == []
        File.rm!("lib/d.ex")
        change(@paste)
        assert reported() == @pasted
      end)
    end

    test "where the project has moved to another folder" do
      started(fn ->
        File.mkdir_p!("apps/shop")
        git(~w(mv lib apps/shop/lib))
        git(~w(mv apps/shop/lib/a.ex apps/shop/lib/renamed.ex))

        File.cd!("apps/shop", fn ->
          assert reported() == []
          change(@paste)
          assert reported() == @pasted
        end)
      end)
    end

    test "where a copy is not checked out, or was deleted outside the scan" do
      started(Map.put(@files, "old/d.ex", @paste["lib/d.ex"]), fn ->
        git(~w(update-index --skip-worktree lib/a.ex))
        change(%{"lib/a.ex" => nil, "lib/e.ex" => large()})
        assert reported() == [new: ["lib/b é.ex", "lib/e.ex"]]
        change(Map.merge(@paste, %{"lib/e.ex" => nil, "old/d.ex" => nil}))
        assert reported() == @pasted
      end)
    end

    test "where deleted files had all the pieces of a paste" do
      [head, source | stages] = small() |> String.split("\n") |> Enum.drop(-1)

      pieces =
        for {stage, n} <- Enum.with_index(stages),
            into: %{},
            do: {"lib/#{n}.ex", "#{head}\n#{source}\n#{stage}\nend"}

      started(Map.merge(@files, pieces), fn ->
        change(Map.merge(@paste, Map.new(pieces, fn {path, _text} -> {path, nil} end)))
        assert reported() == @pasted
      end)
    end

    test "where the change mends a file that did not parse" do
      started(Map.put(@files, "lib/d.ex", "("), fn ->
        change(@paste)
        assert reported() == @pasted
      end)
    end
  end

  describe "the status is 2" do
    test "in a shallow clone that lacks the merge base" do
      origin =
        started(fn ->
          git(~w(checkout -q -b topic))
          commit(@paste)
          git(~w(checkout -q main))
          commit(%{"notes.txt" => "a"})
          File.cwd!()
        end)

      inside(%{}, fn ->
        git(~w(clone -q --depth 1 --no-single-branch --branch topic file://#{origin} .))
        assert %{status: 2, err: err} = scan(~w(--since origin/main))
        assert err =~ "git fetch --unshallow"
        git(~w(fetch -q --unshallow))
        assert reported("lib", "origin/main") == @pasted
      end)
    end

    test "for a wrong ref, which is never an option of git" do
      started(fn ->
        for ref <- ["nowhere", "--output=x", "origin/", String.duplicate("0", 40)] do
          assert %{status: 2, err: err} = scan(["--since=#{ref}"])
          assert err =~ "git knows no commit"
        end
      end)
    end

    test "outside a repository" do
      assert %{status: 2, err: err} = inside(@files, fn -> scan(~w(--since HEAD)) end)
      assert err =~ "is in no git repository"
    end
  end
end
