defmodule Homolog.Compare.StructuralDifference do
  @moduledoc "Two nodes in the same place that differ in kind, value or number of children."

  alias Homolog.Compare.Place

  defstruct [:left, :right, :left_place, :right_place]

  @type t :: %__MODULE__{
          left: Macro.t(),
          right: Macro.t(),
          left_place: Place.t(),
          right_place: Place.t()
        }
end
