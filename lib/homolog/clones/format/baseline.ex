defmodule Homolog.Clones.Format.Baseline do
  @moduledoc false
  # What a report has to say of the baseline itself.

  import Homolog.Terminal, only: [count: 3]

  alias Homolog.Clones.Report

  @max_listed 10

  @doc "Each note is a sentence, and the entries that it is about."
  @spec notes(Report.t()) :: [{String.t(), [String.t()]}]
  def notes(%Report{stale: stale, surplus: surplus, uncovered: uncovered}) do
    notes = [
      stale != [] &&
        {"#{count(length(stale), "stale entry", "stale entries")} in the baseline, which --update-baseline removes:",
         listed(stale, &"#{&1.id}  #{Enum.join(&1.places, ", ")}")},
      surplus != [] &&
        {"#{count(length(surplus), "entry allows", "entries allow")} too many copies, until --update-baseline is run:",
         listed(
           surplus,
           &"#{&1.id}  #{&1.copies} allowed, #{&1.found} found: #{Enum.join(&1.places, ", ")}"
         )},
      uncovered != [] &&
        {"The baseline was not written for #{Enum.join(uncovered, ", ")}. If MIX_ENV changes " <>
           "elixirc_paths, set paths: in .homolog.exs, so that every environment scans the same files.",
         []}
    ]

    Enum.filter(notes, & &1)
  end

  @doc "The same, each as one text."
  @spec texts(Report.t()) :: [String.t()]
  def texts(report),
    do: for({sentence, entries} <- notes(report), do: Enum.join([sentence | entries], "\n"))

  defp listed(entries, describe) do
    {shown, others} = Enum.split(entries, @max_listed)
    Enum.map(shown, describe) ++ if(others == [], do: [], else: ["and #{length(others)} more"])
  end
end
