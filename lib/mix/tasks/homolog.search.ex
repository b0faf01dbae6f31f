defmodule Mix.Tasks.Homolog.Search do
  @shortdoc "Finds code by pattern"

  @moduledoc """
  Finds code by pattern, and shows what each of the pattern's variables took.

      mix homolog.search 'Enum.map(list, f) |> Enum.join(separator)' [PATHS]

  `Homolog.Rewrite` explains patterns. The files are those of `mix clones`. Put `--` before
  a pattern that starts with `-`.

  ## Options

    * `--format console|json` - defaults to `console`
  #{Homolog.Rewrite.CLI.docs()}
  ## Exit status

    * 0 - the search ran, with or without a match
    * 2 - it could not
  """

  use Mix.Task

  alias Homolog.{Command, Error, Native, Options, Terminal}
  alias Homolog.Rewrite.{CLI, Rule, Text}
  alias Homolog.Source.Reader

  @max_lines 8

  @impl true
  def run(arguments) do
    Command.run(fn ->
      case Command.parse!(arguments, [format: :string] ++ CLI.switches()) do
        {flags, [pattern | paths]} ->
          search(Error.unwrap!(Rule.for_search(pattern)), paths, flags)

        {_flags, []} ->
          raise ArgumentError, "usage: mix homolog.search PATTERN [PATHS]"
      end
    end)
  end

  defp search(rule, paths, flags) do
    format = Keyword.get(flags, :format, "console")

    unless format in ~w(console json),
      do: raise(ArgumentError, Options.invalid("--format", format, "console or json"))

    {files, skipped} =
      CLI.each_file!(
        paths,
        flags,
        &with({:ok, text} <- Reader.read(&1), do: Text.search(text, rule))
      )

    matches = for {file, matches} <- files, match <- matches, do: Map.put(match, :file, file)

    IO.write(
      if format == "json",
        do: json(matches, length(files), skipped),
        else: console(matches, length(files), flags)
    )

    CLI.status(0, skipped, flags)
  end

  defp json(matches, files, skipped) do
    matches =
      for %{range: {line, column, end_line, end_column}} = match <- matches do
        [file: match.file, line: line, column: column, end_line: end_line, end_column: end_column] ++
          [
            source: match.source,
            bindings: if(match.bindings == [], do: %{}, else: match.bindings)
          ]
      end

    document = [
      schema_version: 1,
      stats: [files: files, matches: length(matches)],
      matches: matches,
      skipped:
        Enum.map(skipped, &[file: &1.file, line: &1.line, reason: &1.reason, message: &1.message])
    ]

    [Native.encode_json(document), ?\n]
  end

  defp console(matches, files, flags) do
    shown =
      for %{range: {line, column, _, _}} = match <- matches do
        bindings =
          for {name, text} <- match.bindings,
              do: lines("#{name} = #{text}", "    ", :faint, flags)

        [
          Terminal.paint("#{match.file}:#{line}:#{column}", :cyan, flags[:color]),
          ?\n,
          lines(match.source, "  ", nil, flags),
          bindings,
          ?\n
        ]
      end

    [
      shown,
      Terminal.count(length(matches), "match", "matches"),
      " in ",
      Terminal.count(files, "file"),
      ?\n
    ]
  end

  # The first line has lost its margin, so the others lose theirs.
  defp lines(text, indent, color, flags) do
    {[first | later], cut} = text |> String.split(["\r\n", "\n"]) |> Enum.split(@max_lines)

    margins =
      for line <- later ++ cut,
          String.trim(line) != "",
          do: byte_size(line) - byte_size(String.trim_leading(line, " "))

    margin = String.duplicate(" ", Enum.min(margins, fn -> 0 end))

    later =
      Enum.map(later, &String.replace_prefix(&1, margin, "")) ++
        if(cut == [], do: [], else: ["..."])

    for line <- [first | later], do: [Terminal.paint(indent <> line, color, flags[:color]), ?\n]
  end
end
