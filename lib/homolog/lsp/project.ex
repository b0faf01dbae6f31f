defmodule Homolog.LSP.Project do
  @moduledoc false
  # A workspace with the editor's buffers laid over it, and the diagnostics of what changed in it.

  alias Homolog.Clones.{Config, Finding}
  alias Homolog.LSP.Drift
  alias Homolog.{Native, Paths, Workspace}
  alias Homolog.Source.Reader
  alias Homolog.Workspace.Changes

  @warning 2
  @information 3

  defstruct [
    :options,
    :workspace,
    :root,
    creates_files?: false,
    disk: :stale,
    buffers: %{},
    unread: MapSet.new(),
    diagnostics: %{},
    patches: %{}
  ]

  @typedoc """
  A buffer has its last text, and the last one that parsed. `:diagnostics` has those of each file
  by its name, and then by the id of their clone. `:patches` has for each drift the files that it
  would edit, each with its text before and after.
  """
  @type t :: %__MODULE__{
          options: {[Path.t()], keyword()},
          workspace: Workspace.t() | nil,
          root: {given :: Path.t(), real :: Path.t()} | nil,
          creates_files?: boolean(),
          disk: :stale | :read,
          buffers: %{String.t() => %{uri: String.t(), text: String.t(), parsed: String.t() | nil}},
          unread: MapSet.t(String.t()),
          diagnostics: %{String.t() => %{String.t() => [tuple()]}},
          patches: %{String.t() => [{String.t(), String.t(), String.t()}]}
        }

  @doc "Nothing is read until `refresh/1`."
  @spec new([Path.t()], keyword()) :: t()
  def new(paths, options), do: %__MODULE__{options: {paths, options}}

  @doc "Sets the text of a buffer."
  @spec edit(t(), String.t(), String.t()) :: t()
  def edit(project, uri, text) do
    {name, opened} = {name(uri), %{uri: uri, text: text, parsed: nil}}
    buffers = Map.update(project.buffers, name, opened, &%{&1 | text: text})
    # A file is often opened because it has just been made or renamed.
    disk = if is_map_key(project.buffers, name), do: project.disk, else: :stale
    %{project | buffers: buffers, disk: disk, unread: MapSet.put(project.unread, name)}
  end

  @doc "The file on disk counts again."
  @spec close(t(), String.t()) :: t()
  def close(project, uri),
    do: forget_disk(%{project | buffers: Map.delete(project.buffers, name(uri))})

  @doc "Files, the config or the baseline may have changed."
  @spec forget_disk(t()) :: t()
  def forget_disk(project), do: %{project | disk: :stale}

  @doc """
  Takes in what changed, and returns the names of the files whose diagnostics may differ. Raises
  `ArgumentError` on a wrong config, and then has changed nothing.
  """
  @spec refresh(t()) :: {t(), [String.t()] | :all}
  def refresh(%__MODULE__{disk: :stale, options: {paths, options}} = project) do
    config = paths |> Config.load!(options) |> Map.put(:drift_from_head, true)
    project = %{project | disk: :read, unread: MapSet.new(Map.keys(project.buffers))}

    {project, _names} =
      if project.workspace && project.workspace.config == config do
        follow({project, []}, Workspace.refresh(project.workspace))
      else
        workspace = config |> Workspace.load() |> Workspace.gate()
        {report, _types, _planner} = Workspace.snapshot(workspace)

        follow({%{project | workspace: workspace, diagnostics: %{}}, []}, %Changes{
          added: report.clones
        })
      end

    # A buffer that was opened or closed may give its file another URI, in any diagnostic.
    {elem(refresh(project), 0), :all}
  end

  def refresh(%__MODULE__{} = project) do
    project.buffers
    |> Map.take(MapSet.to_list(project.unread))
    |> Enum.reduce({%{project | unread: MapSet.new()}, []}, &read_buffer/2)
    |> follow_drift()
  end

  defp follow_drift({project, names}) do
    found = Native.find_drift(project.workspace.state)

    marks =
      for {drift, _texts} <- found,
          {file, {range, severity, message, related}} <- Drift.marks(drift) do
        related = for {file, range} <- related, do: {buffer_name(file), range}
        {buffer_name(file), Drift.code(drift), [{range, severity, message, related}]}
      end

    patches = Map.new(found, fn {drift, texts} -> {Drift.code(drift), texts} end)
    replace({%{project | patches: patches}, names}, Map.keys(project.patches), marks)
  end

  # While a buffer does not parse, its last text that did counts, or else the file on disk.
  defp read_buffer({name, buffer}, {%{workspace: workspace}, _names} = before) do
    changes = Workspace.put(workspace, name, buffer.text)
    {project, names} = follow(before, changes)

    if changes.skipped == [] do
      {put_in(project.buffers[name].parsed, buffer.text), names}
    else
      saved = fn -> with {:ok, bytes} <- Reader.read_bytes(name), do: bytes, else: (_ -> nil) end
      earlier = Workspace.edit(workspace, [{name, buffer.parsed || saved.()}])
      followed = follow({project, names}, earlier)

      # A template that was broken already must not keep the edits around it from counting.
      if earlier.skipped == [],
        do: followed,
        else: follow(followed, Workspace.put(workspace, name, buffer.text))
    end
  end

  defp follow({project, _names} = before, changes) do
    clones = Enum.reject(changes.added ++ changes.changed, &(&1.status == :old))
    columns = Native.utf16_columns(project.workspace.state, Enum.map(clones, & &1.id))
    found = clones |> Enum.zip_with(columns, &of_clone/2) |> Enum.concat()
    replace(before, Enum.map(changes.removed ++ changes.changed, & &1.id), found)
  end

  # Drops the marks under the ids that are `gone`, and adds those that were `found`.
  defp replace({project, names}, gone, found) do
    gone = MapSet.new(gone)

    affected =
      for {name, by_id} <- project.diagnostics,
          Enum.any?(Map.keys(by_id), &(&1 in gone)),
          do: name

    drop = &Map.reject(&1, fn {id, _marks} -> id in gone end)
    kept = Enum.reduce(affected, project.diagnostics, &Map.update!(&2, &1, drop))

    diagnostics =
      Enum.reduce(found, kept, fn {name, id, own}, all ->
        Map.update(all, name, %{id => own}, &Map.update(&1, id, own, fn it -> it ++ own end))
      end)

    {%{project | diagnostics: diagnostics}, Enum.map(found, &elem(&1, 0)) ++ affected ++ names}
  end

  defp of_clone(clone, columns) do
    locations =
      Map.new(Enum.zip(clone.fragments, columns), fn {at, {start, stop}} ->
        range = [
          start: [line: at.line - 1, character: start],
          end: [line: at.end_line - 1, character: stop]
        ]

        {place(at), {buffer_name(at.file), range}}
      end)

    severity = if Finding.warning?(clone), do: @warning, else: @information

    mark = fn %Finding{fragment: at, related: related, message: message} ->
      {elem(locations[place(at)], 1), severity, message, Enum.map(related, &locations[place(&1)])}
    end

    for {name, own} <- Enum.group_by(Finding.of(clone), & &1.fragment.file, mark),
        do: {buffer_name(name), clone.id, own}
  end

  defp place(fragment), do: {fragment.file, fragment.line, fragment.column}

  @doc "The diagnostics of one document, from its top down. Only one URI of a file has any."
  @spec diagnostics(t(), String.t()) :: [keyword()]
  def diagnostics(project, uri) do
    by_id =
      if uri(project, name(uri)) == uri,
        do: Map.get(project.diagnostics, name(uri), %{}),
        else: %{}

    for {id, marks} <- by_id, {range, severity, message, related} <- marks do
      [
        range: range,
        severity: severity,
        source: "homolog",
        code: id,
        message: message,
        relatedInformation:
          for(
            {name, range} <- related,
            do: [location: [uri: uri(project, name), range: range], message: "Another copy"]
          )
      ]
    end
    |> Enum.sort()
  end

  @doc "The URI of a file. Clients know a buffer by the spelling that they gave it."
  @spec uri(t(), String.t()) :: String.t()
  def uri(project, name),
    do:
      get_in(project.buffers, [name, :uri]) ||
        Paths.uri(spelled(Paths.expand(name), project.root))

  defp spelled(path, nil), do: path

  defp spelled(path, {given, real}),
    do:
      if(String.starts_with?(path, real <> "/"),
        do: Path.join(given, Path.relative_to(path, real)),
        else: path
      )

  @doc "The name that a buffer has for a file, which a report may spell as `../app/lib/a.ex`."
  @spec buffer_name(String.t()) :: String.t()
  def buffer_name(name), do: if(name =~ "./", do: Paths.shown(Paths.expand(name)), else: name)

  @doc "The name of a document, as reports have it."
  @spec name(String.t()) :: String.t()
  def name(uri) do
    # The working folder has no links in its path, but the editor's spelling of it may have.
    name = Paths.shown(Paths.from_uri(uri))
    if Path.type(name) == :absolute, do: inside(name, Path.dirname(name)) || name, else: name
  end

  defp inside(path, folder) do
    cond do
      Paths.real(folder) == Paths.working_folder() -> Path.relative_to(path, folder)
      Path.dirname(folder) == folder -> nil
      true -> inside(path, Path.dirname(folder))
    end
  end
end
