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
    top = top!(scope)
    edits!(state, batch, scope, top, merge_base!(top, ref))
  end

  @doc "The same for the workspace as it is, and for `commit` itself."
  @spec edits_to!(reference(), Files.scope(), Path.t(), String.t()) :: [
          {String.t(), binary() | nil}
        ]
  def edits_to!(state, scope, top, commit),
    do: edits!(state, Native.batch_of_edits(state, []), scope, top, commit)

  @doc "The top folder of the repository that is scanned."
  @spec top!(Files.scope()) :: Path.t()
  def top!(scope) do
    folder = common_folder(scope)

    (Git.top(Paths.real(folder)) && Git.ask(folder, ~w(rev-parse --show-toplevel))) ||
      fail("#{Paths.valid(folder)} is in no git repository")
  end

  defp edits!(state, batch, scope, top, commit) do
    today = Map.new(Native.blob_ids(state, batch))

    scanned = fn -> Enum.map(Map.keys(today), &real(&1, scope)) end
    tree = tree!(top, commit, scanned)
    earlier = by_name(tree, state, scope, today, top)
    added = for {name, _id} <- today, not is_map_key(earlier, name), do: name
    Enum.each(added, &check_inside!(real(&1, scope), &1, top))
    changed = Enum.reject(earlier, fn {name, {_repository, id}} -> today[name] == id end)
    changed = without_sparse(changed, today, scope, top)
    Enum.map(added, &{&1, nil}) ++ read!(changed ++ moved_in(tree, added, earlier, scope))
  end

  # A file that a sparse checkout leaves out has not been deleted.
  defp without_sparse(changed, today, scope, top) do
    gone? = fn {name, _blob} -> not is_map_key(today, name) end
    listing = if Enum.any?(changed, gone?), do: Git.ask(top, ~w(ls-files -t -z))

    sparse =
      for "S " <> path <- :binary.split(listing || "", <<0>>, [:global]),
          into: MapSet.new(),
          do: top <> "/" <> path

    Enum.reject(changed, &(gone?.(&1) and real(elem(&1, 0), scope) in sparse))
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

    deepen =
      "This clone is shallow: run git fetch --unshallow, or check out with fetch-depth: 0 or GIT_DEPTH: 0"

    commit =
      Git.commit(top, ref) ||
        fail(
          "git knows no commit #{inspect(ref)}. #{if Git.shallow?(top), do: deepen, else: "Fetch it, or name another"}"
        )

    Git.ask(top, ["merge-base", commit | heads]) ||
      fail(
        "#{ref} and HEAD have no common ancestor. #{if Git.shallow?(top), do: deepen, else: "Name a ref that this branch left"}"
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

        case checkout(folder, id, top, scanned.()) do
          nil -> tree
          found -> Map.merge(tree, tree!(found, id, scanned))
        end

      {path, kind, id}, tree ->
        Map.put(tree, top <> "/" <> path, {kind, {top, id}})
    end)
  end

  # Where the submodule that was in `folder` is checked out today, if the scan has files there.
  defp checkout(folder, id, top, scanned) do
    folders = scanned |> Enum.flat_map(&folders(Path.dirname(&1), top)) |> Enum.uniq()
    candidates = if File.exists?(folder), do: Enum.filter(folders, &(&1 == folder)), else: folders
    Enum.find(candidates, &(File.exists?(&1 <> "/.git") and (&1 == folder or Git.commit(&1, id))))
  end

  defp folders(folder, top),
    do:
      if(String.starts_with?(folder, top <> "/"),
        do: [folder | folders(Path.dirname(folder), top)],
        else: []
      )

  # The files of `tree` that a scan would have taken, under the names that it gives them today.
  defp by_name(tree, state, scope, today, top) do
    extensions =
      Enum.flat_map(scope.walks, &elem(&1, 2)) ++ Enum.map(Map.keys(today), &Path.extname/1)

    extensions = MapSet.new(extensions)
    candidates = for {path, _entry} = it <- tree, Path.extname(path) in extensions, do: it
    scanned = Map.new(today, fn {name, _id} -> {scope.folder <> "/" <> name, name} end)
    unknown = for {path, _entry} <- candidates, not is_map_key(scanned, path), do: path
    names = Enum.into(Enum.zip(unknown, Native.names_in_workspace(state, unknown)), scanned)

    named =
      for {path, {kind, blob}} <- candidates, name = names[path], do: {kind, path, name, blob}

    # A link that is new today must not make its target look as if it had been scanned.
    was_reached? = fn path, name ->
      spelled = Paths.expand(name, scope.folder)

      spelled == Paths.valid(path) or not String.starts_with?(spelled, top <> "/") or
        has_link?(tree, spelled, top)
    end

    files =
      for {:file, path, name, blob} <- named,
          is_map_key(scanned, path) or was_reached?.(path, name),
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

  # Where a scanned folder is new as a whole, the files of the folder that it was moved from.
  defp moved_in(_tree, [], _earlier, _scope), do: []

  defp moved_in(tree, added, earlier, scope) do
    [added, known] =
      for names <- [added, Map.keys(earlier)],
          do: Stream.map(names, &Paths.expand(&1, scope.folder))

    for {roots, _globs, extensions} <- scope.walks,
        root <- roots,
        root = Paths.expand(root, scope.folder) <> "/",
        not Enum.any?(known, &String.starts_with?(&1, root)),
        gone = gone(tree, extensions) -- Enum.to_list(known),
        endings =
          for(
            path <- added,
            String.starts_with?(path, root),
            do: "/" <> Path.relative_to(path, root)
          ),
        origin = origin(gone, endings),
        path <- gone,
        String.starts_with?(path, origin <> "/"),
        uniq: true,
        do: {Paths.valid(path), elem(tree[path], 1)}
  end

  defp gone(tree, extensions),
    do:
      for(
        {path, {:file, _blob}} <- tree,
        Path.extname(path) in extensions,
        not File.exists?(path),
        do: path
      )

  # The folder under which most of the paths that are `gone` end as one of `endings` does.
  defp origin(gone, endings) do
    by_name = Enum.group_by(endings, &Path.basename/1)

    folders =
      for path <- gone,
          ending <- by_name[Path.basename(path)] || [],
          String.ends_with?(path, ending),
          do: String.replace_suffix(path, ending, "")

    folders |> Enum.frequencies() |> Enum.max_by(&elem(&1, 1), fn -> {nil, 0} end) |> elem(0)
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
