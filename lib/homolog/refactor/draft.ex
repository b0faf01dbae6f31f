defmodule Homolog.Refactor.Draft do
  @moduledoc false
  # A file that a fix changes: its text before and after, each with the file's own line ends.

  alias Homolog.Parallel
  alias Homolog.Refactor.{Planner, Style}

  @enforce_keys [:name, :path, :original, :text]
  defstruct @enforce_keys ++ [new?: false]

  @type t :: %__MODULE__{
          name: String.t(),
          path: Path.t(),
          original: String.t(),
          text: String.t(),
          new?: boolean()
        }

  @doc "The draft of a file's first edit."
  @spec new(Planner.edit()) :: t()
  def new({name, path, old, new}),
    do: %__MODULE__{name: name, path: path, original: old, text: new}

  @doc "Formats those of `drafts` whose file was formatted. Returns the ones that this changes."
  @spec reformat([t()], Style.known()) :: [t()]
  def reformat(drafts, styles) do
    drafts = Enum.reject(drafts, &String.ends_with?(&1.name, ".heex"))
    styles = Style.learn(styles, Enum.map(drafts, & &1.name))

    jobs = for draft <- drafts, do: {{draft, styles[draft.name]}, byte_size(draft.text)}
    # Formatting a large file takes much memory, so each core formats only one at a time.
    jobs |> Parallel.stream(&reformat/1, _per_core = 1) |> Enum.concat()
  end

  defp reformat({draft, options}) do
    text = Style.reformat(draft.original, draft.text, options)
    if text == draft.text, do: [], else: [%{draft | text: text}]
  end
end
