defmodule Homolog.Test.Fixes do
  @moduledoc "Fixes code in memory, and runs it."

  alias Homolog.Refactor.Fixer
  alias Homolog.Test.Project

  @doc "The fixer after its run on `sources`, and the text of each file, the shared one last."
  def fix(sources, options \\ []) do
    files = for {text, n} <- Enum.with_index(List.wrap(sources), 1), do: {"#{n}.ex", text}
    folder = Project.write(files)

    workspace =
      Homolog.Workspace.open(
        [folder],
        [config: false, cache: false, min_mass: 15] ++ Keyword.take(options, [:min_worth])
      )

    fixer = Fixer.run(workspace, options)
    changed = Map.new(Fixer.changed(fixer), &{Path.basename(&1.name), &1.text})
    shared = Map.values(Map.drop(changed, Enum.map(files, &elem(&1, 0))))
    {fixer, for({name, text} <- files, do: Map.get(changed, name, text)) ++ shared}
  end

  @doc "A module with `first/2` and `second/2`, whose `body` has one of `parts` for each `HOLE`."
  def twins(body, parts, between \\ "") do
    [first, second] =
      for {name, part} <- Enum.zip(~w(first second), parts),
          do: "def #{name}(a, b) do\n#{String.replace(body, "HOLE", part)}\nend"

    format(Project.module("Sample", Enum.join([first, between, second], "\n\n")))
  end

  def format(code), do: IO.iodata_to_binary([Code.format_string!(code), ?\n])

  @doc "Compiles the module `Sample` under a new name, and gives each call's outcome and effects."
  def observe(source, calls) do
    name = "Sample#{System.unique_integer([:positive])}"
    [{module, _beam}] = Code.compile_string(String.replace(source, "Sample", name))

    observed =
      for {function, arguments} <- calls, do: {outcome(module, function, arguments), effects()}

    :code.delete(module)
    :code.purge(module)
    observed
  end

  @doc """
  Compiles `sources` in their order, with another name for `Sample`. Gives the value of `code`, its
  effects, and whether the compiler warned.
  """
  def probe(sources, code) do
    rename = &String.replace(&1, "Sample", "Sample#{System.unique_integer([:positive])}")

    [text, code] =
      (sources ++ ["#PROBE\n" <> code]) |> Enum.join("\n") |> rename.() |> String.split("#PROBE")

    {modules, warnings} = ExUnit.CaptureIO.with_io(:stderr, fn -> Code.compile_string(text) end)
    value = outcome(Code, :eval_string, [code])
    for {module, _beam} <- modules, do: {:code.delete(module), :code.purge(module)}
    %{value: value, effects: effects(), warned?: warnings =~ "warning"}
  end

  @doc "The `mix.exs` of an application with these options."
  def mix_file(app, options \\ []) do
    project = inspect([app: app, version: "0.1.0"] ++ options)

    Project.module(
      "#{Macro.camelize("#{app}")}.MixProject",
      "use Mix.Project\ndef project, do: #{project}"
    )
  end

  @doc "Gives `value`, and records that it did."
  def note(value) do
    Process.put(__MODULE__, [value | Process.get(__MODULE__, [])])
    value
  end

  defp effects, do: Process.delete(__MODULE__)

  defp outcome(module, function, arguments) do
    apply(module, function, arguments)
  catch
    kind, reason -> {kind, reason}
  end
end
