defmodule Homolog.Refactor.Home do
  @moduledoc false
  # The module that `--into` names: its file, and in an umbrella which applications it can serve.

  alias Homolog.{Files, Native, Paths, Workspace}
  alias Homolog.Refactor.Draft
  alias Homolog.Source.Reader

  @enforce_keys [:module, :draft]
  defstruct @enforce_keys ++ [apart: [], unseen: []]

  @typedoc "The applications in the folders `:apart` cannot call the module, and it cannot call those `:unseen`."
  @type t :: %__MODULE__{
          module: String.t(),
          draft: Draft.t(),
          apart: [String.t()],
          unseen: [String.t()]
        }

  @doc "`read` gives the text of a file by its name. Raises `ArgumentError`."
  @spec find!(Workspace.t(), String.t(), (String.t() -> {:ok, String.t()} | term())) :: t()
  def find!(workspace, module, read \\ &Reader.read/1) do
    unless module =~ ~r/\A[A-Z]\w*(\.[A-Z]\w*)*\z/,
      do: raise(ArgumentError, Homolog.Options.invalid("--into", module, "a module's name"))

    {report, _types, _planner} = Workspace.snapshot(workspace, 0)
    apps = umbrella()
    path = Path.join(root(workspace, module, apps), Macro.underscore(module) <> ".ex")
    # One file must not be drafted under two names.
    usual = hd(Native.names_in_workspace(workspace.state, [path])) || Paths.shown(path)

    candidates =
      Enum.filter([usual | Enum.sort(Map.keys(report.files))], &String.ends_with?(&1, ".ex"))

    draft = Enum.find_value(candidates, &existing(&1, read.(&1), module)) || new(usual, module)

    with {:error, _} <- Homolog.Source.Parser.for_scan(draft.text),
         do: raise(ArgumentError, "--into: the file of #{module} cannot be parsed")

    within(%__MODULE__{module: module, draft: draft}, apps)
  end

  defp existing(name, {:ok, text}, module) do
    if text =~ ~r/^defmodule\s+#{Regex.escape(module)}\s+do\b/m,
      do: Draft.new({name, name, text, text})
  end

  defp existing(_name, _unread, _module), do: nil

  defp new(name, module) do
    if File.exists?(name), do: raise(ArgumentError, "--into: #{name} does not define #{module}")

    if place = defined_elsewhere(module),
      do:
        raise(
          ArgumentError,
          "--into: #{module} is not at the top of a scanned file, but #{place} defines it"
        )

    text = "defmodule #{module} do\n  @moduledoc false\nend\n"
    %{Draft.new({name, name, text, text}) | new?: true}
  end

  # A second module of one name would replace the first.
  defp defined_elsewhere(module) do
    {outer, [last]} = module |> String.split(".") |> Enum.split(-1)
    heads = [[module], ["#{Enum.join(outer, ".")}", last]]

    defines? = fn text ->
      Enum.any?(heads, &Enum.all?(&1, fn it -> String.contains?(text, "defmodule #{it} do") end))
    end

    files = Enum.flat_map(["", "apps/*/"], &Paths.wildcard(&1 <> "{lib,test}/**/*.{ex,exs}"))

    in_source =
      Enum.find(
        files,
        &with({:ok, text} <- Reader.read(&1), do: defines?.(text), else: (_ -> false))
      )

    # The project's own build may still have the module of a fix that was reverted.
    beam = :code.where_is_file(~c"Elixir.#{module}.beam")

    own =
      if Files.mix_project?(),
        do: Map.keys(Mix.Project.apps_paths() || %{}) ++ [Mix.Project.config()[:app]],
        else: []

    application = is_list(beam) && beam |> Path.dirname() |> Path.dirname() |> Path.basename()
    in_source || (application && application not in Enum.map(own, &"#{&1}") && application)
  end

  defp root(workspace, _module, []),
    do: Enum.find(["lib" | workspace.config.paths], ".", &File.dir?/1)

  # The application that the module is named after, or else the one that most others depend on.
  defp root(_workspace, module, apps) do
    name = module |> Macro.underscore() |> String.replace("/", "_")

    likeness =
      &if(String.starts_with?("#{name}_", "#{&1.app}_"), do: byte_size("#{&1.app}"), else: 0)

    users = fn %{app: app} -> Enum.count(apps, &(app in &1.sees)) end
    Path.join(Enum.max_by(apps, &{likeness.(&1), users.(&1)}).folder, "lib")
  end

  defp within(home, apps) do
    case Enum.find(apps, &String.starts_with?(home.draft.name, &1.folder)) do
      nil ->
        home

      own ->
        apart = for app <- apps, own.app not in app.sees, do: app.folder
        %{home | apart: apart, unseen: for(app <- apps, app.app not in own.sees, do: app.folder)}
    end
  end

  # Each application, with its folder and those that it sees in every environment: itself among them.
  defp umbrella do
    paths = Enum.sort((Files.mix_project?() && Mix.Project.apps_paths()) || [])

    direct =
      Map.new(paths, fn {app, path} ->
        {app, Mix.Project.in_project(app, path, fn _ -> dependencies() end)}
      end)

    for {app, path} <- paths,
        do: %{app: app, folder: Paths.shown(path) <> "/", sees: closure([app], direct)}
  end

  defp dependencies do
    for dependency <- Mix.Project.config()[:deps] || [],
        [name | rest] = Tuple.to_list(dependency),
        not Enum.any?(rest, &(is_list(&1) and (&1[:only] || &1[:optional]) not in [nil, false])),
        do: name
  end

  defp closure(apps, direct) do
    more = Enum.uniq(apps ++ Enum.flat_map(apps, &Map.get(direct, &1, [])))
    if more == apps, do: apps, else: closure(more, direct)
  end
end
