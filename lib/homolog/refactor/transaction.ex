defmodule Homolog.Refactor.Transaction do
  @moduledoc false
  # Writes the files of a fix so that they can be taken back, also by a later run after a kill.
  #
  # Before any file changes, a journal in the working folder gets its old text and the digest of each
  # text that it may have from then on. The journal is the only state, and goes when the run ends.

  alias Homolog.Refactor.Draft
  alias Homolog.Source.{Reader, Writer}

  @journal ".homolog-journal"
  @version 1

  @doc "Whether a run has written files and not ended."
  @spec open?() :: boolean()
  def open?, do: File.exists?(@journal)

  @doc "Writes `drafts` and ends. Raises `ArgumentError`, with the files as they were, unless all went well."
  @spec commit!([Draft.t()]) :: :ok
  def commit!(drafts), do: run!(fn -> write!(drafts) end)

  @doc "Runs a `job` that calls `write!/1`. What it wrote stays if it returns, and is undone if it raises."
  @spec run!((() -> result)) :: result when result: term()
  def run!(job) do
    result = job.()
    _ = File.rm(@journal)
    result
  rescue
    error in ArgumentError ->
      reraise ArgumentError, "#{error.message}\n#{undo!()}", __STACKTRACE__
  end

  @doc "Gives `drafts` their texts, and each file of an earlier call its old one."
  @spec write!([Draft.t()]) :: :ok
  def write!(drafts) do
    known = read!()
    wanted = Map.new(drafts, &{&1.name, &1.text})

    entries =
      for entry <- Enum.uniq_by(known ++ Enum.map(drafts, &entry/1), & &1.name) do
        if state(entry) == :foreign,
          do:
            raise(
              ArgumentError,
              "#{entry.name}: it changed after it was read. Run the command again"
            )

        %{
          entry
          | digests: Enum.map(List.wrap(wanted[entry.name]), &:erlang.md5/1) ++ entry.digests
        }
      end

    if entries != [],
      do:
        check!(
          Writer.write(@journal, :erlang.term_to_binary({:homolog_journal, @version, entries})),
          @journal
        )

    Enum.each(entries, &check!(put(&1, wanted[&1.name]), &1.name))
  end

  defp entry(draft),
    do: %{
      name: draft.name,
      path: draft.path,
      original: draft.original,
      new?: draft.new?,
      digests: []
    }

  defp check!(:ok, _name), do: :ok
  defp check!({:error, error}, name), do: raise(ArgumentError, "#{name}: #{error.message}")

  @doc """
  Takes back what the journal has, and says so in a sentence. What someone has saved since is not
  overwritten: then nothing is taken back, and this raises if that leaves a fix half written.
  """
  @spec undo!() :: String.t()
  def undo! do
    entries = read!()
    states = Enum.group_by(entries, &state/1, & &1.name)
    names = &Enum.join(states[&1], ", ")

    sentence =
      case states do
        %{foreign: _, original: _, written: _} ->
          raise ArgumentError,
                "a fix is half written, and #{names.(:foreign)} changed since. It has reached " <>
                  "#{names.(:written)}. Put these in order, and then delete #{@journal}"

        %{foreign: _, written: _} ->
          "The fix was left in place, since #{names.(:foreign)} changed after it was written. " <>
            "It may not have been checked, so review it."

        _all_ours ->
          for entry <- Enum.reverse(entries),
              state(entry) == :written,
              do: check!(put(entry, nil), entry.name)

          "All files are as they were."
      end

    _ = File.rm(@journal)
    sentence
  end

  defp read! do
    case with({:ok, bytes} <- File.read(@journal), do: decode(bytes)) do
      {:error, :enoent} ->
        []

      {:homolog_journal, @version, entries} when is_list(entries) ->
        entries

      _other ->
        raise ArgumentError,
              "#{@journal} cannot be read. Check the files of the last --fix, and delete it"
    end
  end

  defp decode(bytes) do
    :erlang.binary_to_term(bytes, [:safe])
  rescue
    ArgumentError -> :damaged
  end

  defp state(%{new?: new?, original: original} = entry) do
    case Reader.read(entry.path) do
      {:ok, ^original} when not new? -> :original
      {:ok, text} -> if :erlang.md5(text) in entry.digests, do: :written, else: :foreign
      {:error, _} -> if new? and not File.exists?(entry.path), do: :original, else: :foreign
    end
  end

  # Without a text, the file becomes what it was.
  defp put(%{new?: true, path: path}, nil) do
    _ = File.rm(path)
    :ok
  end

  defp put(%{new?: true, path: path}, text) do
    _ = File.mkdir_p(Path.dirname(path))
    Writer.write(path, text)
  end

  defp put(%{path: path, original: original}, text) do
    with {:ok, bytes} <- Reader.read_bytes(path) do
      if Reader.decode(bytes) == {:ok, text || original},
        do: :ok,
        else: Writer.replace(path, bytes, text || original)
    end
  end
end
