defmodule Homolog.Refactor.Drafts do
  @moduledoc false
  # The drafts of a run, by name.

  alias Homolog.Parallel
  alias Homolog.Refactor.Draft

  @type t :: %{String.t() => Draft.t()}

  @doc "Adds those of the files `names` that are missing and can be read."
  @spec load(t(), [String.t()]) :: t()
  def load(drafts, names) do
    missing = for name <- names, not is_map_key(drafts, name), do: {name, size(name)}
    read = Parallel.stream(missing, &Draft.read/1, large_heap: false)
    put(drafts, for({:ok, draft} <- read, do: draft))
  end

  @doc "Adds drafts, or replaces them."
  @spec put(t(), [Draft.t()]) :: t()
  def put(drafts, new), do: Enum.into(new, drafts, &{&1.name, &1})

  defp size(name) do
    case File.stat(name, time: :posix) do
      {:ok, stat} -> stat.size
      {:error, _reason} -> 0
    end
  end
end
