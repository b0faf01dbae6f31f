defmodule Homolog.Clones.Baseline do
  @moduledoc false
  # Reads and writes the file of accepted clones. Rust decides what it accepts.

  alias Homolog.Clones.{Cache, Config}
  alias Homolog.Native
  alias Homolog.Source.{Reader, Writer}

  @max_bytes 256 * 1024 * 1024

  @doc "What Rust finds in `files`, less what the baseline of `config` accepts."
  @spec detect!([reference()], Config.t(), Cache.t()) :: map()
  def detect!(files, %{baseline: path} = config, cache) do
    case Native.detect_clones(files, Config.for_native(config), path && read!(path), cache) do
      {:ok, found} ->
        found

      {:error, cause} ->
        raise ArgumentError, "#{path} is no baseline that this Homolog reads: #{cause}"
    end
  end

  @doc "Accepts every clone in `files`. The old baseline stays whole until the new one is."
  @spec update!([reference()], Config.t()) :: :ok
  def update!(files, %{baseline: path} = config) do
    _ = File.mkdir_p(Path.dirname(path))

    with {:error, error} <-
           Writer.write(path, [Native.make_baseline(files, Config.for_native(config)), ?\n]),
         do: raise(%{error | file: path})
  end

  defp read!(path) do
    with {:ok, bytes} <- Reader.read_bytes(path, @max_bytes),
         {:ok, text} <- Reader.decode(bytes) do
      text
    else
      {:error, error} ->
        hint = if File.exists?(path), do: "", else: ". mix clones --update-baseline writes it"
        raise ArgumentError, "the baseline #{Exception.message(%{error | file: path})}#{hint}"
    end
  end
end
