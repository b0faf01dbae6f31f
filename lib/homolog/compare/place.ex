defmodule Homolog.Compare.Place do
  @moduledoc """
  Where a node is in its tree.

  `:index` counts from 0 in the order of `Macro.prewalker/1`, passing over each `:__block__` of
  one child, so it is the same in every dialect. `:line` and `:column` are the node's own, or
  else those of the nearest node around it, or `nil`.
  """

  defstruct [:index, :line, :column]

  @type t :: %__MODULE__{
          index: non_neg_integer(),
          line: pos_integer() | nil,
          column: pos_integer() | nil
        }
end
