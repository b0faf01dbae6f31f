defmodule Homolog.Rewrite.Match do
  @moduledoc """
  Code that a pattern matched.

    * `:node` - the code, or a block of the statements that a pattern of several matched
    * `:bindings` - the code that each of the pattern's variables took
    * `:range` - as from `Homolog.Source.get_range/2`
  """

  defstruct [:node, :bindings, :range]

  @type t :: %__MODULE__{
          node: Macro.t(),
          bindings: %{atom() => Macro.t()},
          range: Homolog.Source.range() | nil
        }

  @doc false
  @spec new({[Macro.t(), ...], keyword()}) :: t()
  def new({nodes, bindings}) do
    node = if match?([_], nodes), do: hd(nodes), else: {:__block__, [], nodes}

    %__MODULE__{
      node: node,
      bindings: Map.new(Enum.reverse(bindings)),
      range: Homolog.Source.get_range(node)
    }
  end
end
