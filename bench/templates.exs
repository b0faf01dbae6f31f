# Holds the tokenizer of templates against LiveView's on real projects, and times a line of template
# against a line of Elixir.
Code.require_file("support/timing.exs", __DIR__)

defmodule Bench.Templates do
  alias Bench.Timing
  alias Homolog.Native
  alias Homolog.Source.Parser

  @usage "mix run bench/templates.exs [--live-view EBIN] FOLDER..."
  @rounds 25
  @kinds [expr: :expression, start_expr: :start, middle_expr: :middle, end_expr: :end]

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [live_view: :string])
    if folders == [], do: Mix.raise("usage: #{@usage}")
    IO.puts(Timing.machine())

    if ebin = options[:live_view] do
      Code.prepend_path(ebin)
      Enum.each(folders, &agree/1)
    end

    time(folders)
  end

  defp agree(folder) do
    results =
      for path <- Path.wildcard(Path.join(folder, "**/*.{ex,exs,heex}")),
          {theirs, ours} <- both(path, File.read!(path)),
          do: {path, theirs, ours}

    {same, other} = Enum.split_with(results, fn {_path, theirs, ours} -> theirs == ours end)
    tokens = same |> Enum.map(&length(elem(&1, 1) || [])) |> Enum.sum()
    faults = for %{message: "in a template" <> _} = it <- scan([folder]).skipped, do: it

    IO.puts(
      "#{folder}: #{length(results)} templates, #{length(faults)} that do not parse, " <>
        "#{length(same)} that agree on all their #{tokens} tokens"
    )

    for error <- faults, do: IO.puts("  " <> Exception.message(error))

    for {path, theirs, ours} <- other do
      first = Enum.find(Enum.zip(theirs || [], ours || []), fn {left, right} -> left != right end)
      IO.puts("  #{path}: #{inspect(first || [refused: theirs == nil, fault: ours == nil])}")
    end
  end

  defp both(path, file) do
    {templates, ast} =
      if Path.extname(path) == ".heex",
        do: {[{file, [line: 1]}], :heex},
        else: {sigils(file), with({:ok, ast} <- Parser.for_scan(file), do: ast)}

    if templates == [] do
      []
    else
      {:ok, ours} = Native.template_tokens(file, ast, Parser.quirks())
      true = length(ours) == length(templates)
      Enum.zip(Enum.map(templates, &by_live_view/1), ours)
    end
  end

  defp sigils(file) do
    for {:ok, ast} <- [Parser.plain(file)],
        {:sigil_H, at, [{:<<>>, heredoc, [text]}, _modifiers]} <- Macro.prewalker(ast) do
      case heredoc[:indentation] do
        nil -> {text, line: at[:line], column: at[:column] + byte_size(~S(~H"))}
        indentation -> {text, line: at[:line] + 1, indentation: indentation}
      end
    end
  end

  # EEx finds its own tags, and LiveView's tokenizer reads the text between them.
  defp by_live_view({text, start}) do
    tokenizer = Enum.find(tokenizers(), &Code.ensure_loaded?/1)
    state = tokenizer.init(start[:indentation] || 0, "nofile", text, Phoenix.LiveView.HTMLEngine)
    {:ok, parts} = EEx.tokenize(text, start)

    {tokens, _mode} =
      Enum.reduce(parts, {[], {:text, :enabled}}, fn
        {:text, text, at}, {tokens, mode} ->
          tokenizer.tokenize(to_string(text), Map.to_list(at), tokens, mode, state)

        part, {tokens, mode} ->
          {[{:eex, part} | tokens], mode}
      end)

    tokens |> Enum.reverse() |> Enum.flat_map(&describe/1) |> Enum.reject(&blank?/1)
  rescue
    _refusal -> nil
  end

  defp tokenizers, do: [Phoenix.LiveView.TagEngine.Tokenizer, Phoenix.LiveView.Tokenizer]

  defp describe({:eex, {kind, _marker, code, at}}),
    do: [{@kinds[kind], to_string(code), place(at)}]

  defp describe({:eex, _comment_or_end}), do: []
  defp describe({:text, _text, _at}), do: []
  defp describe({:body_expr, code, at}), do: [{:expression, code, place(at)}]
  defp describe({:close, _type, name, at}), do: [{:close, at[:tag_name] || name, place(at)}]

  defp describe({_type, _name, attributes, at}) do
    tag = {if(at[:closing], do: :empty, else: :open), at.tag_name, place(at)}
    [tag | Enum.flat_map(attributes, &attribute/1)]
  end

  # LiveView places a spread after its brace.
  defp attribute({:root, value, at}), do: attribute({"", value, %{at | column: at.column - 1}})

  defp attribute({name, value, at}) do
    [
      {:attribute, name, place(at)}
      | case value do
          nil -> []
          {:expr, code, start} -> [{:value, code, place(start)}]
          {:string, text, %{delimiter: it}} -> [{:quoted, <<it, text::binary, it>>, place(at)}]
        end
    ]
  end

  defp place(at), do: {at.line, at.column}

  # Homolog takes code that is only a comment for a comment.
  defp blank?({kind, code, _place}), do: kind == :expression and code =~ ~r/\A(\s|#.*)*\z/

  # The templates' time is what a scan takes longer with them.
  defp time(folders) do
    jobs = for templates <- [false, true], do: fn -> scan(folders, templates: templates) end
    times = for _ <- 1..@rounds, do: Enum.map(jobs, &elem(:timer.tc(&1), 0))
    [without, with] = Enum.zip_with(times, &Timing.quartile/1)

    %{files: files, stats: %{lines: all}} = scan(folders)
    markup = files |> Enum.map(&template_lines/1) |> Enum.sum()
    {elixir, template} = {without / (all - markup), (with - without) / markup}

    for {name, lines, time} <- [{"Elixir", all - markup, elixir}, {"templates", markup, template}] do
      :io.format("~-10ts ~8b lines ~6.2f microseconds each ~6.2f~n", [
        name,
        lines,
        time,
        time / elixir
      ])
    end
  end

  defp template_lines({path, lines}) do
    count = fn {text, _start} -> length(:binary.matches(text, "\n")) end

    if Path.extname(path) == ".heex",
      do: lines,
      else: path |> File.read!() |> sigils() |> Enum.map(count) |> Enum.sum()
  end

  defp scan(folders, options \\ []),
    do: Homolog.Clones.analyze(folders, [config: false, cache: false, suggest: false] ++ options)
end

Bench.Templates.run(System.argv())
