defmodule Homolog.Clones.Suggestion do
  @moduledoc """
  How a clone could be removed. The manual's page on fixing has the rules.

    * `:kind` - `:extract_function`; `:call_existing`, where a copy is a function that the
      others can call; `:extract_component`, for markup; `:extract_macro`; or `:behaviour`
    * `:name` and `:parameters` - those of the shared function or macro. A component's
      parameters are its attributes and slots
    * `:returns` - the variables that it hands back to later code
    * `:code` - the new definition, or `""` for `:call_existing`
    * `:calls` - for each fragment, the code that takes the shared part's place, or `nil`
      where the fragment stays
  """

  @enforce_keys [:kind, :name, :parameters, :returns, :code, :calls]
  defstruct @enforce_keys

  @type t :: %__MODULE__{
          kind:
            :extract_function | :call_existing | :extract_component | :extract_macro | :behaviour,
          name: String.t(),
          parameters: [String.t()],
          returns: [String.t()],
          code: String.t(),
          calls: [String.t() | nil]
        }
end
