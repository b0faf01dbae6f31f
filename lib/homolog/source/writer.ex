defmodule Homolog.Source.Writer do
  @moduledoc false
  # The one place where a user's source file is replaced.

  alias Homolog.Error

  @max_links 40

  @doc """
  Replaces the file at `path`, whose bytes were `original`, with `text` in the same encoding.
  A reader sees the old file or the new one, never a part. The error lacks its `:file`.
  """
  @spec replace(Path.t(), binary(), String.t()) :: :ok | {:error, Error.t()}
  def replace(path, original, text) do
    target = follow(path, @max_links)

    temporary =
      Path.join(
        Path.dirname(target),
        ".homolog-#{System.pid()}-#{System.unique_integer([:positive])}"
      )

    with {:ok, %File.Stat{access: :read_write} = stat} <- File.stat(target),
         :ok <- File.write(temporary, "", [:exclusive]),
         :ok <- File.chmod(temporary, stat.mode),
         :ok <- File.write(temporary, encode(text, original), [:sync]),
         # Only the superuser may give a file away, and nobody else needs to.
         _ = :file.change_owner(temporary, stat.uid, stat.gid),
         {:ok, ^original} <- File.read(target),
         :ok <- File.rename(temporary, target) do
      :ok
    else
      failure ->
        _ = File.rm(temporary)
        {:error, %Error{reason: :unwritable, message: describe(failure)}}
    end
  end

  defp describe({:ok, %File.Stat{}}), do: "cannot be written: it is read-only"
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
        follow(Path.absname(target, Path.dirname(Path.absname(path))), links_left - 1)

      _ ->
        path
    end
  end
end
