# Converts every file of some language in a folder, prints it, and converts that again.
#
#     mix run bench/languages.exs python=FOLDER ruby=FOLDER ... [--verbose] [--print-to FOLDER]
#
# `--verbose` names the files that fail, and the commonest native syntax. `--print-to` keeps what
# was printed, for the language's own tools to check.

defmodule Bench.Languages do
  alias Homolog.Meta.{AST, Builder}
  alias Homolog.{Languages, Native}

  @rounds 5

  def run(language, folder, options) do
    paths =
      Path.wildcard(
        Path.join(folder, "**/*{#{Enum.join(Languages.extensions([language]), ",")}}")
      )

    files = for path <- paths, File.regular?(path), do: {path, File.read!(path)}

    results =
      files
      |> Task.async_stream(&check(&1, language, folder, options), timeout: :infinity)
      |> Enum.map(fn {:ok, result} -> result end)

    {rejected, taken} = Enum.split_with(results, & &1[:rejected])
    sum = fn key -> taken |> Enum.map(& &1[key]) |> Enum.sum() end
    count = fn key -> Enum.count(taken, & &1[key]) end
    percent = &"#{Float.round(100 * &1 / &2, 1)}%"
    if options[:verbose], do: explain(results, taken)
    texts = for {{_path, text}, result} <- Enum.zip(files, results), !result[:rejected], do: text

    cells = [
      language,
      length(files),
      length(rejected),
      count.(:conforms),
      "#{count.(:survives)} (#{percent.(count.(:survives), length(taken))})",
      percent.(sum.(:native_nodes), sum.(:nodes)),
      percent.(sum.(:native_text), sum.(:bytes)),
      percent.(sum.(:native_span), sum.(:bytes)),
      time_against_parse(Enum.filter(texts, &String.valid?/1), language)
    ]

    IO.puts("| #{Enum.join(cells, " | ")} |")
  end

  defp check({path, text}, language, folder, options) do
    case Builder.from_file(path) do
      {:error, error} ->
        %{rejected: true, problem: Exception.message(error)}

      {:ok, document} ->
        nodes = AST.nodes(document.ast)
        natives = Enum.filter(nodes, &match?({:language_specific, _, _}, &1))
        {printed, problem} = round_trip(document)

        if printed && options[:print_to] do
          target = Path.join([options[:print_to], "#{language}", Path.relative_to(path, folder)])
          File.mkdir_p!(Path.dirname(target))
          File.write!(target, printed <> "\n")
        end

        %{
          conforms: AST.conforms?(document.ast),
          survives: problem == nil,
          problem: problem && "#{path}: #{problem}",
          nodes: length(nodes),
          native_nodes: length(natives),
          hints: Enum.map(natives, &AST.get_meta(&1, :hint)),
          bytes: byte_size(text),
          native_text: natives |> Enum.map(&own_bytes/1) |> Enum.sum(),
          native_span: covered_bytes(natives, text)
        }
    end
  end

  defp round_trip(document) do
    with {:ok, printed} <- Builder.to_source(document),
         {:ok, again} <- Builder.from_source(printed, document.language) do
      comments = &Enum.count(AST.nodes(&1.ast), fn node -> match?({:comment, _, _}, node) end)

      cond do
        not AST.equivalent?(document.ast, again.ast) -> {printed, difference(document, again)}
        comments.(again) < comments.(document) -> {printed, "a comment is lost"}
        true -> {printed, nil}
      end
    else
      {:error, error} -> {nil, String.slice(Exception.message(error), 0, 300)}
    end
  end

  defp difference(document, again) do
    outline = fn %{ast: ast} ->
      for {type, meta, last} <- AST.nodes(ast), type not in [:comment, :block] do
        value = if is_list(last), do: Enum.filter(last, &is_binary/1), else: last
        value = if is_tuple(value), do: [], else: value
        {{type, Keyword.take(meta, [:name, :operator, :kind, :hint, :form]), value}, meta[:line]}
      end
    end

    pairs = Enum.zip(outline.(document), outline.(again))
    first = Enum.find(pairs, fn {left, right} -> elem(left, 0) != elem(right, 0) end)
    "differs: #{inspect(first, printable_limit: 60)}"
  end

  # The text that a native node keeps, without the MetaAST inside it.
  defp own_bytes({_, _, {:|, _, _}}), do: 1

  defp own_bytes({_, _, parts}),
    do: parts |> List.wrap() |> Enum.filter(&is_binary/1) |> IO.iodata_length()

  # From the start of each native node to its end, with all that is inside it.
  defp covered_bytes(natives, text) do
    lines =
      text
      |> String.split("\n")
      |> Enum.scan({0, ""}, fn line, {start, above} ->
        {start + byte_size(above), line <> "\n"}
      end)
      |> List.to_tuple()

    offset = fn line, column ->
      {start, text} = elem(lines, line - 1)
      start + IO.iodata_length(Enum.take(String.codepoints(text), column - 1))
    end

    natives
    |> Enum.map(fn {_, at, _} ->
      {offset.(at[:line], at[:col]), offset.(at[:end_line], at[:end_col])}
    end)
    |> Enum.sort()
    |> Enum.reduce({0, 0}, fn {start, stop}, {total, reached} ->
      {total + max(stop - max(start, reached), 0), max(stop, reached)}
    end)
    |> elem(0)
  end

  # Each file in a process of its own, as a scan does it. The conversion includes its parse.
  defp time_against_parse(texts, language) do
    time = &Task.await(Task.async(fn -> elem(:timer.tc(&1), 0) end), :infinity)

    best = fn text ->
      parse = fn -> Native.grammar_parses("#{language}", text) end
      convert = fn -> Builder.from_source!(text, language) end
      Enum.zip_with(for(_ <- 1..@rounds, do: [time.(parse), time.(convert)]), &Enum.min/1)
    end

    [parse, conversion] = texts |> Enum.map(best) |> Enum.zip_with(&Enum.sum/1)
    Float.round(conversion / parse, 2)
  end

  defp explain(results, taken) do
    for %{problem: problem} when problem != nil <- results, do: IO.puts(:stderr, problem)

    hints =
      taken |> Enum.flat_map(& &1.hints) |> Enum.frequencies() |> Enum.sort_by(&(-elem(&1, 1)))

    IO.puts(:stderr, inspect(hints, limit: :infinity))
  end
end

{options, arguments} =
  OptionParser.parse!(System.argv(), strict: [verbose: :boolean, print_to: :string])

IO.puts("""
| Language | Files | Rejected | Conform | Round trip | Native nodes | Native text | Native spans | Time |
|---|---|---|---|---|---|---|---|---|\
""")

for argument <- arguments do
  [language, folder] = String.split(argument, "=", parts: 2)
  Bench.Languages.run(Enum.find(Homolog.Languages.all(), &("#{&1}" == language)), folder, options)
end
