defmodule Homolog.Test.Git do
  @moduledoc "Real git repositories, which no setting or variable of the machine reaches."

  import ExUnit.Assertions

  alias Homolog.Test.Project

  @settings ~w(user.name=test user.email=test@example.com init.defaultBranch=main
               protocol.file.allow=always advice.detachedHead=false)

  @doc "Runs `job` in a new repository whose branch `main` has `files`."
  def in_repository(files, job) do
    Project.inside(files, fn ->
      git(~w(init -q))
      Project.change(%{".git/info/exclude" => "_build\n"})
      commit()
      job.()
    end)
  end

  @doc "Runs git in the working folder, and gives its output. It must succeed."
  def git(arguments) do
    assert {output, 0} = try_git(arguments)
    String.trim(output)
  end

  @doc "The same, with its exit status."
  def try_git(arguments) do
    inherited = for {"GIT_" <> _ = name, _value} <- System.get_env(), do: {name, nil}
    env = inherited ++ [{"GIT_CONFIG_GLOBAL", "/dev/null"}, {"GIT_CONFIG_NOSYSTEM", "1"}]
    settings = Enum.flat_map(@settings, &["-c", &1])
    System.cmd("git", settings ++ arguments, stderr_to_stdout: true, env: env)
  end

  @doc "Makes `changes`, and commits all that there is."
  def commit(changes \\ %{}) do
    Project.change(changes)
    git(~w(add -A))
    git(~w(commit -q --allow-empty -m change))
  end
end
