Code.require_file("repositories.exs", __DIR__)

defmodule Bench.Replay do
  @moduledoc "Commits the source of a project's commits anew, one by one, in a scratch repository."

  alias Bench.Repositories
  alias Homolog.Test.Git

  @doc "The folder of the repositories, each NAME@COMMIT, and the folder for `--reports`."
  def arguments!(arguments, usage) do
    case OptionParser.parse!(arguments, strict: [reports: :string]) do
      {options, [folder | projects]} ->
        reports = options[:reports] && Path.expand(options[:reports])
        if reports, do: File.mkdir_p!(reports)
        {Path.expand(folder), projects, reports}

      _ ->
        Mix.raise("usage: #{usage}")
    end
  end

  @doc """
  Runs `start` before the last `count` first-parent commits of `project`, and `step` at each that
  changes the source. Gives the project's name and what the steps gave.
  """
  def run(folder, project, count, start, step) do
    ExUnit.start(autorun: false)
    [name, last] = String.split(project, "@")
    repository = Repositories.find!(folder, name)
    listing = ~w(rev-list --first-parent --reverse --max-count=#{count + 1} #{last})
    [first | commits] = String.split(Homolog.Git.ask(repository, listing))

    Repositories.in_scratch(fn ->
      Git.git(~w(init -q))
      File.write!(".gitignore", "/baseline.json\n/cache\n")
      files = Repositories.check_out(repository, first)
      Git.commit()
      start.()
      step = &step.("#{name}-#{String.slice(&1, 0, 10)}")
      {name, elem(Enum.flat_map_reduce(commits, files, &advance(repository, &1, &2, step)), 0)}
    end)
  end

  defp advance(repository, commit, files, step) do
    case Repositories.check_out(repository, commit, files) do
      ^files ->
        {[], files}

      changed ->
        Git.commit()
        {[step.(commit)], changed}
    end
  end
end
