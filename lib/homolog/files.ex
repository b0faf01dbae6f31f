defmodule Homolog.Files do
  @moduledoc false
  # Decides which files a task looks at. Every front end shares it.

  alias Homolog.{Error, Languages, Native, Paths}

  @conventional ["lib", "apps/*/lib"]

  @typedoc "A file's path, its name in reports, and its size."
  @type file :: {{Path.t(), String.t()}, non_neg_integer()}

  @typedoc "What Rust walks. Each walk has its roots, the globs among the paths, and its extensions."
  @type scope :: %{
          folder: Path.t(),
          walks: [{[Path.t()], [String.t()], [String.t()]}],
          ignored: [String.t()]
        }

  @doc """
  The files that `paths` name or hold. With no paths, those of the current project: for Elixir and its
  templates the source folders, and for any other language all of it.
  """
  @spec scope([Path.t()], [String.t()], [Languages.kind()]) :: scope()
  def scope(paths, ignored, languages \\ [:elixir]),
    do: %{folder: Paths.working_folder(), walks: walks(paths, languages), ignored: ignored}

  @doc "Each file of `scope` once, and an error for each path that cannot be listed."
  @spec find(scope()) :: {[file()], [Error.t()]}
  def find(scope), do: checked!(Native.find_files(scope))

  @doc "The value of a NIF that takes a scope. Raises `ArgumentError` on a bad pattern."
  @spec checked!({:ok, value} | {:error, String.t()}) :: value when value: term()
  def checked!({:ok, value}), do: value

  def checked!({:error, message}),
    do: raise(ArgumentError, "invalid pattern to ignore: #{message}")

  @doc "The source folders of a project in `folder` that Mix has not loaded, or else that folder."
  @spec usual_paths(Path.t()) :: [Path.t(), ...]
  def usual_paths(folder),
    do:
      with(
        [] <- Enum.flat_map(@conventional, &Paths.wildcard(Path.join(folder, &1))),
        do: [folder]
      )

  @doc "Whether Mix runs, and has a project."
  @spec mix_project?() :: boolean()
  def mix_project?, do: Process.whereis(Mix.ProjectStack) != nil and Mix.Project.get() != nil

  defp walks([], languages) do
    for {elixir?, group} <- Enum.group_by(languages, &(&1 in [:elixir, :templates])) do
      {roots, globs} = if elixir?, do: project_paths(), else: {["."], []}
      {Enum.sort(roots), globs, Languages.extensions(group)}
    end
  end

  # A config file's paths have not been through a shell.
  defp walks(paths, languages) do
    {globs, plain} =
      Enum.split_with(paths, &(String.contains?(&1, ["*", "?", "{"]) and not exists?(&1)))

    [
      {Enum.sort(plain ++ Enum.flat_map(globs, &expand(&1, languages))), globs,
       Languages.extensions(languages)}
    ]
  end

  # A glob that matches nothing is reported as missing.
  defp expand(glob, languages) do
    case Paths.wildcard(glob) do
      [] -> [glob]
      matches -> Enum.filter(matches, &(File.dir?(&1) or Languages.of_path(&1, languages) != nil))
    end
  end

  defp exists?(path), do: match?({:ok, _}, File.lstat(path))

  # The folders that are there, and the patterns of those that may yet be made.
  defp project_paths do
    cond do
      mix_project?() -> Enum.split_with(mix_paths(), &exists?/1)
      (found = Enum.flat_map(@conventional, &Paths.wildcard/1)) != [] -> {found, @conventional}
      true -> {["."], []}
    end
  end

  defp mix_paths do
    case Mix.Project.apps_paths() do
      nil ->
        Mix.Project.config()[:elixirc_paths]

      apps ->
        for {app, folder} <- apps,
            path <- Mix.Project.in_project(app, folder, fn _ -> mix_paths() end),
            do: Paths.expand(path, folder)
    end
  end
end
