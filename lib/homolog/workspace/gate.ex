defmodule Homolog.Workspace.Gate do
  @moduledoc false
  # Fetches what decides whether a clone is reported: the baseline, and the files at a merge base.

  alias Homolog.Clones.Config
  alias Homolog.{Files, Native}
  alias Homolog.Source.{Reader, Writer}
  alias Homolog.Workspace.{Batch, Changes, Since}

  @max_bytes 256 * 1024 * 1024

  @doc """
  Applies `batch` with today's gate. Raises `ArgumentError`, and then applies nothing. Takes
  `changes: true` to return them, and `baseline: text` to use in place of the file.
  """
  @spec apply!(reference(), reference(), Config.t(), Files.scope(), keyword()) ::
          Changes.t() | nil
  def apply!(state, batch, %{baseline: path, since: ref} = config, scope, options) do
    baseline = options[:baseline] || (path && read!(path, scope.folder))

    edits =
      if ref,
        do: Since.edits!(state, batch, scope, ref),
        else: last_commit(state, batch, config, scope)

    base = edits && Batch.read(Native.batch_of_base(state, edits))

    checked!(
      Native.apply_batch(
        state,
        batch,
        {baseline, config.root, base, ref == nil},
        options[:changes] == true
      ),
      path
    )
  end

  # An editor shows drift where there is a commit to compare with, and does without elsewhere.
  defp last_commit(state, batch, config, scope) do
    if config[:drift_from_head], do: Since.edits!(state, batch, scope, "HEAD")
  rescue
    ArgumentError -> nil
  end

  @doc "The text of the baseline once it accepts every clone, or `only` the one with that id."
  @spec updated!(reference(), Config.t(), Files.scope(), String.t() | nil) :: String.t()
  def updated!(state, %{baseline: path, root: root}, scope, only) do
    old = if File.exists?(Path.absname(path, scope.folder)), do: read!(path, scope.folder)
    # An empty file has nothing to lose.
    old = if old && String.trim(old) != "", do: old
    checked!(Native.make_baseline(state, old, root, only), path)
  end

  @doc "The old baseline stays whole until the new one is."
  @spec write!(Path.t(), String.t()) :: :ok
  def write!(path, text) do
    _ = File.mkdir_p(Path.dirname(path))
    with {:error, error} <- Writer.write(path, [text, ?\n]), do: raise(%{error | file: path})
  end

  defp checked!({:ok, value}, _path), do: value

  defp checked!({:error, cause}, path),
    do: raise(ArgumentError, "#{path} is no baseline that this Homolog reads: #{cause}")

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
