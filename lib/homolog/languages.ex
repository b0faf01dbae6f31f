defmodule Homolog.Languages do
  @moduledoc false
  # Which languages there are, and which files are in each.

  alias Homolog.{Error, Native}

  # Read here so that Mix compiles Homolog again when the setting changes.
  @configured Application.compile_env(:homolog, :languages, true)

  @extensions [
    elixir: ~w(.ex .exs),
    python: ~w(.py .pyi .pyw),
    ruby: ~w(.rb .rake .gemspec .ru),
    javascript: ~w(.js .mjs .cjs .jsx),
    erlang: ~w(.erl .hrl),
    haskell: ~w(.hs)
  ]

  # A scan reads the first of these, and only counts the others.
  @kinds @extensions ++ [templates: ~w(.heex .eex .leex .sface)]

  @type t :: :elixir | :python | :ruby | :javascript | :erlang | :haskell
  @type kind :: t() | :templates

  @doc "All of them, whether or not their grammars were built."
  @spec all() :: [t(), ...]
  def all, do: Keyword.keys(@extensions)

  @doc "With their dots."
  @spec extensions([kind()]) :: [String.t()]
  def extensions(languages), do: Enum.flat_map(languages, &Keyword.fetch!(@kinds, &1))

  @doc "The one of `languages` that the extension of `path` shows, or nil."
  @spec of_path(Path.t(), [kind()]) :: kind() | nil
  def of_path(path, languages \\ all()) do
    extension = path |> Path.extname() |> String.downcase()
    Enum.find(languages, &(extension in Keyword.fetch!(@kinds, &1)))
  end

  @doc "Whether `language` can be used. `nil` is what `of_path/2` gives for no language."
  @spec check(term()) :: :ok | {:error, Error.t()}
  def check(:elixir), do: :ok

  def check(language) do
    known = "The languages are #{Enum.map_join(all(), ", ", &inspect/1)}"

    cond do
      language == nil -> refuse("no language has this extension. #{known}")
      language not in all() -> refuse("unknown language #{inspect(language)}. #{known}")
      Native.has_grammars() -> :ok
      true -> refuse("Homolog was built without #{language}. #{remedy()}")
    end
  end

  defp refuse(message), do: {:error, %Error{reason: :language, message: message}}

  if @configured do
    defp remedy, do: "Run `mix deps.compile homolog --force`"
  else
    defp remedy, do: "Remove `config :homolog, languages: false`"
  end
end
