defmodule CIRecipesTest do
  # Runs the commands of docs/ci.md with the variables that each host sets, in a clone of a repository.
  use ExUnit.Case

  import Homolog.Test.Git
  import Homolog.Test.Project

  blocks = Regex.scan(~r/```\w+\n(.*?)```/s, File.read!("docs/ci.md"), capture: :all_but_first)
  [[github], [gitlab], [json]] = blocks
  @recipes %{github: github, gitlab: gitlab, json: json}

  @project %{
    "mix.exs" =>
      module(
        "Shop.MixProject",
        ~s(use Mix.Project\ndef project, do: [app: :shop, version: "0.1.0"])
      ),
    "lib/a.ex" => module("A", large()),
    "lib/b.ex" => module("B", large()),
    "lib/c.ex" => module("C", small())
  }

  # `main` has an old clone, and then a paste. `tidy` and `pasted` left it before that.
  defp in_clone(job) do
    origin =
      in_repository(@project, fn ->
        git(~w(tag start))
        git(~w(branch tidy))
        git(~w(checkout -q -b pasted))
        commit(%{"lib/d.ex" => module("D", small())})
        git(~w(checkout -q tidy))
        commit(%{"lib/a.ex" => "# Tidied.\n" <> @project["lib/a.ex"]})
        git(~w(checkout -q main))
        commit(%{"lib/e.ex" => module("E", large())})
        File.cwd!()
      end)

    inside(%{}, fn ->
      git(["clone", "-q", origin, "."])
      job.(git(~w(rev-parse start)))
    end)
  end

  defp shell(script, branch, env) do
    git(~w(checkout -q --detach origin/#{branch}))

    unset =
      for {name, _value} <- System.get_env(),
          name =~ ~r/^(CI_|GITHUB_|MIX_BUILD)/,
          do: {name, nil}

    own = [{"PATH", vm_path()}, {"ERL_LIBS", Path.dirname(Application.app_dir(:homolog))}]
    env = Map.merge(Map.new(unset ++ own), Map.new(env, fn {name, it} -> {"#{name}", it} end))
    System.cmd("bash", ["-ec", script], env: env, stderr_to_stdout: true)
  end

  defp captured(pattern, text),
    do: pattern |> Regex.scan(text, capture: :all_but_first) |> Enum.join("\n")

  test "GitHub's fails only on a new copy: in a pull request, on a branch and on the default branch" do
    script = captured(~r/(?:- run: |^ {10}(?![A-Z]+:))(.*)/m, @recipes.github)

    in_clone(fn start ->
      request = [GITHUB_REF: "refs/pull/1/merge", GITHUB_BASE_REF: "main", MAIN: "main"]
      push = &[GITHUB_REF: "refs/heads/#{&1}", GITHUB_BASE_REF: "", MAIN: "main", BEFORE: &2]
      assert {_, 0} = shell(script, "tidy", request)
      assert {out, 1} = shell(script, "pasted", request)
      assert out =~ "::warning file=lib/d.ex"
      assert {_, 0} = shell(script, "tidy", push.("tidy", String.duplicate("0", 40)))
      assert {out, 1} = shell(script, "main", push.("main", start))
      assert out =~ "::warning file=lib/e.ex"
    end)
  end

  @tag :actionlint
  test "GitHub's passes actionlint" do
    inside(%{"clones.yml" => @recipes.github}, fn ->
      assert System.cmd("actionlint", ["clones.yml"], stderr_to_stdout: true) == {"", 0}
    end)
  end

  test "GitLab's reports all clones, and fails only on a new copy" do
    script = captured(~r/^    - (?!if:)(.*)/m, @recipes.gitlab)

    in_clone(fn start ->
      assert {_, 0} = shell(script, "tidy", CI_MERGE_REQUEST_DIFF_BASE_SHA: start)
      assert {:ok, [_, _]} = Homolog.Native.decode_json(File.read!("code-quality.json"))
      assert {out, 1} = shell(script, "main", CI_COMMIT_BEFORE_SHA: start)
      assert out =~ "Grown: 3 copies"
    end)
  end

  # .ci/install runs them on a first build too.
  test "each command for JSON gives JSON" do
    in_clone(fn _start ->
      for command <- String.split(@recipes.json, "\n", trim: true) do
        assert {_, 1} = shell(command, "main", [])
        assert {:ok, %{"clones" => [_]}} = Homolog.Native.decode_json(File.read!("clones.json"))
        File.rm!("clones.json")
      end
    end)
  end
end
