defmodule Homolog.Clones.Drift do
  @moduledoc """
  Copies that a change has moved apart. A report has them under the `:since` option.

    * `:reason` - `:edited` if some copies got an edit and others did not, or `:unrenamed` if a
      copy has a name replaced in all places but one
    * `:changed` - the edits, or the renamed copy
    * `:unchanged` - the copies that lack the edit, or the line that has the old name
    * `:patch` - a unified diff that carries the edit over to each copy where it applies, or `nil`
    * `:renaming` - for `:unrenamed`, the `:old` name, the `:new` one, and how often it was `:replaced`

  A place's `:focus` is the line where the edit is, or would be.
  """

  import Homolog.Terminal, only: [inert: 1]

  @max_named 3

  @enforce_keys [:reason, :changed, :unchanged, :patch, :renaming]
  defstruct @enforce_keys

  @type place :: %{
          file: String.t(),
          line: pos_integer(),
          end_line: pos_integer(),
          focus: pos_integer()
        }

  @type t :: %__MODULE__{
          reason: :edited | :unrenamed,
          changed: [place(), ...],
          unchanged: [place(), ...],
          patch: String.t() | nil,
          renaming: %{old: String.t(), new: String.t(), replaced: pos_integer()} | nil
        }

  # The place that a review shows: the one among the changed lines.
  @doc false
  @spec anchor(t()) :: place()
  def anchor(%__MODULE__{reason: :edited, changed: [place | _]}), do: place
  def anchor(%__MODULE__{reason: :unrenamed, unchanged: [place | _]}), do: place

  # What to say at the anchor. `name` gives the text of a place and its number from 1.
  @doc false
  @spec message(t(), (place(), pos_integer() -> String.t())) :: String.t()
  def message(drift, name \\ fn at, _number -> link(at) end)

  def message(%__MODULE__{reason: :edited, unchanged: places}, name) do
    {named, others} = Enum.split(places, @max_named)
    named = named |> Enum.with_index(&name.(&1, &2 + 1)) |> Enum.join(", ")
    more = if others == [], do: "", else: " and #{length(others)} more"

    "This edit is missing from #{if match?([_], places), do: "a copy", else: "copies"} in #{named}#{more}"
  end

  def message(%__MODULE__{reason: :unrenamed, renaming: it}, _name),
    do:
      "This copy has #{inert(it.new)} for #{inert(it.old)} in #{it.replaced} places, but not here"

  @doc false
  @spec link(place()) :: String.t()
  def link(place), do: "#{inert(place.file)}:#{place.focus}"
end
