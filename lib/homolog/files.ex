defmodule Homolog.Files do
  @moduledoc false
  # Decides which files a task looks at. Every front end shares it.

  alias Homolog.{Error, Languages, Native, Paths}

  @typedoc "A path and the file's size."
  @type file :: {Path.t(), non_neg_integer()}

  @doc """
  The files that `paths` name or hold, each once, and an error for each path that cannot
  be listed. With no paths, those of the current project: for Elixir its source folders, and for
  any other language all of it.
  """
  @spec find([Path.t()], [String.t()], [Languages.t()]) :: {[file()], [Error.t()]}
  def find(paths, ignored, languages \\ [:elixir])

  def find([], ignored, languages) do
    {elixir, others} = Enum.split_with(languages, &(&1 == :elixir))
    {files, errors} = if elixir == [], do: {[], []}, else: walk(project_paths(), ignored, elixir)
    {more_files, more_errors} = if others == [], do: {[], []}, else: walk(["."], ignored, others)
    {files ++ more_files, errors ++ more_errors}
  end

  def find(paths, ignored, languages) do
    {roots, missing} =
      paths |> Enum.flat_map(&expand(&1, languages)) |> Enum.split_with(&exists?/1)

    error = %Error{reason: :missing, message: "no such file or folder"}
    {files, errors} = walk(roots, ignored, languages)
    {files, for(path <- missing, do: %{error | file: Paths.shown(path)}) ++ errors}
  end

  @doc "Whether Mix runs, and has a project."
  @spec mix_project?() :: boolean()
  def mix_project?, do: Process.whereis(Mix.ProjectStack) != nil and Mix.Project.get() != nil

  # A config file's paths have not been through a shell.
  defp expand(path, languages) do
    with false <- exists?(path),
         true <- String.contains?(path, ["*", "?", "{"]),
         [_ | _] = matches <- Paths.wildcard(path) do
      Enum.filter(matches, &(File.dir?(&1) or Languages.of_path(&1, languages) != nil))
    else
      _ -> [path]
    end
  end

  defp exists?(path), do: match?({:ok, _}, File.lstat(path))

  defp walk(roots, ignored, languages) do
    case Native.find_files(Enum.sort(roots), Languages.extensions(languages), ignored) do
      {:ok, found} ->
        unreadable =
          for {:unreadable, path, cause} <- found,
              do: %Error{
                reason: :unreadable,
                file: Paths.shown(path),
                message: "cannot be read: #{cause}"
              }

        {for({:file, path, size} <- found, do: {path, size}), unreadable}

      {:error, message} ->
        raise ArgumentError, "invalid pattern to ignore: #{message}"
    end
  end

  defp project_paths do
    cond do
      mix_project?() ->
        Enum.filter(mix_paths(), &exists?/1)

      (conventional = Paths.wildcard("lib") ++ Paths.wildcard("apps/*/lib")) != [] ->
        conventional

      true ->
        ["."]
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
