defmodule Homolog.Refactor.Plan do
  @moduledoc false
  # What to do about one clone, and its files once that is done and verified.

  alias Homolog.Clones.{Clone, Refusal, Suggestion}
  alias Homolog.Native
  alias Homolog.Refactor.{Draft, Style}

  defstruct [:suggestion, :refusal, :edit, drafts: []]

  @type t :: %__MODULE__{
          suggestion: Suggestion.t() | nil,
          refusal: Refusal.t() | nil,
          edit: {changes :: [tuple()], record :: reference()} | nil,
          drafts: [Draft.t()]
        }

  @typedoc "The module for code from several modules, and its file."
  @type into :: {String.t(), String.t()} | nil

  @doc "The files that planning `clones` needs."
  @spec files([Clone.t()]) :: [String.t()]
  def files(clones) do
    for clone <- clones, %{file: name} <- clone.fragments, elixir?(name), uniq: true, do: name
  end

  @doc "Plans for `clone`, given the drafts of its files by name. Never raises."
  @spec new(Clone.t(), %{String.t() => Draft.t()}, into()) :: t()
  def new(%Clone{fragments: fragments} = clone, drafts, into \\ nil) do
    cond do
      not Enum.all?(fragments, &elixir?(&1.file)) -> refused(:language)
      not Enum.all?(fragments, &current?(&1, drafts[&1.file])) -> refused(:changed)
      true -> plan(clone, drafts, if(Enum.all?(fragments, &sees_project?(&1.file)), do: into))
    end
  rescue
    _bug -> refused(:internal)
  end

  defp elixir?(name),
    do: Homolog.Languages.of_path(name) in [:elixir, nil]

  defp current?(_fragment, nil), do: false

  defp current?(%{source: source}, %{text: text}),
    do: text =~ source or String.replace(text, "\r\n", "\n") =~ source

  # A script such as mix.exs runs without the project's modules.
  defp sees_project?(name), do: String.ends_with?(name, [".ex", "_test.exs"])

  defp refused(reason), do: %__MODULE__{refusal: Refusal.new(reason)}

  defp plan(clone, drafts, into) do
    names = Enum.uniq(files([clone]) ++ for({_module, name} <- [into], do: name))
    {own, index} = {Enum.map(names, &drafts[&1]), Map.new(Enum.with_index(names))}

    places =
      for at <- clone.fragments,
          do: {index[at.file], {at.line, at.column}, {at.end_line, at.end_column}}

    home = with {module, name} <- into, do: {module, index[name]}

    case Native.plan_refactoring(Enum.map(own, & &1.opened), places, home) do
      {suggestion, {:ok, edit}} -> %__MODULE__{suggestion: suggestion, edit: edit, drafts: own}
      {suggestion, {:error, reason}} -> %{refused(reason) | suggestion: suggestion}
    end
  end

  @doc "The drafts that the plan changes. Raises `ArgumentError` on a broken `.formatter.exs`."
  @spec carry_out(t()) :: {:ok, [Draft.t()]} | {:error, Refusal.t()}
  def carry_out(%{edit: nil, refusal: refusal}), do: {:error, refusal}

  def carry_out(%{edit: {changes, record}, drafts: old}) do
    by_file = Enum.group_by(changes, &elem(&1, 0))

    new =
      for {draft, index} <- Enum.with_index(old),
          {:ok, it} <- [edit(draft, by_file[index])],
          do: it

    if Native.verify_refactoring(
         Enum.map(old, &Draft.exact/1),
         Enum.map(new, &Draft.exact/1),
         record
       ),
       do: {:ok, new -- old},
       else: {:error, Refusal.new(:unverified)}
  end

  defp edit(draft, nil), do: {:ok, draft}

  # In a file that was formatted, formatting again changes only what is around the edits.
  defp edit(draft, changes) do
    options = Style.options(draft.name)
    formatted? = Style.format(draft.text, options) <> "\n" == draft.text

    edits =
      for {_file, range, text, margin, code?} <- changes,
          do: {range, if(code?, do: Style.format(text, options, margin), else: text), margin}

    with text when text != nil <- Native.apply_refactoring(draft.opened, edits),
         do:
           Draft.put_text(
             draft,
             if(formatted?, do: Style.format(text, options) <> "\n", else: text)
           )
  end
end
