defmodule Homolog.Clones.Finding do
  @moduledoc false
  # One fragment of a clone, as a tool that points at places shows it.

  import Homolog.Terminal, only: [inert: 1, number: 1]

  alias Homolog.Clones.{Clone, Fragment, Report}

  # A family of thousands would otherwise name millions of places.
  @max_named 5
  @max_related 20

  @min_warning_worth 0.7

  @enforce_keys [:clone, :fragment, :number, :related, :message]
  defstruct @enforce_keys

  @typedoc "`:number` counts the fragment within its clone, and `:related` has other fragments."
  @type t :: %__MODULE__{
          clone: Clone.t(),
          fragment: Fragment.t(),
          number: pos_integer(),
          related: [Fragment.t()],
          message: String.t()
        }

  @doc "One for each fragment, those of the best clone first."
  @spec all(Report.t()) :: [t()]
  def all(%Report{clones: clones}), do: clones |> by_rank() |> Enum.flat_map(&of/1)

  @doc "The same for the report's notices."
  @spec notices(Report.t()) :: [t()]
  def notices(%Report{notices: notices}) do
    for clone <- by_rank(notices), finding <- of(clone) do
      %{finding | message: finding.message <> ". The baseline's older rules did not find it"}
    end
  end

  @doc "The best first."
  @spec by_rank([Clone.t()]) :: [Clone.t()]
  def by_rank(clones), do: Enum.sort_by(clones, & &1.rank)

  @doc "Whether a tool should warn of `clone`, and not just mention it."
  @spec warning?(Clone.t()) :: boolean()
  def warning?(%Clone{worth: worth}), do: worth >= @min_warning_worth

  @doc "The same for one clone."
  @spec of(Clone.t()) :: [t()]
  def of(%Clone{} = clone) do
    {first, others} = {Enum.take(clone.fragments, @max_related + 1), length(clone.fragments) - 1}

    for {fragment, number} <- Enum.with_index(clone.fragments, 1) do
      related = first |> List.delete_at(number - 1) |> Enum.take(@max_related)

      named =
        related |> Enum.take(@max_named) |> Enum.map_join(", ", &"#{inert(&1.file)}:#{&1.line}")

      more = if others > @max_named, do: " and #{number(others - @max_named)} more", else: ""
      message = "Duplicate code (#{kind(clone)}, mass #{fragment.mass}), also in #{named}#{more}"

      %__MODULE__{
        clone: clone,
        fragment: fragment,
        number: number,
        related: related,
        message: message
      }
    end
  end

  @doc "How the copies differ, in a few words."
  @spec kind(Clone.t()) :: String.t()
  def kind(%Clone{type: :type_i}), do: "identical"
  def kind(%Clone{type: :type_ii}), do: "with other names or values"

  def kind(%Clone{similarity: similarity}),
    do: "edited, #{floor(similarity * 100 + 1.0e-9)}% alike"
end
