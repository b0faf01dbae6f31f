defmodule Homolog.Refactor.Fixer do
  @moduledoc false
  # Fixes clones in memory, in rounds, until none can be. Each fix shrinks the code, so that ends.

  alias Homolog.Clones.{Clone, Index}
  alias Homolog.Refactor.{Draft, Drafts, Plan}
  alias Homolog.Source.Reader

  @enforce_keys [:index]
  defstruct [:index, :only, :into, drafts: %{}, fixed: [], left: [], edited: MapSet.new()]

  @typedoc "The clones `:fixed` have their suggestion, and those `:left` their refusal."
  @type t :: %__MODULE__{
          index: Index.t(),
          only: String.t() | nil,
          into: Plan.into(),
          drafts: Drafts.t(),
          fixed: [Clone.t()],
          left: [Clone.t()],
          edited: MapSet.t(String.t())
        }

  @doc "Takes `:only`, a clone's whole id, and `:into`, a module's name. Raises `ArgumentError`."
  @spec run(Index.t(), keyword()) :: t()
  def run(index, options) do
    %__MODULE__{index: index, only: options[:only]} |> find_home(options[:into]) |> rounds()
  end

  @doc "The files to write. That of the shared module is first, so that its callers never lack it."
  @spec changed(t()) :: [Draft.t()]
  def changed(%{drafts: drafts, into: into}) do
    drafts
    |> Map.values()
    |> Enum.reject(&(Draft.saved(&1) == &1.original))
    |> Enum.sort_by(fn %{name: name} -> {not match?({_module, ^name}, into), name} end)
  end

  defp rounds(%{only: only} = fixer) do
    clones = for clone <- Index.report(fixer.index).clones, only in [nil, clone.id], do: clone
    drafts = Drafts.load(fixer.drafts, Plan.files(clones))

    {refusals, fresh} =
      {standing_refusals(fixer), %{fixer | drafts: drafts, left: [], edited: MapSet.new()}}

    fixer = Enum.reduce(clones, fresh, &fix(&1, &2, refusals[&1.fragments]))

    if Enum.empty?(fixer.edited),
      do: %{fixer | fixed: Enum.reverse(fixer.fixed), left: Enum.reverse(fixer.left)},
      else:
        rounds(%{
          fixer
          | index: Enum.reduce(fixer.edited, fixer.index, &scan(&2, fixer.drafts[&1]))
        })
  end

  # The same places in the same files would only be refused again.
  defp standing_refusals(fixer) do
    for clone <- fixer.left,
        not edited?(clone, fixer),
        fixer.into == nil or elem(fixer.into, 1) not in fixer.edited,
        into: %{},
        do: {clone.fragments, {:error, clone.refusal}}
  end

  defp edited?(clone, fixer), do: Enum.any?(clone.fragments, &(&1.file in fixer.edited))

  defp scan(index, %{name: name, text: text}),
    do: Index.put(index, name, Index.read_text(name, text, index.config))

  # The places of a clone in an edited file are stale, so it waits for the next round.
  defp fix(clone, fixer, refused) do
    with false <- edited?(clone, fixer),
         nil <- refused,
         plan = Plan.new(clone, fixer.drafts, fixer.into),
         {:ok, drafts} <- Plan.carry_out(plan) do
      %{
        fixer
        | drafts: Drafts.put(fixer.drafts, drafts),
          fixed: [%{clone | suggestion: plan.suggestion} | fixer.fixed],
          edited: Enum.into(drafts, fixer.edited, & &1.name)
      }
    else
      true -> fixer
      {:error, refusal} -> %{fixer | left: [%{clone | refusal: refusal} | fixer.left]}
    end
  end

  defp find_home(fixer, nil), do: fixer

  defp find_home(%{index: index} = fixer, module) do
    unless module =~ ~r/\A[A-Z]\w*(\.[A-Z]\w*)*\z/,
      do: raise(ArgumentError, Homolog.Options.invalid("--into", module, "a module's name"))

    root = Enum.find(["lib" | index.config.paths], ".", &File.dir?/1)
    usual = Homolog.Paths.shown(Path.join(root, Macro.underscore(module) <> ".ex"))
    candidates = Enum.filter([usual | Map.keys(index.files)], &String.ends_with?(&1, ".ex"))

    case home(Enum.find(candidates, &defines?(&1, module)), usual, module) do
      {:ok, draft} -> %{fixer | into: {module, draft.name}, drafts: %{draft.name => draft}}
      {:error, _} -> raise ArgumentError, "--into: the file of #{module} cannot be parsed"
    end
  end

  defp defines?(name, module) do
    case Reader.read(name) do
      {:ok, text} -> text =~ ~r/^defmodule\s+#{Regex.escape(module)}\s+do\b/m
      {:error, _} -> false
    end
  end

  defp home(nil, usual, module) do
    if File.exists?(usual), do: raise(ArgumentError, "--into: #{usual} does not define #{module}")

    with {:ok, draft} <-
           Draft.from_bytes(usual, "defmodule #{module} do\n  @moduledoc false\nend\n"),
         do: {:ok, %{draft | bytes: nil}}
  end

  defp home(name, _usual, _module), do: Draft.read(name)
end
