defmodule Homolog.Clones.Clone do
  @moduledoc """
  A family of fragments that are the same code.

    * `:id` - depends on the code alone, not on its place or the order of the scan
    * `:mass` - that of the heaviest fragment
    * `:similarity` - 1.0, or for Type III the lowest against the first fragment
    * `:worth` - how likely a maintainer is to merge the copies or keep them in step, from 0.0 to 1.0
    * `:rank` - its place in the report by worth, from 1. A part has none
    * `:status` - under `:since`, whether it is `:new`, has `:grown`, or is `:old` and was only edited
    * `:fragments` - by file and line, except that Type III starts with its representative
    * `:parts` - the overlapping families that are folded into it, the one with the most copies first
    * `:suggestion` - how to remove it, if that could be worked out
    * `:refusal` - why `mix clones --fix` would leave it. With `suggest: false` both are `nil`
  """

  @enforce_keys [:id, :type, :mass, :similarity, :fragments]
  defstruct @enforce_keys ++ [:suggestion, :refusal, :rank, :status, worth: 1.0, parts: []]

  @type t :: %__MODULE__{
          id: String.t(),
          type: :type_i | :type_ii | :type_iii,
          mass: non_neg_integer(),
          similarity: float(),
          worth: float(),
          rank: pos_integer() | nil,
          status: :new | :grown | :old | nil,
          parts: [t()],
          fragments: [Homolog.Clones.Fragment.t(), ...],
          suggestion: Homolog.Clones.Suggestion.t() | nil,
          refusal: Homolog.Clones.Refusal.t() | nil
        }
end
