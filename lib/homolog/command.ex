defmodule Homolog.Command do
  @moduledoc false
  # What the Mix tasks share: flags, messages on stderr and exit statuses.

  alias Homolog.{Error, Options, Paths, Terminal}

  @progress_interval_ms 1_000
  @bar_width 30

  @doc """
  Runs `job`, which returns the exit status. An `ArgumentError` or a `Homolog.Error` is
  printed and gives status 2. Any status but 0 exits, which also stops a Mix alias.
  """
  @spec run((() -> 0..2)) :: :ok
  def run(job) do
    case in_utf8(fn -> status(job) end) do
      0 -> :ok
      status -> exit({:shutdown, status})
    end
  end

  # Under LANG=C, OTP 26 and later would print `ü` as one byte and `漢` as `\x{6F22}`, in JSON too.
  defp in_utf8(job) do
    narrow =
      for device <- [:standard_io, :standard_error],
          options = :io.getopts(device),
          is_list(options) and options[:encoding] == :latin1,
          do: device

    Enum.each(narrow, &:io.setopts(&1, encoding: :unicode))

    try do
      job.()
    after
      Enum.each(narrow, &:io.setopts(&1, encoding: :latin1))
    end
  end

  defp status(job) do
    job.()
  rescue
    error in [ArgumentError, Error] ->
      say("error: " <> Exception.message(error))
      2

    # Left alone it would end in status 1, which means that the code has clones.
    error ->
      say(Exception.format(:error, error, __STACKTRACE__))
      2
  end

  @doc "`OptionParser.parse/2` in strict mode. A wrong flag raises `ArgumentError`."
  @spec parse!([String.t()], keyword(), keyword()) :: {keyword(), [String.t()]}
  def parse!(arguments, switches, aliases \\ []) do
    case arguments
         |> Enum.map(&Paths.from_vm/1)
         |> OptionParser.parse(strict: switches, aliases: aliases) do
      {options, rest, []} ->
        {options, rest}

      {_options, _rest, [{given, value} | _]} ->
        types = Map.new(switches, fn {key, type} -> {Options.flag(key), type} end)
        short = Map.new(aliases, fn {letter, key} -> {"-#{letter}", Options.flag(key)} end)
        raise ArgumentError, complaint(short[given] || given, value, types)
    end
  end

  defp complaint("--no-" <> _ = flag, _value, types) when not is_map_key(types, flag) do
    negations = for {"--" <> name, :boolean} <- types, do: "--no-" <> name
    Options.unknown(flag, if(negations == [], do: Map.keys(types), else: negations))
  end

  defp complaint(flag, _value, types) when not is_map_key(types, flag),
    do: Options.unknown(flag, Map.keys(types))

  defp complaint(flag, nil, _types), do: "#{flag} needs a value"

  defp complaint(flag, value, types) do
    expected = %{integer: "a whole number", float: "a number", boolean: "no value"}
    Options.invalid(flag, value, Map.fetch!(expected, types[flag]))
  end

  @doc "Writes a report to stdout, or to a file. Raises `ArgumentError`."
  @spec write!(IO.chardata(), Path.t() | nil) :: :ok
  def write!(text, nil), do: IO.write(text)

  def write!(text, path) do
    _ = File.mkdir_p(Path.dirname(path))

    case File.write(path, text) do
      :ok ->
        say("Wrote #{path}")

      {:error, reason} ->
        raise ArgumentError, "cannot write #{path}: #{:file.format_error(reason)}"
    end
  end

  @doc "Prints to stderr, which leaves stdout to the report."
  @spec say(String.t()) :: :ok
  def say(message) do
    # A CI runner takes a line that starts with `::` for a command, and a file may be named so.
    inert = &(&1 |> Terminal.inert() |> String.replace(~r/\A(\s*)::/, "\\1./::"))
    IO.puts(:stderr, message |> String.split("\n") |> Enum.map_join("\n", inert))
  end

  @doc "Homolog's own version."
  @spec version() :: String.t()
  def version, do: unquote(Mix.Project.config()[:version])

  @doc "Names a file that was left out, and why."
  @spec say_skipped(Error.t()) :: :ok
  def say_skipped(%Error{} = error) do
    [cause | _hints] = String.split(error.message, "\n")
    say("#{Terminal.inert(Error.place(error))}: skipped: #{cause}")
  end

  @doc "A callback for a scan, which reports on stderr once a second, and so only on a long one."
  @spec progress() :: (non_neg_integer(), non_neg_integer() -> :ok)
  def progress do
    due? = clock(2 * @progress_interval_ms, @progress_interval_ms)

    fn done, total ->
      if due?.(),
        do: say("Read #{Terminal.number(done)} of #{Terminal.count(total, "file")}"),
        else: :ok
    end
  end

  @doc "The same with a bar, which a terminal draws in place and then clears."
  @spec progress_bar(String.t()) :: (non_neg_integer(), pos_integer() -> :ok)
  def progress_bar(noun) do
    in_place? = IO.ANSI.enabled?() and System.get_env("TERM") != "dumb"

    due? =
      if in_place?, do: clock(0, 100), else: clock(@progress_interval_ms, @progress_interval_ms)

    fn done, total ->
      filled = String.duplicate("#", div(done * @bar_width, total))

      bar =
        "[#{String.pad_trailing(filled, @bar_width)}] #{Terminal.number(done)} of #{Terminal.count(total, noun)}"

      cond do
        in_place? and done == total -> IO.write(:stderr, "\r\e[K")
        not due?.() -> :ok
        in_place? -> IO.write(:stderr, "\r" <> bar)
        true -> say(bar)
      end
    end
  end

  # Gives a function that is true once `first` milliseconds have passed, and then at each `interval`.
  defp clock(first, interval) do
    now = fn -> System.monotonic_time(:millisecond) end
    due = :atomics.new(1, [])
    :atomics.put(due, 1, now.() + first)
    fn -> now.() >= :atomics.get(due, 1) and :atomics.put(due, 1, now.() + interval) == :ok end
  end
end
