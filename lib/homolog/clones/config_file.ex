defmodule Homolog.Clones.ConfigFile do
  @moduledoc false
  # Finds and reads a project's config. Its paths count from its own folder.

  alias Homolog.Clones.ExDNA
  alias Homolog.Paths
  alias Homolog.Source.Reader

  @own ".homolog.exs"
  @version 1

  @doc "The folder of the umbrella that the project in `folder` belongs to, or else `folder`."
  @spec root(Path.t()) :: Path.t()
  def root(folder) do
    {apps, umbrella} = {Path.dirname(folder), Path.dirname(Path.dirname(folder))}

    # Its project file is not evaluated: that would load it a second time.
    with true <- File.exists?(Path.join(folder, "mix.exs")),
         {:ok, text} <- Reader.read(Path.join(umbrella, "mix.exs")),
         [_, path] <- Regex.run(~r/^[^#\n]*apps_path:\s*"([^"]+)"/m, text),
         ^apps <- Paths.expand(path, umbrella),
         do: umbrella,
         else: (_no_umbrella -> folder)
  end

  @doc "The config of the project in `folder`: its own or its umbrella's, or else one of ExDNA's."
  @spec find(Path.t(), Path.t()) :: Path.t() | nil
  def find(folder, root) do
    files = for name <- [@own, ExDNA.file()], place <- [folder, root], do: Path.join(place, name)
    with file when is_binary(file) <- Enum.find(files, &File.exists?/1), do: Paths.shown(file)
  end

  @doc "The options in `file`. Raises or throws what its code does."
  @spec read!(Path.t()) :: keyword()
  def read!(file) do
    source = with {:ok, source} <- Reader.read(file), do: source
    with {:error, error} <- source, do: raise(error)
    # Elixir takes a lone CR for no line end, so a first comment would hide all the rest.
    {value, _bindings} =
      source |> String.replace(~r/\r(?!\n)/, "\n") |> Code.eval_string([], file: file)

    options = if is_map(value), do: Map.to_list(value), else: value || []

    unless Keyword.keyword?(options),
      do: raise(ArgumentError, "expected a keyword list or a map, got: #{inspect(value)}")

    case Keyword.pop(options, :version, @version) do
      {@version, options} ->
        options

      {other, _} ->
        raise ArgumentError,
              "its version is #{inspect(other)}, and this Homolog reads #{@version}"
    end
  end

  @doc """
  `options` with their paths counted from `folder`. With `named?`, the user named the config, and a
  path that is not there counts from the working folder.
  """
  @spec rebase(map(), Path.t(), boolean()) :: map()
  def rebase(options, folder, named?) do
    place = fn path ->
      moved = Paths.expand(path, folder)

      if named? and not File.exists?(moved) and Paths.wildcard(moved) == [],
        do: path,
        else: Paths.shown(moved)
    end

    # A pattern may also start at a scanned folder, so it stays beside its anchored form.
    anchored =
      &(String.replace(folder, ~r/[*?\[\]{}]/, "[\\0]") <> "/" <> String.trim_leading(&1, "./"))

    Map.new(options, fn
      {:paths, paths} ->
        {:paths, Enum.map(paths, place)}

      {:ignore, globs} ->
        {:ignore, globs ++ Enum.map(globs, anchored)}

      {key, path} when key in [:baseline, :output, :cache_dir] and is_binary(path) ->
        {key, place.(path)}

      other ->
        other
    end)
  end
end
