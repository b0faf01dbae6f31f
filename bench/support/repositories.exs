defmodule Bench.Repositories do
  @moduledoc "A folder of git repositories, each under its own name, and the tables about them."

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
    repository = Path.expand(Path.basename(repo), folder)
    unless File.dir?(repository), do: Mix.raise("#{folder} has no clone of #{repo}")
    project = Path.join(System.tmp_dir!(), "homolog-commit-#{System.pid()}")

    try do
      unpack(repository, commit, project)
      File.cd!(project, fn -> job.(Path.wildcard("{lib,web}") ++ Path.wildcard("apps/*/lib")) end)
    after
      File.rm_rf!(project)
    end
  end

  # Blob by blob, since `git archive` leaves out what .gitattributes names and needs every object.
  defp unpack(repository, commit, project) do
    {listing, 0} = System.cmd("git", ["-C", repository, "ls-tree", "-r", "-z", commit])
    source = ~r{\A100\d+ blob (\w+)\t((?:lib|web|apps/[^/]+/lib)/.*\.(?:exs?|heex))\z}

    entries =
      for entry <- String.split(listing, "\0"), [_ | it] <- [Regex.run(source, entry)], do: it

    File.mkdir_p!(project)
    wanted = Path.join(project, "objects")
    File.write!(wanted, for([object, _path] <- entries, do: [object, ?\n]))

    {blobs, 0} =
      System.cmd("sh", ["-c", ~s(git -C "$0" cat-file --batch < "$1"), repository, wanted])

    Enum.reduce(entries, blobs, fn [_object, path], rest ->
      write(rest, Path.join(project, path))
    end)
  end

  defp write(blobs, path) do
    [header, rest] = :binary.split(blobs, "\n")

    case String.split(header) do
      [_object, "missing"] ->
        IO.warn("the repository lacks #{path}", [])
        rest

      [_object, "blob", size] ->
        size = String.to_integer(size)
        <<text::binary-size(size), ?\n, rest::binary>> = rest
        File.mkdir_p!(Path.dirname(path))
        File.write!(path, text)
        rest
    end
  end
end
