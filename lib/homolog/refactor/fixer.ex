defmodule Homolog.Refactor.Fixer do
  @moduledoc false
  # Fixes the clones of a workspace in memory, in rounds, until none can be. Each fix shrinks the
  # code, so that ends.

  alias Homolog.Clones.Clone
  alias Homolog.{Native, Paths, Workspace}
  alias Homolog.Refactor.{Draft, Planner}
  alias Homolog.Source.Reader

  @enforce_keys [:workspace, :planner]
  defstruct @enforce_keys ++ [:only, :into, drafts: %{}, unformatted: [], fixed: [], left: []]

  @typedoc "The clones `:fixed` have their suggestion, and those `:left` their refusal."
  @type t :: %__MODULE__{
          workspace: Workspace.t(),
          planner: Planner.t(),
          only: String.t() | nil,
          into: {module :: String.t(), file :: String.t()} | nil,
          drafts: %{String.t() => Draft.t()},
          unformatted: [String.t()],
          fixed: [Clone.t()],
          left: [Clone.t()]
        }

  @doc "Takes `:only`, a clone's whole id, and `:into`, a module's name. Raises `ArgumentError`."
  @spec run(Workspace.t(), keyword()) :: t()
  def run(workspace, options) do
    {report, _types, planner} = Workspace.snapshot(workspace, 0)

    %__MODULE__{workspace: workspace, planner: planner, only: options[:only]}
    |> find_home(options[:into], Map.keys(report.files))
    |> rounds()
  end

  @doc "The files to write. That of the shared module is first, so that its callers never lack it."
  @spec changed(t()) :: [Draft.t()]
  def changed(%{drafts: drafts, into: into}) do
    drafts
    |> Map.values()
    |> Enum.reject(&(&1.text == &1.original))
    |> Enum.sort_by(fn %{name: name} -> {not match?({_module, ^name}, into), name} end)
  end

  defp rounds(fixer) do
    home = with {module, name} <- fixer.into, do: {module, name, fixer.drafts[name].text}
    {round, planner} = Planner.round(fixer.planner, fixer.workspace.state, fixer.only, home)
    fixer = %{fixer | planner: planner}

    case round do
      {:fixed, clones, edits} ->
        drafts =
          for {name, _, _, text} = edit <- edits,
              do: %{(fixer.drafts[name] || Draft.new(edit)) | text: text}

        unformatted = Enum.map(drafts, & &1.name) ++ fixer.unformatted
        put(%{fixer | fixed: fixer.fixed ++ clones, unformatted: unformatted}, drafts)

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

  defp find_home(fixer, nil, _names), do: fixer

  defp find_home(fixer, module, names) do
    unless module =~ ~r/\A[A-Z]\w*(\.[A-Z]\w*)*\z/,
      do: raise(ArgumentError, Homolog.Options.invalid("--into", module, "a module's name"))

    root = Enum.find(["lib" | fixer.workspace.config.paths], ".", &File.dir?/1)
    path = Path.join(root, Macro.underscore(module) <> ".ex")
    # One file must not be drafted under two names.
    usual = hd(Native.names_in_workspace(fixer.workspace.state, [path])) || Paths.shown(path)
    candidates = Enum.filter([usual | Enum.sort(names)], &String.ends_with?(&1, ".ex"))
    draft = Enum.find_value(candidates, &existing_home(&1, module)) || new_home(usual, module)

    with {:error, _} <- Homolog.Source.Parser.for_scan(draft.text),
         do: raise(ArgumentError, "--into: the file of #{module} cannot be parsed")

    %{fixer | into: {module, draft.name}, drafts: %{draft.name => draft}}
  end

  defp existing_home(name, module) do
    with {:ok, text} <- Reader.read(name),
         true <- text =~ ~r/^defmodule\s+#{Regex.escape(module)}\s+do\b/m,
         do: Draft.new({name, name, text, text}),
         else: (_other -> nil)
  end

  defp new_home(name, module) do
    if File.exists?(name), do: raise(ArgumentError, "--into: #{name} does not define #{module}")
    text = "defmodule #{module} do\n  @moduledoc false\nend\n"
    %{Draft.new({name, name, text, text}) | new?: true}
  end
end
