defmodule Homolog.Clones.Fragment do
  @moduledoc """
  One copy of a clone.

  Lines and columns start at 1, and `:end_column` is just past the last character.
  `:mass` leaves out boilerplate. `:module` and `:function` (as `"name/arity"`) are those
  that the fragment starts in, if any. `:source` is its text, with `\\n` for line ends.
  `:template` is true if it is markup, in a `~H` sigil or a `.heex` file. `:new` is true if a
  baseline or `:since` holds this copy to be new, or to have grown.
  """

  @enforce_keys [:file, :line, :column, :end_line, :end_column, :mass, :source]
  defstruct @enforce_keys ++ [:module, :function, template: false, new: false]

  @type t :: %__MODULE__{
          file: String.t(),
          line: pos_integer(),
          column: pos_integer(),
          end_line: pos_integer(),
          end_column: pos_integer(),
          mass: non_neg_integer(),
          module: String.t() | nil,
          function: String.t() | nil,
          source: String.t(),
          template: boolean(),
          new: boolean()
        }
end
