defmodule Homolog.Clones.CacheTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Project

  alias Homolog.Clones.{Config, Scan}

  setup do
    files = %{
      "a.ex" => module("A", large() <> "\n" <> small()),
      "b.ex" => module("B", String.replace(large(), "  rate =", "  log(user)\n  rate =")),
      "c.ex" => module("C", small())
    }

    %{folder: write(files), cache: write(%{})}
  end

  # Gives how many entries were written, once the report has proved to be the uncached one.
  defp parsed(%{folder: folder, cache: cache}, options \\ []) do
    before = entries(cache)
    config = Config.load!([folder], [config: false, cache_dir: cache] ++ options)
    report = Scan.run(config)
    assert report.clones != []
    assert report == Scan.run(%{config | cache: false})
    length(entries(cache) -- before)
  end

  # An entry is replaced by a rename, so its inode changes.
  defp entries(cache) do
    for path <- Path.wildcard("#{cache}/*/*"),
        Path.basename(path) =~ ~r/^[0-9a-f]{32}$/,
        do: {path, File.stat!(path).inode}
  end

  test "only changed files are parsed, whatever their size and time", context do
    assert parsed(context) == 3
    assert parsed(context) == 0
    path = Path.join(context.folder, "c.ex")
    stat = File.stat!(path)
    File.write!(path, String.replace(File.read!(path), "30", "31"))
    File.write_stat!(path, stat)
    assert parsed(context) == 1
  end

  test "the similarity of an edited copy is measured again", context do
    assert parsed(context) == 3
    path = Path.join(context.folder, "b.ex")
    File.write!(path, String.replace(File.read!(path), "Enum.sum", "Enum.max"))
    assert parsed(context) == 1
  end

  test "other options have entries of their own", context do
    assert parsed(context) == 3
    assert parsed(context, min_mass: 50) == 3
    assert parsed(context) == 0
  end

  test "a damaged entry is a miss", context do
    parsed(context)

    flip = fn bytes ->
      <<front::binary-20, byte, rest::binary>> = bytes
      <<front::binary, Bitwise.bxor(byte, 1), rest::binary>>
    end

    for damage <- [flip, &binary_part(&1, 0, 30), fn _ -> "" end] do
      for path <- Path.wildcard("#{context.cache}/*/*"),
          Path.basename(path) != "made",
          do: File.write!(path, damage.(File.read!(path)))

      assert parsed(context) == 3
    end
  end

  test "runs may share it", context do
    1..8 |> Enum.map(fn _ -> Task.async(fn -> parsed(context) end) end) |> Task.await_many(60_000)
    assert parsed(context) == 0
  end

  test "a cache that cannot be written is none", context do
    context = %{context | cache: Path.join(context.folder, "a.ex")}
    assert [parsed(context), parsed(context)] == [0, 0]
  end
end
