defmodule Homolog.Git do
  @moduledoc false
  # Reads a repository through git's plumbing, whose output no setting changes.

  # Git sets some of these for a hook. Each would make it look elsewhere than in the given folder.
  @redirections ~w(GIT_DIR GIT_WORK_TREE GIT_COMMON_DIR GIT_INDEX_FILE GIT_PREFIX GIT_NAMESPACE
                   GIT_OBJECT_DIRECTORY GIT_ALTERNATE_OBJECT_DIRECTORIES GIT_GRAFT_FILE
                   GIT_SHALLOW_FILE GIT_IMPLICIT_WORK_TREE GIT_TRACE GIT_TRACE_PACKET)
  @options ~w(--no-replace-objects -c core.warnAmbiguousRefs=false)

  @last_line "/ that is all /\n"

  @typedoc "A path from the top of its repository, what it is, and the id of its object."
  @type entry :: {Path.t(), :file | :link | :submodule, String.t()}

  @doc "What `git` prints for `arguments` in `folder`, without its last line end. `nil` if it fails."
  @spec ask(Path.t(), [String.t()]) :: binary() | nil
  def ask(folder, arguments) do
    port = open(folder, arguments)

    with output when is_binary(output) <- rest(port, []),
         do: String.replace_suffix(output, "\n", "")
  end

  @doc "What a command prints for `lines` on its input. It must repeat a line that is no object's id."
  @spec converse(Path.t(), [String.t()], [String.t()]) :: binary() | nil
  def converse(folder, arguments, lines) do
    port = open(folder, arguments)

    # A port cannot close its input alone, so a last line tells where the answer ends.
    try do
      Port.command(port, [Enum.map(lines, &[&1, ?\n]), @last_line])
      until_last_line(port, "")
    after
      close(port)
    end
  end

  defp until_last_line(port, output) do
    cond do
      output == @last_line ->
        ""

      String.ends_with?(output, <<0>> <> @last_line) ->
        String.replace_suffix(output, @last_line, "")

      is_binary(more = more(port)) ->
        until_last_line(port, output <> more)

      true ->
        nil
    end
  end

  @doc "The nearest folder at or above `folder` that has a `.git`, or `nil`. It starts no program."
  @spec top(Path.t()) :: Path.t() | nil
  def top(folder) do
    cond do
      File.exists?(Path.join(folder, ".git")) -> folder
      Path.dirname(folder) == folder -> nil
      true -> top(Path.dirname(folder))
    end
  end

  @doc "Whether the repository lacks its older commits."
  @spec shallow?(Path.t()) :: boolean()
  def shallow?(folder), do: ask(folder, ~w(rev-parse --is-shallow-repository)) == "true"

  @doc "The id of the commit that `ref` names, or `nil`."
  @spec commit(Path.t(), String.t()) :: String.t() | nil
  def commit(_folder, "-" <> _option), do: nil

  def commit(folder, ref),
    do: ask(folder, ["rev-parse", "--verify", "--quiet", ref <> "^{commit}"])

  @doc "All that `commit` holds, or `nil` if the repository lacks it."
  @spec tree(Path.t(), String.t()) :: [entry()] | nil
  def tree(folder, commit) do
    with listing when is_binary(listing) <- ask(folder, ~w(ls-tree -r -z --full-tree) ++ [commit]) do
      for line <- :binary.split(listing, <<0>>, [:global, :trim_all]) do
        [about, path] = :binary.split(line, "\t")
        [mode, _type, id] = :binary.split(about, " ", [:global])
        {path, kind(mode), id}
      end
    end
  end

  defp kind("120000"), do: :link
  defp kind("160000"), do: :submodule
  defp kind(_regular), do: :file

  @doc "The bytes of each blob in `ids`, or `nil` for one that the repository lacks."
  @spec blobs(Path.t(), [String.t()]) :: [binary() | nil]
  def blobs(_folder, []), do: []

  def blobs(folder, ids) do
    port = open(folder, ~w(cat-file --batch))

    try do
      Port.command(port, Enum.map(ids, &[&1, ?\n]))
      {blobs, _rest} = Enum.map_reduce(ids, "", fn _id, buffer -> blob(port, buffer) end)
      blobs
    after
      close(port)
    end
  end

  defp blob(_port, :ended), do: {nil, :ended}

  defp blob(port, buffer) do
    with [header, rest] <- :binary.split(buffer, "\n"),
         {_, [_id, _type, size]} <- {rest, String.split(header)} do
      body(port, [rest], byte_size(rest), String.to_integer(size))
    else
      [_incomplete] ->
        with more when is_binary(more) <- more(port),
             do: blob(port, buffer <> more),
             else: (_ -> {nil, :ended})

      {rest, _missing} ->
        {nil, rest}
    end
  end

  defp body(_port, parts, count, size) when count > size do
    bytes = with([only] <- parts, do: only, else: (_ -> IO.iodata_to_binary(parts)))
    {blob, <<?\n, rest::binary>>} = :erlang.split_binary(bytes, size)
    {blob, rest}
  end

  defp body(port, parts, count, size) do
    case more(port) do
      more when is_binary(more) -> body(port, [parts, more], count + byte_size(more), size)
      _status -> {nil, :ended}
    end
  end

  # The folder is an argument and not the port's own, so that its name is never re-encoded.
  defp open(folder, arguments) do
    git = System.find_executable("git") || raise(ArgumentError, "git is not installed")
    env = for name <- @redirections, do: {to_charlist(name), false}
    arguments = ["-C", folder | @options] ++ arguments
    Port.open({:spawn_executable, git}, [:binary, :exit_status, :hide, args: arguments, env: env])
  end

  defp more(port) do
    receive do
      {^port, {:data, bytes}} -> bytes
      {^port, {:exit_status, status}} -> status
    end
  end

  defp rest(port, output) do
    case more(port) do
      bytes when is_binary(bytes) -> rest(port, [output, bytes])
      status -> with :ok <- close(port), do: if(status == 0, do: IO.iodata_to_binary(output))
    end
  end

  # A caller that traps exits must not be left a message of the port.
  defp close(port) do
    Process.unlink(port)
    send(port, {self(), :close})
    monitor = Port.monitor(port)
    receive do: ({:DOWN, ^monitor, _, _, _} -> flush(port))
  end

  defp flush(port) do
    receive do
      {^port, _message} -> flush(port)
      {:EXIT, ^port, _reason} -> flush(port)
    after
      0 -> :ok
    end
  end
end
