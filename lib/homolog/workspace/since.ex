defmodule Homolog.Workspace.Since do
  @moduledoc false
  # Asks git which lines changed since a ref.

  alias Homolog.{Files, Paths}

  # Whatever the user's own git settings are, both listings have the same files in the same order.
  @diff ~w(diff --no-color --no-ext-diff --no-textconv --no-relative --find-renames --diff-filter=AMR
           --text --ignore-submodules)

  @every_line [{1, 2 ** 32 - 1}]

  @doc """
  The changed files of `scope` by name, each with the first line of every change and the line after
  its last. Raises `ArgumentError` if there is no git, no repository or no such ref.
  """
  @spec changed_lines!(Files.scope(), String.t()) :: [
          {String.t(), [{pos_integer(), pos_integer()}]}
        ]
  def changed_lines!(scope, ref) do
    {files, _unlisted} = Files.find(scope)
    paths = for {{path, _name}, _size} <- files, do: path
    folder = paths |> Enum.min(fn -> "." end) |> Paths.expand(scope.folder) |> existing_folder()
    changes = changes!(folder, ref, globs(paths))

    for {{path, name}, _size} <- files,
        hunks = changes[Paths.expand(path, scope.folder)],
        do: {name, hunks}
  end

  # Git need not compare files of other kinds, which may be large.
  defp globs(paths) do
    for path <- paths, uniq: true do
      if path =~ ~r/\.[a-zA-Z]+\z/, do: "*" <> Path.extname(path), else: "*"
    end
  end

  defp existing_folder(path),
    do: if(File.dir?(path), do: path, else: existing_folder(Path.dirname(path)))

  defp changes!(folder, ref, globs) do
    root =
      Paths.expand(
        line(git(folder, ~w(rev-parse --show-cdup))) || fail("#{folder} is in no git repository"),
        folder
      )

    commit =
      line(
        git(root, ["rev-parse", "--verify", "--quiet", "--end-of-options", ref <> "^{commit}"])
      ) || fail("git knows no commit #{inspect(ref)}")

    # What was done on the other branch since this one left it is not this one's change.
    base = line(git(root, ["merge-base", commit, "HEAD"])) || commit
    only = [base, "--" | globs]

    [_before | patches] =
      String.split(
        "\n" <> git!(root, @diff ++ ~w(--unified=0 --inter-hunk-context=0) ++ only),
        "\ndiff --git "
      )

    changed =
      Enum.zip(
        names(git!(root, @diff ++ ~w(--name-only -z) ++ only)),
        Enum.map(patches, &hunks/1)
      )

    untracked =
      for name <- names(git!(root, ~w(ls-files --others --exclude-standard -z))),
          do: {name, @every_line}

    Map.new(changed ++ untracked, fn {name, hunks} -> {Path.join(root, name), hunks} end)
  end

  defp hunks(patch) do
    for [first | count] <-
          Regex.scan(~r/\n@@ -\S+ \+(\d+)(?:,(\d+))? @@/, patch, capture: :all_but_first),
        do: lines(String.to_integer(first), String.to_integer(List.first(count, "1")))
  end

  # For a removal, git names the line before it.
  defp lines(line, 0), do: {line + 1, line + 1}
  defp lines(first, count), do: {first, first + count}

  defp names(listing), do: String.split(listing, <<0>>, trim: true)
  defp line(output), do: output && String.trim_trailing(output, "\n")
  defp git!(folder, arguments), do: git(folder, arguments) || fail("git #{hd(arguments)} failed")

  defp git(folder, arguments) do
    git = System.find_executable("git") || fail("git is not installed")

    with {output, 0} <- System.cmd(git, ["-c", "core.safecrlf=false" | arguments], cd: folder),
         do: output,
         else: (_failure -> nil)
  end

  @spec fail(String.t()) :: no_return()
  defp fail(cause), do: raise(ArgumentError, "cannot tell what changed: #{cause}")
end
