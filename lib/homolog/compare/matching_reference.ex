defmodule Homolog.Compare.MatchingReference do
  @moduledoc "Two nodes in the same place that both refer to a variable, or both to a function."

  alias Homolog.Compare.{Declaration, Place}

  defstruct [:left, :right, :left_place, :right_place, :left_declaration, :right_declaration]

  @type t :: %__MODULE__{
          left: Macro.t(),
          right: Macro.t(),
          left_place: Place.t(),
          right_place: Place.t(),
          left_declaration: Declaration.t(),
          right_declaration: Declaration.t()
        }
end
