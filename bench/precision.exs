# Samples reported families, and counts those that the labels call duplicated logic.
Code.require_file("support/corpus.exs", __DIR__)

defmodule Bench.Precision do
  @usage "mix run bench/precision.exs [--seed 3] [--size 100] [--labels FILE] [--show] FOLDER..."
  @switches [seed: :integer, size: :integer, labels: :string, show: :boolean]
  @defaults %{seed: 3, size: 100, labels: Path.join(__DIR__, "precision_labels.tsv"), show: false}
  @shown_fragments 3

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: @switches)
    options = Enum.into(options, @defaults)
    labels = read_labels(options.labels)

    families =
      for folder <- Bench.Corpus.folders!(folders, @usage),
          clone <- Homolog.Clones.analyze(folder, config: false).clones,
          do: %{folder: folder, clone: clone, verdict: labels[clone.id]}

    # By a hash of the id, so that a change to the detector replaces little of the sample.
    sample =
      families
      |> Enum.sort_by(&:erlang.md5("#{options.seed} #{&1.clone.id}"))
      |> Enum.take(options.size)

    if options.show, do: for(%{verdict: nil, clone: clone} <- sample, do: show(clone))
    IO.puts("#{length(families)} families, #{length(sample)} sampled")
    for {name, part} <- Enum.group_by(sample, & &1.folder), do: print(name, part)
    for {name, part} <- Enum.group_by(sample, & &1.clone.type), do: print(name, part)
    print("all", sample)
  end

  defp read_labels(path) do
    for line <- String.split(File.read!(path), "\n", trim: true),
        not String.starts_with?(line, "#"),
        into: %{},
        do: line |> String.split("\t") |> List.to_tuple()
  end

  defp show(clone) do
    IO.puts("=== #{clone.id} #{clone.type}, #{length(clone.fragments)} copies")

    for fragment <- Enum.take(clone.fragments, @shown_fragments) do
      margin = String.duplicate(" ", fragment.column - 1)
      IO.puts("--- #{fragment.file}:#{fragment.line}\n#{margin}#{fragment.source}")
    end
  end

  defp print(name, part) do
    count = fn verdict -> Enum.count(part, &(&1.verdict == verdict)) end

    IO.puts(
      "#{name}: #{count.("clone")} clones, #{count.("noise")} noise, #{count.(nil)} unlabelled"
    )
  end
end

Bench.Precision.run(System.argv())
