defmodule Homolog.Workspace.SinceTest do
  use ExUnit.Case

  import Homolog.Test.Project

  @files %{
    "lib/a.ex" => module("A", large()),
    "lib/b é.ex" => module("B", large()),
    "lib/c.ex" => module("C", small())
  }

  defp in_repository(job) do
    inside(@files, fn ->
      git(~w(init -q))
      commit()
      git(~w(tag start))
      job.()
    end)
  end

  defp git(arguments), do: assert({_, 0} = System.cmd("git", arguments, stderr_to_stdout: true))

  defp commit do
    git(~w(add -A))
    git(~w(-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -qm x))
  end

  defp reported do
    for clone <- Homolog.Clones.analyze("lib", since: "start").clones,
        do: Enum.map(clone.fragments, & &1.file)
  end

  test "a copy of an unchanged file is found: untracked, staged or committed" do
    in_repository(fn ->
      assert reported() == []
      File.write!("lib/d.ex", module("D", small()))

      for step <- [fn -> :ok end, fn -> git(~w(add -A)) end, &commit/0] do
        step.()
        assert reported() == [["lib/c.ex", "lib/d.ex"]]
      end
    end)
  end

  test "a pasted template is found" do
    in_repository(fn ->
      File.write!("lib/d.heex", Homolog.Test.Markup.card())
      commit()
      git(~w(tag -f start))
      assert reported() == []
      File.cp!("lib/d.heex", "lib/e.heex")
      commit()
      assert reported() == [["lib/d.heex", "lib/e.heex"]]
    end)
  end

  test "a path may be spelled in any way, and a workspace asks git again when it is refreshed" do
    in_repository(fn ->
      roots =
        ~w(lib ./lib/ lib/../lib) ++ for(it <- ~w(lib/./ lib/../lib), do: "#{File.cwd!()}/#{it}")

      workspaces = Enum.map(roots, &Homolog.Workspace.open(&1, since: "start"))
      File.write!("lib/d.ex", module("D", small()))

      for workspace <- workspaces,
          do: assert(%{added: [_]} = Homolog.Workspace.refresh(workspace))
    end)
  end

  test "only a change inside a copy counts" do
    in_repository(fn ->
      git(~w(mv lib/a.ex lib/moved.ex))
      File.write!("lib/b é.ex", "# above\n" <> @files["lib/b é.ex"])
      assert reported() == []
      File.write!("lib/b é.ex", String.replace(@files["lib/b é.ex"], "0.2", "0.3"))
      assert reported() == [["lib/b é.ex", "lib/moved.ex"]]
    end)
  end

  test "a change counts in any language, and in a named file of any extension" do
    code = "def f(a):\n  return g(a + 1, [a, a * 2], h(a.b, a - 3))\n"

    in_repository(fn ->
      for name <- ~w(a.py b.py script), do: File.write!(name, code)
      commit()

      for edited <- ~w(b.py script) do
        File.write!(edited, String.replace(code, "3", "4"))
        options = [since: "HEAD", language: :python, min_mass: 10]
        assert [_clone] = Homolog.Clones.analyze(["a.py", edited], options).clones
      end
    end)
  end

  test "a wrong ref is an error, and never an option of git" do
    in_repository(fn ->
      for ref <- ["nowhere", "--output=x"] do
        assert %{status: 2, err: err} = run(Mix.Tasks.Clones, ["lib", "--since=#{ref}"])
        assert err =~ "git knows no commit"
      end
    end)
  end
end
