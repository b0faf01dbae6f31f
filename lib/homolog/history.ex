defmodule Homolog.History do
  @moduledoc false
  # Replays the first-parent commits of a range through one workspace, from the newest back.

  alias Homolog.Clones.{Config, Report}
  alias Homolog.History.Commits
  alias Homolog.{Git, Native, Workspace}
  alias Homolog.Refactor.Planner
  alias Homolog.Workspace.{Batch, Since}

  # The files of so many commits are fetched from git at once.
  @commits_per_fetch 100
  @extent ~w(lines clones duplicated_lines duplicated_percent)a

  @enforce_keys [:report, :commits, :reach, :families]
  defstruct @enforce_keys

  @typedoc "A copy is the number of its fragment, from 0. A commit is its id."
  @type change :: %{commit: String.t(), edited: [integer()], unchanged: [integer()]}

  @typedoc "`:added` has the commit of each copy. That and `:pasted` are nil for one before the range."
  @type family :: %{
          clone: Homolog.Clones.Clone.t(),
          added: [String.t() | nil],
          pasted: String.t() | nil,
          changes: [change()]
        }

  @typedoc "The commits are in the order of time, each with the duplication after it."
  @type t :: %__MODULE__{
          report: Report.t(),
          commits: [map(), ...],
          reach: :root | :range | :shallow,
          families: [family()]
        }

  @doc "Raises `ArgumentError`. `progress` is called with the commits done and their total."
  @spec replay!(Config.t(), String.t(), Batch.progress()) :: t()
  def replay!(config, range, progress) do
    %{state: state, scope: scope} = workspace = Workspace.load(config)
    top = Since.top!(scope)
    {[newest | _] = commits, reach} = Commits.list!(top, range)
    _ = Workspace.edit_by_name(workspace, Since.edits_to!(state, scope, top, newest.id))
    {report, _types, planner} = Workspace.snapshot(workspace)
    report = if config.format == :html, do: Planner.advise(planner, report, config), else: report
    {tracks, total} = {Native.track_copies(state), length(commits)}

    {steps, _extent} =
      commits
      |> Stream.chunk_every(@commits_per_fetch)
      |> Stream.flat_map(&undoing_edits(&1, workspace, top, reach))
      # The files of the next commits are parsed while this one is compared.
      |> Task.async_stream(&read(&1, state), timeout: :infinity)
      |> Stream.with_index(1)
      |> Enum.map_reduce(Map.take(report.stats, @extent), fn {{:ok, {commit, batch}}, done},
                                                             extent ->
        progress.(done, total)

        {events, earlier} =
          if batch, do: Native.rewind_commit(state, tracks, batch), else: {[], extent}

        {{Map.merge(commit, extent), events}, earlier}
      end)

    steps = Enum.reverse(steps)

    %__MODULE__{
      report: report,
      commits: Enum.map(steps, &elem(&1, 0)),
      reach: reach,
      families: families(report, steps)
    }
  end

  defp undoing_edits(commits, %{state: state, scope: scope}, top, reach) do
    # What the oldest commit of a shallow clone did is not known.
    known = if reach == :shallow, do: Enum.filter(commits, & &1.parent), else: commits
    changes = Commits.changes!(top, known)
    extensions = Enum.flat_map(scope.walks, &elem(&1, 2))

    paths =
      for {_commit, files} <- changes,
          {path, _blob} <- files,
          Path.extname(path) in extensions,
          uniq: true,
          do: path

    names =
      Map.new(
        Enum.zip(paths, Native.names_in_workspace(state, Enum.map(paths, &(top <> "/" <> &1))))
      )

    ids =
      for {_commit, files} <- changes,
          {path, blob} <- files,
          blob && names[path],
          uniq: true,
          do: blob

    blobs = Map.new(Enum.zip(ids, Git.blobs(top, ids)))

    for commit <- commits do
      edits =
        for {path, blob} <- changes[commit.id] || [],
            name = names[path],
            do: {name, blob && (blobs[blob] || lacks!(name, commit))}

      {commit, edits}
    end
  end

  @spec lacks!(String.t(), map()) :: no_return()
  defp lacks!(name, commit) do
    raise ArgumentError,
          "git lacks #{name} as it was before #{commit.id}. Run git fetch --refetch, or name a later range"
  end

  defp read({commit, []}, _state), do: {commit, nil}
  defp read({commit, edits}, state), do: {commit, Batch.read(Native.batch_of_base(state, edits))}

  defp families(report, steps) do
    events =
      for {commit, events} <- steps, event <- events, do: Map.put(event, :commit, commit.id)

    by_id = Enum.group_by(events, & &1.id)

    # The copies in other languages are not followed.
    for clone <- Enum.sort_by(report.clones, & &1.rank),
        Enum.all?(clone.fragments, &followed?/1) do
      events = by_id[clone.id] || []
      births = for event <- events, copy <- event.added, do: {copy, event.commit}
      {born, count} = {Map.new(births), length(clone.fragments)}
      in_order = List.duplicate(nil, count - length(births)) ++ Enum.map(births, &elem(&1, 1))

      %{
        clone: clone,
        added: Enum.map(0..(count - 1), &born[&1]),
        pasted: Enum.at(in_order, 1),
        changes:
          for(
            %{edited: [_ | more]} = it <- events,
            more ++ it.unchanged != [],
            do: Map.take(it, ~w(commit edited unchanged)a)
          )
      }
    end
  end

  defp followed?(fragment),
    do: Homolog.Languages.of_path(fragment.file, Homolog.Languages.all() -- [:elixir]) == nil
end
