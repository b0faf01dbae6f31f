# Samples what is reported for real projects, and counts the reports that are labelled worth acting on.
Code.require_file("support/detectors.exs", __DIR__)
Code.require_file("support/repositories.exs", __DIR__)

defmodule Bench.Precision do
  alias Bench.{Detectors, Repositories}

  @usage "mix run bench/precision.exs [--use report|tuning] [--seed 2] [--size 100] [--labels FILE] " <>
           "[--unlabelled FILE] #{Detectors.usage()} REPOSITORIES"
  @switches [use: :string, seed: :integer, size: :integer, labels: :string, unlabelled: :string]
  @first 5
  @shown_copies 3
  @shown_lines 60

  def run(arguments) do
    {options, rest} = OptionParser.parse!(arguments, strict: @switches ++ Detectors.switches())

    folder =
      with [folder] <- rest, do: Path.expand(folder), else: (_ -> Mix.raise("usage: #{@usage}"))

    options =
      options ++ [use: "report", seed: 2, size: 100, labels: Repositories.data("labels.tsv")]

    labels = Map.new(Repositories.table(options[:labels]), &{{&1.project, &1.id}, &1.label})
    {detectors, markup?} = {Detectors.chosen(options), options[:markup] == true}

    findings =
      for %{repo: repo} = project <- Repositories.table(Repositories.data("projects.tsv")),
          project.use == options[:use],
          finding <- Repositories.at(folder, repo, project.commit, &scan(&1, detectors, markup?)) do
        name = Path.basename(repo)
        Map.merge(finding, %{project: name, label: labels[{name, finding.id}]})
      end

    judged = Enum.flat_map(detectors, fn {name, _} -> judge(name, findings, options) end)
    if path = options[:unlabelled], do: File.write!(path, unlabelled(judged))
  end

  defp scan(folders, detectors, markup?) do
    for {name, detector} <- detectors,
        findings = Enum.filter(detector.(folders), &(&1.markup? == markup?)),
        {finding, before} <- Enum.with_index(findings) do
      first? = before < @first
      repeat? = first? and Enum.any?(Enum.take(findings, before), &overlap?(&1, finding))
      Map.merge(finding, %{detector: name, first?: first?, repeat?: repeat?, code: code(finding)})
    end
  end

  defp overlap?(left, right) do
    Enum.any?(
      for {file, ours} <- left.places,
          {^file, theirs} <- right.places,
          do: not Range.disjoint?(ours, theirs)
    )
  end

  # Returns the findings that the figures rest on.
  defp judge(name, findings, options) do
    own = Enum.filter(findings, &(&1.detector == name))
    # By a hash of the id, so that a change to a detector replaces little of its sample.
    sample =
      own |> Enum.sort_by(&:erlang.md5("#{options[:seed]} #{&1.id}")) |> Enum.take(options[:size])

    first = Enum.filter(own, & &1.first?)

    IO.puts("#{name}: #{length(own)} reports")
    IO.puts("  sampled: #{tally(sample)}")

    IO.puts(
      "  first #{@first} of each project: #{tally(first)}, #{Enum.count(first, & &1.repeat?)} repeats"
    )

    sample ++ first
  end

  defp tally(findings) do
    count = fn label -> Enum.count(findings, &(&1.label == label)) end
    "#{count.("act")} of #{length(findings)} worth acting on, #{count.(nil)} unlabelled"
  end

  # The order and the text say nothing of the detector, the worth or the rank.
  defp unlabelled(findings) do
    for %{label: nil} = it <-
          findings |> Enum.uniq_by(&{&1.project, &1.id}) |> Enum.sort_by(& &1.id),
        do: ["=== #{it.project} #{it.id}: #{length(it.places)} copies\n", it.code, "\n"]
  end

  defp code(finding) do
    for {file, lines} <- Enum.take(finding.places, @shown_copies) do
      all = file |> File.read!() |> String.split("\n")
      shown = Enum.slice(all, lines.first - 1, min(Range.size(lines), @shown_lines))

      "--- #{Path.relative_to_cwd(file)}:#{lines.first}-#{lines.last}\n#{Enum.join(shown, "\n")}\n"
    end
  end
end

Bench.Precision.run(System.argv())
