defmodule Homolog.Workspace.Gate do
  @moduledoc false
  # Fetches what decides whether a clone is reported: the baseline, and the lines changed since a ref.

  alias Homolog.Clones.Config
  alias Homolog.{Files, Native}
  alias Homolog.Source.{Reader, Writer}
  alias Homolog.Workspace.{Changes, Since}

  @max_bytes 256 * 1024 * 1024

  @doc "Applies `batch` with today's gate. Raises `ArgumentError`, and then applies nothing."
  @spec apply!(reference(), reference(), Config.t(), Files.scope(), boolean()) ::
          Changes.t() | nil
  def apply!(state, batch, %{baseline: path, since: ref}, scope, wants_changes?) do
    gate = {path && read!(path, scope.folder), ref && Since.changed_lines!(scope, ref)}

    case Native.apply_batch(state, batch, gate, wants_changes?) do
      {:ok, changes} ->
        changes

      {:error, cause} ->
        raise ArgumentError, "#{path} is no baseline that this Homolog reads: #{cause}"
    end
  end

  @doc "Accepts every clone there is. The old baseline stays whole until the new one is."
  @spec write_baseline!(reference(), Path.t()) :: :ok
  def write_baseline!(state, path) do
    _ = File.mkdir_p(Path.dirname(path))

    with {:error, error} <- Writer.write(path, [Native.make_baseline(state), ?\n]),
         do: raise(%{error | file: path})
  end

  defp read!(path, folder) do
    absolute = Path.absname(path, folder)

    with {:ok, bytes} <- Reader.read_bytes(absolute, @max_bytes),
         {:ok, text} <- Reader.decode(bytes) do
      text
    else
      {:error, error} ->
        hint = if File.exists?(absolute), do: "", else: ". mix clones --update-baseline writes it"
        raise ArgumentError, "the baseline #{Exception.message(%{error | file: path})}#{hint}"
    end
  end
end
