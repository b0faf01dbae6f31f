defmodule Homolog.Workspace.Since do
  @moduledoc false
  # Finds what a workspace's files were at the merge base of a ref. It compares git's objects with
  # the texts that were scanned, and so needs no diff, no index and no knowledge of renames.

  alias Homolog.{Files, Git, Native, Paths}

  @max_links 8

  @doc """
  The edits that turn the workspace, once `batch` is applied, into what it was. Raises
  `ArgumentError` where that cannot be known.
  """
  @spec edits!(reference(), reference(), Files.scope(), String.t()) :: [
          {String.t(), binary() | nil}
        ]
  def edits!(state, batch, scope, ref) do
    folder = common_folder(scope)

    top =
      Git.ask(folder, ~w(rev-parse --show-toplevel)) ||
        fail("#{Paths.valid(folder)} is in no git repository")

    today = Map.new(Native.blob_ids(state, batch))

    tree =
      tree!(top, merge_base!(top, ref), fn -> Enum.map(Map.keys(today), &real(&1, scope)) end)

    earlier = by_name(tree, state, scope, today, top)
    added = for {name, _id} <- today, not is_map_key(earlier, name), do: name
    Enum.each(added, &check_inside!(real(&1, scope), &1, top))
    changed = Enum.reject(earlier, fn {name, {_repository, id}} -> today[name] == id end)
    Enum.map(added, &{&1, nil}) ++ read!(changed ++ moved_in(tree, added, earlier))
  end

  # The repository is that of the scanned folders, although some of their files may be in a submodule.
  defp common_folder(%{folder: folder, walks: walks}) do
    roots =
      for {roots, _globs, _extensions} <- walks,
          root <- roots,
          do: Path.split(Paths.expand(root, folder))

    shared = Enum.reduce(roots, List.first(roots, Path.split(folder)), &common_start/2)
    shared |> Path.join() |> existing_folder()
  end

  defp common_start([part | left], [part | right]), do: [part | common_start(left, right)]
  defp common_start(_left, _right), do: []

  defp existing_folder(path),
    do: if(File.dir?(path), do: path, else: existing_folder(Path.dirname(path)))

  defp merge_base!(top, ref) do
    # What a merge that is under way brings in is not this change's own.
    heads = ["HEAD" | List.wrap(Git.commit(top, "MERGE_HEAD"))]
    shallow? = fn -> Git.ask(top, ~w(rev-parse --is-shallow-repository)) == "true" end

    deepen =
      "This clone is shallow: run git fetch --unshallow, or check out with fetch-depth: 0 or GIT_DEPTH: 0"

    commit =
      Git.commit(top, ref) ||
        fail(
          "git knows no commit #{inspect(ref)}. #{if shallow?.(), do: deepen, else: "Fetch it, or name another"}"
        )

    Git.ask(top, ["merge-base", commit | heads]) ||
      fail(
        "#{ref} and HEAD have no common ancestor. #{if shallow?.(), do: deepen, else: "Name a ref that this branch left"}"
      )
  end

  # By absolute path, the kind of each file and link, its repository and its id.
  defp tree!(top, commit, scanned) do
    entries =
      Git.tree(top, commit) ||
        fail("#{Paths.valid(top)} lacks the commit #{commit}. Run git fetch there")

    Enum.reduce(entries, %{}, fn
      {path, :submodule, id}, tree ->
        folder = top <> "/" <> path
        has_scanned? = Enum.any?(scanned.(), &String.starts_with?(&1, folder <> "/"))

        if has_scanned? and File.exists?(folder <> "/.git"),
          do: Map.merge(tree, tree!(folder, id, scanned)),
          else: tree

      {path, kind, id}, tree ->
        Map.put(tree, top <> "/" <> path, {kind, {top, id}})
    end)
  end

  # The files of `tree` that a scan would have taken, under the names that it gives them today.
  defp by_name(tree, state, scope, today, top) do
    extensions =
      Enum.flat_map(scope.walks, &elem(&1, 2)) ++ Enum.map(Map.keys(today), &Path.extname/1)

    extensions = MapSet.new(extensions)
    candidates = for {path, _entry} = it <- tree, Path.extname(path) in extensions, do: it
    names = Native.names_in_workspace(state, Enum.map(candidates, &elem(&1, 0)))

    named =
      for {{path, {kind, blob}}, name} <- Enum.zip(candidates, names),
          name,
          do: {kind, path, name, blob}

    # A link that is new today must not make its target look as if it had been scanned.
    was_reached? = fn path, name ->
      spelled = Paths.expand(name, scope.folder)

      spelled == Paths.valid(path) or not String.starts_with?(spelled, top <> "/") or
        has_link?(tree, spelled, top)
    end

    files =
      for {:file, path, name, blob} <- named,
          was_reached?.(path, name),
          into: %{},
          do: {path, {name, blob}}

    # A file counts once, also if a link to it is scanned too.
    linked =
      for {:link, path, name, _blob} <- named,
          {target, blob} <- target(tree, path, @max_links),
          not is_map_key(files, target),
          into: %{},
          do: {target, {name, blob}}

    Map.new(Map.values(linked) ++ Map.values(files))
  end

  defp has_link?(_tree, top, top), do: false

  defp has_link?(tree, path, top),
    do: match?({:link, _}, tree[path]) or has_link?(tree, Path.dirname(path), top)

  defp target(tree, path, links_left) do
    case tree[path] do
      {:file, blob} ->
        [{path, blob}]

      {:link, {repository, id}} when links_left > 0 ->
        for text <- Git.blobs(repository, [id]),
            text,
            it <- target(tree, Path.expand(text, Path.dirname(path)), links_left - 1),
            do: it

      _nothing ->
        []
    end
  end

  # Files that have been moved into the scan from elsewhere, as when a project gets another folder.
  defp moved_in(_tree, [], _earlier), do: []

  defp moved_in(tree, added, earlier) do
    {wanted, known} = {MapSet.new(added, &Path.basename/1), MapSet.new(Map.values(earlier))}

    for {path, {:file, blob}} <- tree,
        Path.basename(path) in wanted,
        blob not in known and not File.exists?(path),
        do: {Paths.valid(path), blob}
  end

  defp read!(files) do
    for {repository, own} <-
          Enum.group_by(files, fn {_name, {repository, _id}} -> repository end),
        {{name, _blob}, bytes} <-
          Enum.zip(own, Git.blobs(repository, for({_, {_, id}} <- own, do: id))),
        do:
          {name, bytes || fail("git lacks the earlier text of #{name}. Run git fetch --refetch")}
  end

  defp real(name, scope), do: Paths.real(Paths.expand(name, scope.folder))

  defp check_inside!(path, name, top) do
    unless String.starts_with?(path, String.trim_trailing(top, "/") <> "/"),
      do:
        fail("#{name} is outside the repository #{Paths.valid(top)}. Leave it out with --ignore")
  end

  @spec fail(String.t()) :: no_return()
  defp fail(cause), do: raise(ArgumentError, "cannot tell what changed: #{cause}")
end
