defmodule Homolog.Clones.Report do
  @moduledoc """
  The result of a scan.

    * `:clones` - the families, those with the most duplicated code first. Their `:rank` gives the
      order to show them in
    * `:notices` - the clones that the older rules which wrote the baseline could not find
    * `:drift` - under `:since`, the copies that the change has moved apart
    * `:skipped` - an error for each file, and each `~H` sigil, that could not be scanned
    * `:files` - the number of lines of each file that was scanned
    * `:stale` - the entries of the baseline that no clone needs any more
    * `:surplus` - those that allow more `:copies` than were `:found`
    * `:uncovered` - the scanned paths with clones that the baseline was not written for
    * `:stats` - `:files` and `:lines` scanned; the number of `:clones`, of those that are `:old`, of `:notices`, of the
      clones `:accepted` by the baseline, and of the families `:left_out` for too little worth;
      `:duplicated_lines`, the lines of all but those, and their `:duplicated_percent`;
      `:searches_cut_short`, the pieces of code whose search for near misses ran out of budget; and
      `:unread_templates`, the files and sigils that hold EEx or Surface
  """

  @enforce_keys [:clones, :stats, :skipped]
  defstruct @enforce_keys ++
              [files: %{}, stale: [], surplus: [], uncovered: [], notices: [], drift: []]

  @typedoc false
  @type types :: [{:type_i | :type_ii | :type_iii, non_neg_integer()}]

  @type t :: %__MODULE__{
          clones: [Homolog.Clones.Clone.t()],
          notices: [Homolog.Clones.Clone.t()],
          drift: [Homolog.Clones.Drift.t()],
          skipped: [Homolog.Error.t()],
          files: %{String.t() => non_neg_integer()},
          stale: [%{id: String.t(), places: [String.t()]}],
          surplus: [
            %{id: String.t(), places: [String.t()], copies: pos_integer(), found: pos_integer()}
          ],
          uncovered: [String.t()],
          stats: %{
            files: non_neg_integer(),
            lines: non_neg_integer(),
            clones: non_neg_integer(),
            old: non_neg_integer(),
            accepted: non_neg_integer(),
            notices: non_neg_integer(),
            left_out: non_neg_integer(),
            duplicated_lines: non_neg_integer(),
            duplicated_percent: float(),
            searches_cut_short: non_neg_integer(),
            unread_templates: non_neg_integer()
          }
        }
end
