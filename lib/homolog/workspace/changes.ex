defmodule Homolog.Workspace.Changes do
  @moduledoc """
  What one call did to the clones of a workspace. Each list is in the order of a report.

    * `:added` - the clones whose id is new
    * `:changed` - those that kept their id but moved, were edited, or have another number of
      copies or another worth, as they are now. Another rank alone is no change
    * `:removed` - those whose id is gone, as they were, with the rank that they would have now
    * `:skipped` - an error for each file of this call that could not be scanned

  The clones have no `:suggestion` or `:refusal`. `Homolog.Workspace.report/1` has those.
  """

  alias Homolog.Clones.Clone

  defstruct added: [], changed: [], removed: [], skipped: []

  @type t :: %__MODULE__{
          added: [Clone.t()],
          changed: [Clone.t()],
          removed: [Clone.t()],
          skipped: [Homolog.Error.t()]
        }
end
