defmodule Homolog.Compare.Declaration do
  @moduledoc """
  What a name refers to. Two declarations of one name differ in their `:place`.

    * `:variable` - placed where a pattern first binds it
    * `:function` - placed at the head of its first clause. Only this kind has an `:arity`
    * `:free` - a variable that is declared outside the tree, placed at a use
  """

  defstruct [:kind, :name, :arity, :place]

  @type t :: %__MODULE__{
          kind: :variable | :function | :free,
          name: atom(),
          arity: arity() | nil,
          place: Homolog.Compare.Place.t()
        }
end
