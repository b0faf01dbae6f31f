defmodule Homolog.Refactor.Style do
  @moduledoc false
  # Formats as the nearest `.formatter.exs` asks. `mix format` is not asked for its options,
  # since it compiles the project to load plugins, and a plugin may rewrite code.

  alias Homolog.Paths
  alias Homolog.Source.Parser

  @default_line_length 98
  @layout [:line_length, :locals_without_parens, :force_do_end_blocks]

  @typedoc "The options of each file by its name, and those of each config by `{:folder, path}`."
  @type known :: %{(String.t() | {:folder, Path.t() | nil}) => keyword()}

  @doc "Adds the options of the files `names`. Raises `ArgumentError` on a broken config."
  @spec learn(known(), [String.t()]) :: known()
  def learn(known, names) do
    for name <- Enum.uniq(names), not is_map_key(known, name), reduce: known do
      known ->
        folder = config_folder(name)
        options = known[{:folder, folder}] || options(folder)
        Map.merge(known, %{name => options, {:folder, folder} => options})
    end
  end

  defp config_folder(path) do
    path
    |> Paths.expand()
    |> Path.dirname()
    |> Path.split()
    |> Enum.scan(&Path.join(&2, &1))
    |> Enum.reverse()
    |> Enum.find(&File.regular?(Path.join(&1, ".formatter.exs")))
  end

  defp options(folder) do
    own = (folder && read(folder)) || []

    imported =
      for dependency <- Keyword.get(own, :import_deps, []),
          options = read(dependency_folder(dependency)),
          call <- get_in(options, [:export, :locals_without_parens]) || [],
          do: call

    own
    |> Keyword.take(@layout)
    |> Keyword.put_new(:line_length, @default_line_length)
    |> Keyword.update(:locals_without_parens, imported, &(&1 ++ imported))
  end

  @doc "`code` formatted to stand after `margin`, or as it is if it cannot be read alone."
  @spec format(String.t(), keyword(), String.t()) :: String.t()
  def format(code, options, margin \\ "") do
    options = Keyword.update!(options, :line_length, &narrow(&1, byte_size(margin)))

    # The formatter makes an atom of each name. The parse stops before they would fill the table.
    if Parser.room_for_atoms?(code) or match?({:ok, _}, Parser.positioned(code)),
      do: code |> Code.format_string!(options) |> IO.iodata_to_binary(),
      else: code
  rescue
    error ->
      if match?({:ok, _}, Parser.positioned(code)), do: reraise(error, __STACKTRACE__), else: code
  end

  @doc """
  `edited` formatted, if the file was formatted as `original`: then that changes only what is around
  the edits. Otherwise, or if the result would be other code, `edited` as it is.
  """
  @spec reformat(String.t(), String.t(), keyword()) :: String.t()
  def reformat(original, edited, options) do
    formatted = format_file(edited, options)

    with true <- formatted != edited and format_file(original, options) == original,
         [{:ok, old}, {:ok, new}] <- Enum.map([edited, formatted], &Parser.plain/1),
         true <- Homolog.Compare.equal?(old, new),
         do: formatted,
         else: (_kept -> edited)
  end

  defp format_file(text, options) do
    formatted = format(String.replace(text, "\r\n", "\n"), options) <> "\n"
    if text =~ "\r\n", do: String.replace(formatted, "\n", "\r\n"), else: formatted
  end

  defp narrow(:infinity, _margin), do: :infinity
  defp narrow(length, margin), do: max(length - margin, 1)

  # `Mix.Project.deps_paths/0` would ask whether to install Hex, so each project's own list is read.
  defp dependency_folder(name) do
    if Homolog.Files.mix_project?() do
      apps = Mix.Project.apps_paths() || %{}

      of_apps =
        Stream.map(apps, fn {app, path} ->
          Mix.Project.in_project(app, path, fn _ -> declared_path(name) end)
        end)

      apps[name] || declared_path(name) || Enum.find(of_apps, & &1) ||
        Path.join(Mix.Project.deps_path(), "#{name}")
    else
      Path.join("deps", "#{name}")
    end
  end

  defp declared_path(name) do
    declared = List.keyfind(Mix.Project.config()[:deps] || [], name, 0, {name, []})
    options = declared |> Tuple.to_list() |> Enum.find([], &is_list/1)
    path = if options[:in_umbrella], do: "../#{name}", else: options[:path]
    path && Path.expand(path)
  end

  defp read(folder) do
    path = Path.join(folder, ".formatter.exs")

    try do
      if File.regular?(path), do: path |> Code.eval_file() |> elem(0) |> Keyword.new()
    rescue
      error -> reraise ArgumentError, "#{path}: #{Exception.message(error)}", __STACKTRACE__
    end
  end
end
