defmodule Homolog.Workspace.Cache do
  @moduledoc false
  # Says where a workspace is kept between runs. Rust reads and writes it.

  alias Homolog.Clones.Config
  alias Homolog.{Files, Paths}

  @doc "The folder, and all that the cache depends on besides the files. `nil` is no cache."
  @spec of(Config.t()) :: {Path.t(), salt :: binary()} | nil
  def of(config) do
    if folder = config.cache && (config.cache_dir || default_folder()) do
      build = File.read(Application.app_dir(:homolog, "priv/native/homolog_nif.stamp"))
      versions = {Homolog.Command.version(), build, System.version(), System.otp_release()}
      # Scans of other paths have their own cache, so that they do not keep replacing this one.
      files = {Paths.working_folder(), config.paths, config.ignore, config.language}

      {Path.absname(folder, Paths.working_folder()),
       :erlang.term_to_binary({versions, files, Enum.sort(Config.for_native(config))})}
    else
      nil
    end
  end

  # Outside a project there is no `_build` to put it in.
  defp default_folder do
    cond do
      Files.mix_project?() -> Path.join(Mix.Project.build_path(), "homolog")
      File.exists?("mix.exs") or File.dir?("_build") -> "_build/homolog"
      true -> nil
    end
  end
end
