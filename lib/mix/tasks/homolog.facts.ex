defmodule Mix.Tasks.Homolog.Facts do
  @shortdoc "Writes the functions, calls, specs, types and structs of compiled code"

  @moduledoc """
  Writes the facts of `Homolog.Facts` for compiled code.

      mix homolog.facts [BEAM FILES OR FOLDERS] [OPTIONS]

  Without paths, compiles the current project and reads it, or every app of an umbrella.

  ## Options

    * `--format json|toon` - defaults to `json`
    * `--output FILE` - where to write, in place of stdout
    * `--include-deps` - reads all dependencies too
    * `--deps a,b` - reads these dependencies too
    * `--strict` - exits with 2 if a file was skipped

  ## Exit status

    * 0 - the facts were written
    * 2 - they were not, or a file was skipped under `--strict`
  """

  use Mix.Task

  alias Homolog.{Command, Error, Facts, Options}

  @switches [
    format: :string,
    output: :string,
    include_deps: :boolean,
    deps: :keep,
    strict: :boolean
  ]

  @impl true
  def run(arguments) do
    Command.run(fn ->
      {flags, paths} = Command.parse!(arguments, @switches)
      format = format!(Keyword.get(flags, :format, "json"))
      facts = Facts.extract!(paths ++ project_folders!(paths, flags))

      with %Error{} = missing <- Enum.find(facts.skipped, &(&1.reason == :missing)),
           do: raise(missing)

      Enum.each(facts.skipped, &Command.say_skipped/1)
      facts |> Facts.Format.render(format) |> Command.write!(flags[:output])
      if flags[:strict] && facts.skipped != [], do: 2, else: 0
    end)
  end

  defp format!("json"), do: :json
  defp format!("toon"), do: :toon

  defp format!(other),
    do: raise(ArgumentError, Options.invalid("--format", other, "json or toon"))

  defp project_folders!(paths, flags) do
    named =
      flags
      |> Keyword.get_values(:deps)
      |> Enum.flat_map(&String.split(&1, [",", " "], trim: true))

    if paths == [] or named != [] or flags[:include_deps] do
      compile!()

      own =
        if paths == [],
          do: Map.keys(Mix.Project.apps_paths() || %{Mix.Project.config()[:app] => "."}),
          else: []

      apps = Enum.uniq(Enum.map(own, &to_string/1) ++ dependencies!(named, flags[:include_deps]))
      folders = for app <- apps, do: Path.join([Mix.Project.build_path(), "lib", app, "ebin"])
      Enum.filter(folders, &(Homolog.Native.find_beams(&1) != []))
    else
      []
    end
  end

  defp dependencies!(named, all?) do
    known = Mix.Project.deps_paths() |> Map.keys() |> Enum.map(&to_string/1) |> Enum.sort()

    for name <- named,
        name not in known,
        do:
          raise(
            ArgumentError,
            "there is no dependency #{name}. This project has #{if known == [], do: "none", else: Enum.join(known, ", ")}"
          )

    if all?, do: known, else: named
  end

  # Stdout is the report's, whatever the compiler or the code that it runs prints.
  defp compile! do
    unless Homolog.Files.mix_project?(),
      do:
        raise(ArgumentError, "there is no Mix project here. Name the BEAM files or their folders")

    {leader, code_path} = {Process.group_leader(), :code.get_path()}
    Process.group_leader(self(), Process.whereis(:standard_error))

    try do
      Mix.Task.run("compile", [])
    rescue
      error in Mix.Error -> reraise ArgumentError, error.message, __STACKTRACE__
    catch
      :exit, {:shutdown, _status} -> raise ArgumentError, "the project does not compile"
    after
      Process.group_leader(self(), leader)
      # Compiling prunes from the path whatever is no dependency of the project.
      :code.add_pathsz(code_path -- :code.get_path())
    end
  end
end
