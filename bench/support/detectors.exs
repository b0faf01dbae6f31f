defmodule Bench.Detectors do
  @moduledoc """
  Homolog and its peers, each as a name and a function from folders to findings. A finding has an
  `:id`, `:places` and `:markup?`, and they come in the order that the tool shows them in.
  """

  @doc "The flags that choose the detectors."
  def switches, do: [markup: :boolean, min_worth: :keep, jscpd: :string, ex_dna: :string]

  @doc "The same for a usage line."
  def usage, do: "[--markup] [--min-worth W]... [--jscpd COMMAND] [--ex-dna EBIN]"

  @doc "Homolog at each least worth that is given, or else with its defaults, and the peers."
  def chosen(options) do
    worths = for {:min_worth, text} <- options, do: elem(Float.parse(text), 0)
    own = for worth <- worths, do: {"Homolog, worth #{worth}", &homolog(&1, min_worth: worth)}

    if(own == [], do: [{"Homolog", &homolog(&1, [])}], else: own) ++
      for(
        {:jscpd, command} <- options,
        do: {"jscpd", &jscpd(&1, command, options[:markup] == true)}
      ) ++
      for {:ex_dna, ebin} <- options do
        Code.prepend_path(ebin)
        {"ExDNA", &ex_dna/1}
      end
  end

  @doc "Whether one finding covers half of the lines of each copy, which is a file and line numbers."
  def finds?(findings, copies) do
    Enum.any?(findings, fn %{places: places} ->
      Enum.all?(copies, fn {file, lines} ->
        Enum.any?(places, fn {other, range} ->
          other == file and 2 * Enum.count(lines, &(&1 in range)) >= Enum.count(lines)
        end)
      end)
    end)
  end

  defp homolog(folders, options) do
    report =
      Homolog.Clones.analyze(folders, [config: false, cache: false, suggest: false] ++ options)

    for clone <- Enum.sort_by(report.clones, & &1.rank) do
      %{
        id: clone.id,
        markup?: markup?(hd(clone.fragments)),
        places: for(it <- clone.fragments, do: place(it.file, it.line, it.end_line))
      }
    end
  end

  # Functions that are mostly templates count too.
  defp markup?(%{template: template?, source: source}) do
    in_sigils = for [sigil] <- Regex.scan(~r/~H""".*?"""/s, source), do: byte_size(sigil)
    template? or 2 * Enum.sum(in_sigils) > byte_size(source)
  end

  defp jscpd(folders, command, markup?) do
    output = Path.join(System.tmp_dir!(), "homolog-jscpd-#{System.pid()}")
    [program | flags] = OptionParser.split(command)

    formats =
      if markup?, do: "elixir,markup --formats-exts elixir:ex,exs;markup:heex", else: "elixir"

    flags = flags ++ ~w(--format #{formats} --absolute --reporters json --output) ++ [output]
    {_log, 0} = System.cmd(program, flags ++ folders)
    {:ok, report} = Homolog.Native.decode_json(File.read!(Path.join(output, "jscpd-report.json")))
    File.rm_rf!(output)

    for %{"firstFile" => first, "secondFile" => second} <- report["duplicates"] do
      finding(for it <- [first, second], do: place(it["name"], it["start"], it["end"]))
    end
  end

  defp ex_dna(folders) do
    for clone <- apply(ExDNA, :analyze, [[paths: folders, reporters: []]]).clones do
      finding(for it <- clone.fragments, do: ex_dna_place(it))
    end
  end

  # ExDNA gives a fragment's tree, where no literal and no `end` has a line. Printing tells its length.
  defp ex_dna_place(%{file: file, line: line, ast: ast}) do
    lines =
      for {_, meta, _} when is_list(meta) <- Macro.prewalker(ast), meta[:line], do: meta[:line]

    {first, last} = Enum.min_max(if lines == [], do: [line], else: lines)
    printed = ast |> Macro.to_string() |> String.split("\n") |> length()
    place(file, first, max(last, first + printed - 1))
  end

  defp place(file, first, last), do: {Path.expand(file), first..last//1}

  defp finding(places) do
    text =
      for {file, lines} <- Enum.sort(places),
          do: "#{Path.relative_to_cwd(file)}:#{inspect(lines)} "

    %{
      id: text |> :erlang.md5() |> Base.encode16(case: :lower) |> binary_part(0, 16),
      markup?: false,
      places: places
    }
  end
end
