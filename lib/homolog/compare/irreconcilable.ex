defmodule Homolog.Compare.Irreconcilable do
  @moduledoc """
  Two declarations that are referred to in the same place, but that cannot stand for each other.

  The nodes and places are those of the first such pair of references.
  """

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
