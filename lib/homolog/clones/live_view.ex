defmodule Homolog.Clones.LiveView do
  @moduledoc false
  # What the project's version of LiveView means for reading its templates.

  @doc "Whether `{x}` between two tags is code. Before LiveView 1.0.0-rc.8 it was text."
  @spec braces(Path.t()) :: :code | :text
  def braces(root) do
    lockfile = if Homolog.Files.mix_project?(), do: Mix.Project.config()[:lockfile]

    # The file is not evaluated, since a scan runs none of the project's code.
    case Homolog.Source.Reader.read_bytes(
           if(lockfile in [nil, "mix.lock"], do: Path.join(root, "mix.lock"), else: lockfile)
         ) do
      {:ok, lock} ->
        if lock =~ ~r/:phoenix_live_view, "(0\.|1\.0\.0-rc\.[0-7]")/, do: :text, else: :code

      {:error, _no_lock} ->
        :code
    end
  end
end
