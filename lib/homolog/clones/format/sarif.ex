defmodule Homolog.Clones.Format.SARIF do
  @moduledoc false
  # SARIF 2.1.0. Each fragment is a result, so that a review shows the copy that it adds.

  alias Homolog.Clones.{Finding, Report}
  alias Homolog.{Native, Paths}

  @rules [
    type_i: {"IdenticalCode", "Code that differs only in layout and comments"},
    type_ii: {"RenamedCode", "Code that differs only in names and values"},
    type_iii: {"EditedCode", "Code that was copied and then edited"}
  ]

  @schema "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

  @doc "The whole log."
  @spec render(Report.t()) :: iodata()
  def render(%Report{} = report) do
    rules =
      for {id, {name, text}} <- @rules, do: [id: id, name: name, shortDescription: [text: text]]

    run = [
      tool: [driver: [name: "Homolog", version: Homolog.Command.version(), rules: rules]],
      invocations: [
        [
          executionSuccessful: true,
          toolExecutionNotifications: Enum.map(report.skipped, &notification/1)
        ]
      ],
      columnKind: "unicodeCodePoints",
      results:
        Enum.map(Finding.all(report), &result(&1, Finding.warning?(&1.clone))) ++
          Enum.map(Finding.notices(report), &result(&1, false))
    ]

    [Native.encode_json("$schema": @schema, version: "2.1.0", runs: [run]), ?\n]
  end

  defp result(%Finding{clone: clone} = finding, warning?) do
    [
      ruleId: clone.type,
      level: if(warning?, do: "warning", else: "note"),
      rank: round(clone.worth * 100),
      message: message(finding.message),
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

  # Brackets would make a link, and braces a placeholder.
  defp message(text),
    do: [
      text:
        String.replace(
          text,
          ["[", "]", "\\", "{", "}"],
          &if(&1 in ["{", "}"], do: &1 <> &1, else: "\\" <> &1)
        )
    ]
end
