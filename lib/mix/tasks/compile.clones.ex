defmodule Mix.Tasks.Compile.Clones do
  @shortdoc "Warns of duplicated code at each compile"

  @moduledoc """
  Gives the findings of `mix clones` as Mix diagnostics, which editors and CI show.

      compilers: Mix.compilers() ++ [:clones]

  It reads `.homolog.exs`, whose `:baseline` keeps it to new clones. They are warnings, and
  never fail the build. If Homolog is only in some environments, list the compiler in those.
  """

  use Mix.Task.Compiler

  alias Homolog.Clones.Finding
  alias Homolog.{Command, Paths}

  @impl true
  def run(_arguments) do
    diagnostics =
      for %{fragment: at} = finding <- Finding.all(Homolog.Clones.analyze([], suggest: false)),
          do: warn(at.file, {at.line, at.column}, finding.message, finding.clone.id)

    {:noop, diagnostics}
  rescue
    error in [ArgumentError, Homolog.Error] ->
      {:noop, [warn("mix.exs", {1, 1}, "Homolog: " <> Exception.message(error), nil)]}
  end

  defp warn(file, {line, _column} = position, message, details) do
    Command.say("warning: #{message}\n  #{Homolog.Terminal.inert(file)}:#{line}\n")

    %Mix.Task.Compiler.Diagnostic{
      compiler_name: "clones",
      file: Paths.expand(file),
      position: position,
      severity: :warning,
      message: message,
      details: details
    }
  end
end
