defmodule Mix.Tasks.Clones.Lsp do
  @shortdoc "Shows duplicated code in an editor"

  @moduledoc """
  A language server on stdin and stdout, which shows the findings of `mix clones` as you type.

      MIX_QUIET=1 mix clones.lsp [PATHS] [OPTIONS]

  It takes the paths and the options of `mix clones`, and reads `.homolog.exs` again on each
  save. `MIX_QUIET=1` keeps Mix from writing to stdout if it has to compile Homolog first.
  """

  use Mix.Task

  alias Homolog.Clones.CLI
  alias Homolog.Command
  alias Homolog.LSP.{Project, Server}

  @impl true
  def run(arguments) do
    Command.run(fn ->
      {options, paths} = arguments |> List.delete("--stdio") |> CLI.parse!()
      stdio = Process.group_leader()
      :ok = :io.setopts(stdio, binary: true, encoding: :latin1)
      # Stdout is the protocol's, whatever a config file or a logger prints.
      Process.group_leader(self(), Process.whereis(:standard_error))
      :ok = :logger.set_primary_config(:level, :none)
      Server.run(stdio, Project.new(paths, options))
    end)
  end
end
