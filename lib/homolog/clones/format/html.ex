defmodule Homolog.Clones.Format.HTML do
  @moduledoc false
  # One page that needs nothing else. The report is data in it, which its script shows as text.

  alias Homolog.Clones.Format.{Advice, Parts, SideBySide, Summary}
  alias Homolog.Clones.{Drift, Finding, Report}
  alias Homolog.Native

  @assets for name <- ~w(page.html page.css treemap.js code.js markup.js history.js page.js),
              do: Path.expand("../../../../priv/report/#{name}", __DIR__)
  for path <- @assets, do: @external_resource(path)

  [page, style | scripts] = Enum.map(@assets, &File.read!/1)

  @around_data page
               |> String.replace("/* style */", style)
               |> String.replace("/* script */", Enum.join(scripts, "\n"))
               |> String.split("/* data */")

  # The others of a larger family are listed, but not shown.
  @max_compared 24

  @doc "The whole page. With the data of a `history`, it has a chart and timelines too."
  @spec render(Report.t(), keyword() | nil) :: iodata()
  def render(%Report{} = report, history \\ nil) do
    clones =
      Enum.concat(
        for(clone <- Finding.by_rank(report.clones), do: {clone, false}),
        for(notice <- Finding.by_rank(report.notices), do: {notice, true})
      )
      |> Task.async_stream(&clone/1, timeout: :infinity)
      |> Enum.map(&elem(&1, 1))

    skipped = for error <- report.skipped, do: Exception.message(error)

    data =
      Native.encode_compact_json(
        stats: report.stats,
        files: report.files,
        clones: clones,
        drift:
          for(
            it <- report.drift,
            do: [text: "#{Drift.link(Drift.anchor(it))}: #{Drift.message(it)}", patch: it.patch]
          ),
        history: history,
        skipped: skipped,
        skipped_kinds: Summary.skipped(report)
      )

    # No `</script>` and no `<!--` may come out of the user's code.
    Enum.intersperse(@around_data, :binary.replace(data, "<", "\\u003c", [:global]))
  end

  defp clone({%{fragments: [first | others]} = clone, notice?}) do
    [
      id: clone.id,
      type: clone.type,
      mass: clone.mass,
      similarity: clone.similarity,
      worth: clone.worth,
      notice: notice?,
      parts: Parts.sentences(clone, :all),
      fragments:
        Enum.map(
          clone.fragments,
          &Map.take(&1, ~w(file line end_line mass module function template)a)
        ),
      advice: Enum.join(Advice.sentences(clone), " "),
      suggested: Advice.code(clone),
      comparisons:
        for(
          other <- Enum.take(others, @max_compared),
          do: for({left, right} <- SideBySide.rows(first, other), do: [line(left), line(right)])
        )
    ]
  end

  # The number, and then pieces that are in turn the same and different.
  defp line(nil), do: nil

  defp line({number, pieces}) do
    runs = Enum.chunk_by([{:same, ""} | pieces], &(elem(&1, 0) == :same))
    [number | for(run <- runs, do: Enum.map_join(run, &elem(&1, 1)))]
  end
end
