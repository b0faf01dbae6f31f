defmodule Homolog.Clones.Format.SARIF do
  @moduledoc false
  # SARIF 2.1.0. Each fragment is a result, so that a review shows the copy that it adds.

  alias Homolog.Clones.Format.Baseline
  alias Homolog.Clones.{Drift, Finding, Report}
  alias Homolog.{Native, Paths, Terminal}

  @rules [
    type_i: {"IdenticalCode", "Code that differs only in layout and comments"},
    type_ii: {"RenamedCode", "Code that differs only in names and values"},
    type_iii: {"EditedCode", "Code that was copied and then edited"}
  ]

  @schema "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

  @help "Code that is written twice must be read, tested and fixed twice. Move the shared part " <>
          "into one function or component, or accept the clone with mix clones --update-baseline --only ID."

  @drift_rule [
    id: :drift,
    name: "Drift",
    shortDescription: [text: "An edit that misses a copy"],
    fullDescription: [
      text: "A change edits some copies and not others, or forgets one place of a rename."
    ],
    help: [
      text:
        "Check whether the other places need the same edit. mix clones --since prints it as a patch."
    ]
  ]

  # GitHub refuses a run with more.
  @max_results 25_000

  @doc "The whole log. `columns` has those of each fragment in UTF-16 code units from 0, by the id of its clone."
  @spec render(Report.t(), %{String.t() => [{non_neg_integer(), non_neg_integer()}]}) :: iodata()
  def render(%Report{} = report, columns) do
    rules =
      for {id, {name, text}} <- @rules do
        [
          id: id,
          name: name,
          shortDescription: [text: text],
          fullDescription: [text: "#{text} is in several places."],
          help: [text: @help]
        ]
      end

    in_utf16 = &Enum.map(&1, fn clone -> in_utf16(clone, columns[clone.id]) end)
    report = %{report | clones: in_utf16.(report.clones), notices: in_utf16.(report.notices)}

    findings =
      Enum.map(Finding.all(report), &{&1, Finding.warning?(&1.clone)}) ++
        Enum.map(Finding.notices(report), &{&1, false})

    {shown, others} = Enum.split(findings, max(@max_results - length(report.drift), 0))
    cut = if others == [], do: [], else: ["#{length(others)} more results were left out."]
    notes = for text <- Baseline.texts(report) ++ cut, do: [level: "note", message: message(text)]

    run = [
      tool: [
        driver: [
          name: "Homolog",
          version: Homolog.Command.version(),
          rules: rules ++ [@drift_rule]
        ]
      ],
      invocations: [
        [
          executionSuccessful: true,
          toolExecutionNotifications: Enum.map(report.skipped, &notification/1) ++ notes
        ]
      ],
      columnKind: "utf16CodeUnits",
      results:
        for({finding, warning?} <- shown, do: result(finding, warning?)) ++
          Enum.map(report.drift, &drift/1)
    ]

    [Native.encode_json("$schema": @schema, version: "2.1.0", runs: [run]), ?\n]
  end

  defp in_utf16(clone, columns) do
    move = fn fragment, {start, stop} -> %{fragment | column: start + 1, end_column: stop + 1} end
    %{clone | fragments: Enum.zip_with(clone.fragments, columns, move)}
  end

  defp result(%Finding{clone: clone} = finding, warning?) do
    [
      ruleId: clone.type,
      level: if(warning?, do: "warning", else: "note"),
      rank: round(clone.worth * 100),
      message: [
        text: Finding.message(finding, &"[#{escape(Terminal.inert(&1.file))}:#{&1.line}](#{&2})")
      ],
      locations: [location(finding.fragment)],
      relatedLocations:
        for(
          {other, id} <- Enum.with_index(finding.related, 1),
          do: [id: id, message: message("Another copy")] ++ location(other)
        ),
      partialFingerprints: ["homologClone/v1": "#{clone.id}:#{finding.number}"],
      properties: [
        cloneId: clone.id,
        mass: finding.fragment.mass,
        similarity: clone.similarity,
        worth: clone.worth,
        rank: clone.rank
      ]
    ]
  end

  defp drift(drift) do
    line = &[physicalLocation: artifact(&1.file) ++ [region: [startLine: &1.focus]]]
    link = &"[#{escape(Drift.link(&1))}](#{&2})"
    related = if drift.reason == :edited, do: Enum.with_index(drift.unchanged, 1), else: []

    [
      ruleId: :drift,
      level: "note",
      message: [text: Drift.message(drift, link)],
      locations: [line.(Drift.anchor(drift))],
      relatedLocations:
        for({at, id} <- related, do: [id: id, message: message("Left alone")] ++ line.(at))
    ]
  end

  defp notification(error) do
    region = if error.line, do: [region: [startLine: error.line]], else: []

    [
      level: "warning",
      message: message("Skipped: " <> error.message),
      locations: [[physicalLocation: artifact(error.file) ++ region]]
    ]
  end

  defp location(at) do
    region = [
      startLine: at.line,
      startColumn: at.column,
      endLine: at.end_line,
      endColumn: at.end_column
    ]

    [physicalLocation: artifact(at.file) ++ [region: region]]
  end

  defp artifact(path), do: [artifactLocation: [uri: Paths.uri(path)]]

  defp message(text), do: [text: escape(text)]

  # Brackets would make a link, and braces a placeholder.
  defp escape(text) do
    String.replace(
      text,
      ["[", "]", "\\", "{", "}"],
      &if(&1 in ["{", "}"], do: &1 <> &1, else: "\\" <> &1)
    )
  end
end
