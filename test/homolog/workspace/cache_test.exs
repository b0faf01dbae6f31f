defmodule Homolog.Workspace.CacheTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Project

  setup do
    files = %{
      "a.ex" => module("A", large() <> "\n" <> small()),
      "b.ex" => module("B", String.replace(large(), "  rate =", "  log(user)\n  rate =")),
      "c.ex" => module("C", small())
    }

    %{folder: write(files), cache: write(%{})}
  end

  # Returns whether the cache was written, once the report has proved to be the uncached one.
  defp writes?(%{folder: folder, cache: cache}, options \\ []) do
    before = entries(cache)
    analyze = &Homolog.Clones.analyze(folder, [config: false] ++ &1 ++ options)
    report = analyze.(cache_dir: cache)
    assert report.clones != []
    assert report == analyze.(cache: false)
    entries(cache) != before
  end

  # A cache is replaced by a rename, so its inode changes.
  defp entries(cache),
    do:
      for(
        path <- Path.wildcard("#{cache}/*.index"),
        {:ok, it} <- [File.stat(path)],
        do: {path, it.inode}
      )

  test "an edit is seen, whatever the file's size and time", context do
    assert [writes?(context), writes?(context)] == [true, false]
    path = Path.join(context.folder, "b.ex")
    stat = File.stat!(path)
    File.write!(path, String.replace(File.read!(path), "Enum.sum", "Enum.max"))
    File.write_stat!(path, stat)
    assert writes?(context)
  end

  test "small changes are made up for without writing it again", context do
    File.write!(Path.join(context.folder, "long.ex"), String.duplicate("\n", 5_000))
    assert writes?(context)
    File.rename!(Path.join(context.folder, "c.ex"), Path.join(context.folder, "0.ex"))
    File.write!(Path.join(context.folder, "b.ex"), "(")
    refute writes?(context)
  end

  test "other options have a cache of their own", context do
    assert [writes?(context), writes?(context, min_mass: 50)] == [true, true]
    refute writes?(context)
  end

  test "a suggestion is kept until any part of its files changes", context do
    assert writes?(context)
    assert [advice] = Path.wildcard("#{context.cache}/*.advice")
    before = File.stat!(advice).inode
    refute writes?(context)
    assert File.stat!(advice).inode == before

    for name <- ~w(a.ex c.ex),
        path = Path.join(context.folder, name),
        do: File.write!(path, String.replace(File.read!(path), "defmodule ", "defmodule New"))

    assert writes?(context)
  end

  test "writing one removes those of two weeks ago, and no other file",
       %{cache: cache} = context do
    names = [
      "clones-#{String.duplicate("0", 32)}",
      "clones-#{String.duplicate("1", 32)}",
      "clones-notes"
    ]

    [folder, file, other] = paths = Enum.map(names, &Path.join(cache, &1))
    File.mkdir_p!(Path.join(folder, "entry"))
    Enum.each(paths, &File.touch!(&1, System.os_time(:second) - 15 * 24 * 3600))
    assert writes?(context)
    assert Enum.map([folder, file, other], &File.exists?/1) == [false, false, true]
  end

  test "runs may share it", context do
    1..8
    |> Enum.map(fn _ -> Task.async(fn -> writes?(context) end) end)
    |> Task.await_many(60_000)

    refute writes?(context)
  end

  test "a cache that cannot be written is none", context do
    refute writes?(%{context | cache: Path.join(context.folder, "a.ex")})
  end
end
