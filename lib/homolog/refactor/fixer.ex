defmodule Homolog.Refactor.Fixer do
  @moduledoc false
  # Fixes the clones of a workspace in memory, in rounds, until none can be. Each fix shrinks the
  # code, so that ends.

  alias Homolog.Clones.Clone
  alias Homolog.Refactor.{Draft, Home, Planner}
  alias Homolog.Workspace

  @enforce_keys [:workspace, :planner]
  defstruct @enforce_keys ++
              [:only, :home, drafts: %{}, unformatted: [], steps: [], fixed: [], left: []]

  @typedoc "The clones `:fixed` have their suggestion, and those `:left` their refusal."
  @type t :: %__MODULE__{
          workspace: Workspace.t(),
          planner: Planner.t(),
          only: String.t() | nil,
          home: Home.t() | nil,
          drafts: %{String.t() => Draft.t()},
          unformatted: [String.t()],
          steps: [Planner.step()],
          fixed: [Clone.t()],
          left: [Clone.t()]
        }

  @doc """
  Takes `:only`, a clone's whole id; `:into`, a module's name or its `Home`; and the options of
  `Planner.for_fixing/3`. Raises `ArgumentError`.
  """
  @spec run(Workspace.t(), keyword()) :: t()
  def run(workspace, options) do
    home = with module when is_binary(module) <- options[:into], do: Home.find!(workspace, module)
    drafts = if home, do: %{home.draft.name => home.draft}, else: %{}
    planner = Planner.for_fixing(workspace.state, home, options)

    rounds(%__MODULE__{
      workspace: workspace,
      planner: planner,
      only: options[:only],
      home: home,
      drafts: drafts
    })
  end

  @doc "The files to write. That of the shared module is first, so that its callers never lack it."
  @spec changed(t()) :: [Draft.t()]
  def changed(%{drafts: drafts, home: home}) do
    drafts
    |> Map.values()
    |> Enum.reject(&(&1.text == &1.original))
    |> Enum.sort_by(&{home == nil or &1.name != home.draft.name, &1.name})
  end

  @doc "The same, had the run stopped after `count` fixes."
  @spec changed(t(), non_neg_integer()) :: [Draft.t()]
  def changed(fixer, count) do
    texts =
      for step <- Enum.take(fixer.steps, count),
          {name, _, _, text} <- step.edits,
          into: %{},
          do: {name, text}

    for draft <- changed(fixer), text = texts[draft.name], do: %{draft | text: text}
  end

  @doc "Gives the workspace its old texts back, so that another run can start."
  @spec revert(t()) :: :ok
  def revert(fixer) do
    edits = for draft <- changed(fixer), do: {draft.name, if(not draft.new?, do: draft.original)}
    _changes = Workspace.edit_by_name(fixer.workspace, edits)
    :ok
  end

  defp rounds(fixer) do
    home = fixer.home && %{fixer.home | draft: fixer.drafts[fixer.home.draft.name]}
    {round, planner} = Planner.round(fixer.planner, fixer.workspace.state, fixer.only, home)
    fixer = %{fixer | planner: planner}

    case round do
      {:fixed, steps} ->
        drafts =
          for step <- steps,
              {name, _, _, text} = edit <- step.edits,
              do: %{(fixer.drafts[name] || Draft.new(edit)) | text: text}

        unformatted = Enum.map(drafts, & &1.name) ++ fixer.unformatted
        fixed = fixer.fixed ++ Enum.map(steps, & &1.clone)

        put(
          %{fixer | steps: fixer.steps ++ steps, fixed: fixed, unformatted: unformatted},
          drafts
        )

      # Whole files are formatted only once nothing more can be fixed. That may move the clones that
      # are left, so one more round finds their lines.
      {:left, clones} ->
        drafts = fixer.drafts |> Map.take(fixer.unformatted) |> Map.values()

        case Draft.reformat(drafts, planner.styles) do
          [] -> %{fixer | left: clones}
          drafts -> put(%{fixer | unformatted: []}, drafts)
        end
    end
  end

  defp put(fixer, drafts) do
    _changes = Workspace.edit_by_name(fixer.workspace, Enum.map(drafts, &{&1.name, &1.text}))
    rounds(%{fixer | drafts: Enum.into(drafts, fixer.drafts, &{&1.name, &1})})
  end
end
