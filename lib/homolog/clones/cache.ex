defmodule Homolog.Clones.Cache do
  @moduledoc false
  # Where scanned files are kept between runs. Rust reads and writes the entries.

  alias Homolog.Clones.Config
  alias Homolog.{Files, Native}

  # A cache starts afresh after this long, which drops the entries that nothing reads any more.
  @max_age_seconds 14 * 24 * 3600

  @typedoc "The folder, and what an entry depends on besides its file. `nil` is no cache."
  @type t :: {Path.t(), salt :: binary()} | nil

  @doc "The cache for these options. Makes its folder, and removes those that are too old."
  @spec open(Config.t()) :: t()
  def open(config) do
    with true <- config.cache, root when is_binary(root) <- config.cache_dir || default_root() do
      build = File.read(Application.app_dir(:homolog, "priv/native/homolog_nif.stamp"))
      versions = {Homolog.Command.version(), build, System.version(), System.otp_release()}

      salt =
        :erlang.md5(
          :erlang.term_to_binary(
            {versions, config.language, config |> Config.for_native() |> Enum.sort()}
          )
        )

      folder = Path.join(root, "clones-" <> Base.encode16(salt, case: :lower))
      _ = prepare(folder)
      {folder, salt}
    else
      _ -> nil
    end
  end

  # Outside a project there is no `_build` to put it in.
  defp default_root do
    cond do
      Files.mix_project?() -> Path.join(Mix.Project.build_path(), "homolog")
      File.exists?("mix.exs") or File.dir?("_build") -> "_build/homolog"
      true -> nil
    end
  end

  @doc "Keeps a file that was just read."
  @spec store(t(), reference()) :: boolean()
  def store(cache, file), do: cache != nil and Native.store_cached(file, cache)

  defp prepare(folder) do
    {root, oldest} = {Path.dirname(folder), System.os_time(:second) - @max_age_seconds}

    # A folder's own time moves with each new entry, so a mark tells when it was made.
    _removed =
      for {:ok, names} <- [File.ls(root)],
          <<"clones-", _salt::binary-32>> = name <- names,
          {:ok, %{mtime: made}} when made < oldest <- [
            File.stat(Path.join([root, name, "made"]), time: :posix)
          ],
          do: File.rm_rf(Path.join(root, name))

    with :ok <- File.mkdir_p(folder), do: File.write(Path.join(folder, "made"), "", [:exclusive])
  end
end
