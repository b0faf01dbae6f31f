defmodule Bench.Repositories do
  @moduledoc "A folder of git repositories, each under its own name, and the tables about them."

  alias Homolog.Git

  @doc "The rows of a file of tab-separated values, as maps by the names in its first line."
  def table(path) do
    [names | rows] =
      for line <- String.split(File.read!(path), "\n", trim: true),
          not String.starts_with?(line, "#"),
          do: String.split(line, "\t")

    for row <- rows, do: names |> Enum.map(&String.to_atom/1) |> Enum.zip(row) |> Map.new()
  end

  @doc "The path of one of the tables that come with the benchmarks."
  def data(name), do: Path.expand("../data/#{name}", __DIR__)

  @doc """
  Runs `job` in a folder with the source of `repo` at `commit`, and gives it the `lib` folders.
  The repository itself is only read.
  """
  def at(folder, repo, commit, job) do
    repository = find!(folder, repo)

    in_scratch(fn ->
      check_out(repository, commit)
      job.(source_folders())
    end)
  end

  @doc "The clone of `repo` in `folder`."
  def find!(folder, repo) do
    repository = Path.expand(Path.basename(repo), folder)
    unless File.dir?(repository), do: Mix.raise("#{folder} has no clone of #{repo}")
    repository
  end

  @doc "Runs `job` in an empty folder, which is then removed."
  def in_scratch(job) do
    project = Path.join(System.tmp_dir!(), "homolog-commit-#{System.pid()}")
    File.mkdir_p!(project)

    try do
      File.cd!(project, job)
    after
      File.rm_rf!(project)
    end
  end

  @doc "Those of the working folder."
  def source_folders, do: Path.wildcard("{lib,web}") ++ Path.wildcard("apps/*/lib")

  @doc """
  Gives the working folder the source of `commit`, and returns each path with its blob. `present`
  is what the call before returned. It goes blob by blob, since `git archive` leaves out what
  .gitattributes names and needs every object.
  """
  def check_out(repository, commit, present \\ %{}) do
    source = ~r{\A(?:lib|web|apps/[^/]+/lib)/.*\.(?:exs?|heex)\z}

    wanted =
      for {path, :file, id} <- Git.tree(repository, commit),
          path =~ source,
          into: %{},
          do: {path, id}

    for {path, _id} <- present, not is_map_key(wanted, path), do: File.rm(path)
    {paths, ids} = wanted |> Enum.reject(fn {path, id} -> present[path] == id end) |> Enum.unzip()
    Enum.zip_with(paths, Git.blobs(repository, ids), &write/2)
    wanted
  end

  defp write(path, nil), do: IO.warn("the repository lacks #{path}", [])

  defp write(path, text) do
    File.mkdir_p!(Path.dirname(path))
    File.write!(path, text)
  end
end
