defmodule Homolog.Source.Writer do
  @moduledoc false
  # The one place where a user's file is replaced.

  alias Homolog.{Error, Paths}

  @max_links 40

  @doc """
  Replaces the file at `path`, whose bytes were `original`, with `text` in the same encoding.
  A reader sees the old file or the new one, never a part. The error lacks its `:file`.
  """
  @spec replace(Path.t(), binary(), String.t()) :: :ok | {:error, Error.t()}
  def replace(path, original, text),
    do: put(path, encode(text, original), &with({:ok, ^original} <- File.read(&1), do: :ok))

  @doc "The same for a file of Homolog's own, which need not exist."
  @spec write(Path.t(), iodata()) :: :ok | {:error, Error.t()}
  def write(path, bytes), do: put(path, bytes, fn _target -> :ok end)

  defp put(path, bytes, check) do
    target = follow(path, @max_links)
    name = ".homolog-#{System.pid()}-#{System.unique_integer([:positive])}"
    temporary = Path.join(Path.dirname(target), name)

    with :ok <- File.write(temporary, "", [:exclusive]),
         :ok <- copy_permissions(File.stat(target), temporary),
         :ok <- File.write(temporary, bytes, [:sync]),
         :ok <- check.(target),
         :ok <- File.rename(temporary, target) do
      :ok
    else
      failure ->
        _ = File.rm(temporary)
        {:error, %Error{reason: :unwritable, message: describe(failure)}}
    end
  end

  defp copy_permissions({:ok, %File.Stat{type: :regular, access: :read_write} = stat}, temporary) do
    # Only the superuser may give a file away, and nobody else needs to.
    _ = :file.change_owner(temporary, stat.uid, stat.gid)
    File.chmod(temporary, stat.mode)
  end

  defp copy_permissions({:error, :enoent}, _temporary), do: :ok
  defp copy_permissions(refusal, _temporary), do: refusal

  defp describe({:ok, %File.Stat{}}), do: "cannot be written: it is read-only, or no file"
  defp describe({:ok, _bytes}), do: "it changed after it was read. Run the command again"
  defp describe({:error, reason}), do: "cannot be written: #{:file.format_error(reason)}"

  defp encode(text, original) do
    case :unicode.bom_to_encoding(original) do
      {_latin1, 0} ->
        text

      {encoding, size} ->
        [binary_part(original, 0, size), :unicode.characters_to_binary(text, :utf8, encoding)]
    end
  end

  # Renaming onto a link would put a file in its place.
  defp follow(path, links_left) do
    case File.read_link(path) do
      {:ok, target} when links_left > 0 ->
        folder = Path.dirname(Path.absname(path, Paths.working_folder()))
        follow(Path.absname(Paths.from_vm(target), folder), links_left - 1)

      _ ->
        path
    end
  end
end
