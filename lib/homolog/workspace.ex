defmodule Homolog.Workspace do
  @moduledoc """
  A project's clones, kept up to date as its files change. `mix clones`, the Credo check and the
  language server all work through one.

  Opening a workspace costs a scan. After that, a change costs what it touches, and the report is
  the one that a new scan of the same texts would give. The merge base of the `:since` option is
  that of `open/2`, or of the last `refresh/1`.

      workspace = Homolog.Workspace.open(["lib"])
      %{added: new_clones} = Homolog.Workspace.put(workspace, "lib/cart.ex", unsaved_text)

  A workspace is a handle to state in Rust, so no function returns a new one. Any number of
  processes may use it at once, and each change is applied whole or not at all. The work runs on
  dirty schedulers. The state is freed when the last process that has the handle drops it.

  Nothing here writes a source file. Relative paths start from the working folder of `open/2`.
  """

  alias Homolog.Clones.{Config, Report}
  alias Homolog.{Files, Languages, Native, Paths}
  alias Homolog.Refactor.Planner
  alias Homolog.Workspace.{Batch, Cache, Changes, Gate}

  @derive {Inspect, only: [:state]}
  @enforce_keys [:state, :config, :scope]
  defstruct @enforce_keys

  @typedoc "Its fields are not public."
  @type t :: %__MODULE__{state: reference(), config: Config.t(), scope: Files.scope()}

  @doc """
  Scans `paths` with the options of `Homolog.Clones.analyze/2`. A wrong option, baseline or git
  ref raises `ArgumentError`.

      iex> workspace = Homolog.Workspace.open(["no/such/folder"])
      iex> Homolog.Workspace.report(workspace).stats.files
      0
  """
  @spec open(Path.t() | [Path.t()], keyword()) :: t()
  def open(paths \\ [], options \\ []) do
    paths = if is_list(paths), do: paths, else: [paths]
    paths |> Config.load!(options) |> load() |> gate()
  end

  @doc """
  Gives the file at `path` this `text`, whatever is on disk, and returns what that changed.

  The file need not exist. A path that a scan would leave out changes nothing. A text that cannot
  be parsed takes its file out of the comparison, and is listed under `:skipped`. So is a `~H`
  sigil that cannot, but the code around it stays in.

      iex> code = "def total(a, b), do: tax(a + b) + fee(a * b)"
      iex> workspace = Homolog.Workspace.open(["drafts"], min_mass: 10)
      iex> Homolog.Workspace.put(workspace, "drafts/a.ex", code).added
      []
      iex> [clone] = Homolog.Workspace.put(workspace, "drafts/b.ex", code).added
      iex> Enum.map(clone.fragments, & &1.file)
      ["drafts/a.ex", "drafts/b.ex"]
  """
  @spec put(t(), Path.t(), binary()) :: Changes.t()
  def put(%__MODULE__{} = workspace, path, text) when is_binary(text),
    do: edit(workspace, [{path, text}])

  def put(%__MODULE__{}, _path, other),
    do: raise(ArgumentError, "expected source code as a string, got: #{inspect(other, limit: 6)}")

  @doc """
  Takes the file at `path` out of the workspace, and returns what that changed. The file stays on
  disk.

      iex> workspace = Homolog.Workspace.open(["drafts"], min_mass: 10)
      iex> for name <- ~w(a b),
      ...>     do: Homolog.Workspace.put(workspace, "drafts/\#{name}.ex", "tax(a + b) + fee(a * b, c)")
      iex> length(Homolog.Workspace.delete(workspace, "drafts/a.ex").removed)
      1
  """
  @spec delete(t(), Path.t()) :: Changes.t()
  def delete(%__MODULE__{} = workspace, path), do: edit(workspace, [{path, nil}])

  @doc """
  Makes the workspace equal to the disk, and returns what that changed. This undoes each `put/3`
  and `delete/2` that was not saved.

  It reads every file and parses those that differ. It also reads the baseline again, and asks git
  again for `:since`. The options stay those of `open/2`.

      iex> workspace = Homolog.Workspace.open(["drafts"])
      iex> Homolog.Workspace.put(workspace, "drafts/a.ex", ":unsaved")
      iex> Homolog.Workspace.refresh(workspace)
      iex> Homolog.Workspace.report(workspace).files
      %{}
  """
  @spec refresh(t()) :: Changes.t()
  def refresh(%__MODULE__{state: state, config: config} = workspace) do
    # Globs and the project's folders can only be looked up from the folder that they start in.
    scope =
      if Paths.working_folder() == workspace.scope.folder,
        do: Config.scope(config),
        else: workspace.scope

    batch = state |> Native.batch_of_disk(scope) |> Batch.read()
    Gate.apply!(state, batch, config, scope, changes: true)
  end

  @doc """
  The report of `Homolog.Clones.analyze/2` for the texts that the workspace has now. A suggestion
  is worked out once, and kept until a file of its clone changes.

      iex> workspace = Homolog.Workspace.open(["drafts"])
      iex> Homolog.Workspace.put(workspace, "drafts/a.ex", "one()\\ntwo()\\n")
      iex> Homolog.Workspace.report(workspace).files
      %{"drafts/a.ex" => 2}
  """
  @spec report(t()) :: Report.t()
  def report(%__MODULE__{} = workspace) do
    {report, _types, planner} = snapshot(workspace)
    Planner.advise(planner, report, workspace.config)
  end

  # The rest is for Homolog's own front ends.

  @doc false
  @spec load(Config.t(), progress: Batch.progress(), scope: Files.scope()) :: t()
  def load(config, options \\ []) do
    scope = options[:scope] || Config.scope(config)
    progress = Keyword.get(options, :progress, &Batch.silent/2)
    languages = for name <- config.language, do: {"#{name}", Languages.extensions([name])}
    options = Config.for_native(config)

    {state, batch} =
      Files.checked!(Native.open_workspace(options, languages, scope, Cache.of(config)))

    {:ok, nil} = Native.apply_batch(state, Batch.read(batch, progress), nil, false)
    %__MODULE__{state: state, config: config, scope: scope}
  end

  # Applies the baseline and `:since`, which `load/2` leaves out so that a baseline can be written first.
  @doc false
  @spec gate(t(), baseline: String.t()) :: t()
  def gate(workspace, options \\ [])

  def gate(%__MODULE__{config: %{baseline: nil, since: nil} = config} = workspace, _options)
      when not is_map_key(config, :drift_from_head),
      do: workspace

  def gate(%__MODULE__{state: state, config: config, scope: scope} = workspace, options) do
    nil = Gate.apply!(state, Native.batch_of_edits(state, []), config, scope, options)
    workspace
  end

  # Several `put/3` at once. A text of `nil` deletes.
  @doc false
  @spec edit(t(), [{Path.t(), binary() | nil}]) :: Changes.t()
  def edit(%__MODULE__{state: state} = workspace, edits) do
    names = Native.names_in_workspace(state, for({path, _text} <- edits, do: path!(path)))
    named = for {name, {_path, text}} <- Enum.zip(names, edits), name, do: {name, text}
    edit_by_name(workspace, named)
  end

  # The same for files that a scan may leave out.
  @doc false
  @spec edit_by_name(t(), [{String.t(), binary() | nil}]) :: Changes.t()
  def edit_by_name(%__MODULE__{state: state}, edits) do
    batch = state |> Native.batch_of_edits(edits) |> Batch.read()
    {:ok, changes} = Native.apply_batch(state, batch, nil, true)
    changes
  end

  # The report without suggestions, and with only its `shown` best clones if that is a number.
  @doc false
  @spec snapshot(t(), non_neg_integer() | nil) :: {Report.t(), Report.types(), Planner.t()}
  def snapshot(%__MODULE__{state: state}, shown \\ nil) do
    {report, types, planning} = Native.report_workspace(state, shown)
    {report, types, %Planner{planning: planning}}
  end

  defp path!(path) when is_binary(path) or is_list(path), do: IO.chardata_to_string(path)
  defp path!(other), do: raise(ArgumentError, "expected a path, got: #{inspect(other, limit: 6)}")
end
