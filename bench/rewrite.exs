# Rewrites every file in the given folders by many rules, in memory, and checks each result.
for file <- ~w(corpus timing), do: Code.require_file("support/#{file}.exs", __DIR__)

defmodule Bench.Rewrite do
  alias Bench.{Corpus, Timing}
  alias Homolog.Rewrite
  alias Homolog.Rewrite.{Passes, Text}
  alias Homolog.Source

  # Most make no sense. They are here to move all kinds of code into all kinds of place.
  @rules [
    {"Keyword.get(list, key, default)", "Map.get(Map.new(list), key, default)"},
    {"Enum.map(list, fn x -> body end)", "for x <- list, do: body"},
    {"Enum.reduce(list, first, f)", "List.foldl(list, first, f)"},
    {"Enum.map(list, f)", "Enum.to_list(Stream.map(list, &f.(&1)))"},
    {"Map.put(map, key, value)", "%{map | key => value}"},
    {"if(test, do: yes, else: no)", "case test do\n  false -> no\n  _ -> yes\nend"},
    {"if(test, do: yes)", "test && yes"},
    {"case(value, block)", "switch(block, value)"},
    {"{:error, reason}", "error(reason)"},
    {"{:ok, value}", "-value"},
    {"a == b", "not (b != a)"},
    {"a || b", "either b, a"},
    {"a ++ b", "first = a\nconcat(first, b)"},
    {"x in list", "if list do x end"},
    {"is_nil(x)", "x.nil?"},
    {"inspect(x)", "\"<\#{x}>\""},
    {"raise(error, options)", "options[error]"},
    {"map[key]", "key |> fetch(map)"},
    {"[head | tail]", "head..tail//2"},
    {":error", ":\"no good\""},
    {"nil", "&none/0"},
    {"x = value; x", "value"}
  ]

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [failures: :boolean])

    files =
      folders
      |> Corpus.folders!("mix run bench/rewrite.exs [--failures] FOLDER...")
      |> Corpus.parsed()

    IO.puts("#{length(files)} files, #{length(@rules)} rules; #{Timing.machine()}")

    rules =
      for {pattern, replacement} <- @rules, do: Rewrite.rule!(pattern, replacement, name: pattern)

    results =
      files
      |> Task.async_stream(fn {path, source, _} -> Enum.map(rules, &check(path, source, &1)) end,
        timeout: :infinity
      )
      |> Enum.flat_map(&elem(&1, 1))

    sum = fn key -> results |> Enum.map(&(&1[key] || 0)) |> Enum.sum() end
    failures = for %{failure: failure} <- results, failure, do: failure
    IO.puts("#{sum.(:count)} matches replaced, #{sum.(:left_alone)} left alone")

    IO.puts(
      "#{length(failures)} of #{Enum.count(results, &(&1[:count] != 0))} rewritten files are wrong or refused"
    )

    if options[:failures], do: Enum.each(failures, &IO.puts/1)
  end

  defp check(path, source, rule) do
    case Text.rewrite(source, [rule], Passes.options!([])) do
      {:ok, %{text: text} = result} ->
        fault = text != source && fault(source, text, rule)

        %{
          count: result.count,
          left_alone: length(result.left_alone),
          failure: fault && "#{path}: #{rule.name}: #{fault}"
        }

      {:error, error} ->
        %{failure: "#{path}: #{rule.name}: #{Exception.message(error)}"}
    end
  end

  defp fault(old, new, rule) do
    cond do
      comments(old) != comments(new) -> "the comments changed"
      not only_between?(new, unmatched(old, rule)) -> "text outside the matches changed"
      true -> nil
    end
  end

  defp comments(source) do
    {:ok, _ast, comments} = Homolog.Source.Parser.with_comments(source, [])
    comments |> Enum.map(& &1.text) |> Enum.sort()
  end

  # The stretches of text around the outermost matches.
  defp unmatched(source, rule) do
    outermost =
      Enum.reduce(Rewrite.search!(source, rule), [], fn
        %{range: range}, [last | rest] when range.start < last.end ->
          [%{last | end: max(last.end, range.end)} | rest]

        %{range: range}, ranges ->
          [range | ranges]
      end)

    source
    |> Source.patch_string!(for range <- outermost, do: %{range: range, change: "\0"})
    |> String.split("\0")
  end

  defp only_between?(text, [first | rest]),
    do:
      String.starts_with?(text, first) and follows?(String.replace_prefix(text, first, ""), rest)

  defp follows?(text, [last]), do: String.ends_with?(text, last)

  defp follows?(text, [next | rest]) do
    case :binary.split(text, next) do
      [_replaced, text] -> follows?(text, rest)
      [_] -> false
    end
  end
end

Bench.Rewrite.run(System.argv())
