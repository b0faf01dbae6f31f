defmodule Homolog.Clones.Clone do
  @moduledoc """
  A family of fragments that are the same code.

    * `:id` - depends on the code alone, not on its place or the order of the scan
    * `:mass` - that of the heaviest fragment
    * `:similarity` - 1.0, or for Type III the lowest against the first fragment
    * `:fragments` - by file and line, except that Type III starts with its representative
    * `:suggestion` - how to remove it, if that could be worked out
    * `:refusal` - why `mix clones --fix` would leave it. With `suggest: false` both are `nil`
  """

  @enforce_keys [:id, :type, :mass, :similarity, :fragments]
  defstruct @enforce_keys ++ [:suggestion, :refusal]

  @type t :: %__MODULE__{
          id: String.t(),
          type: :type_i | :type_ii | :type_iii,
          mass: non_neg_integer(),
          similarity: float(),
          fragments: [Homolog.Clones.Fragment.t(), ...],
          suggestion: Homolog.Clones.Suggestion.t() | nil,
          refusal: Homolog.Clones.Refusal.t() | nil
        }
end
