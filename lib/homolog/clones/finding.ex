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
  defstruct @enforce_keys ++ [remark: ""]

  @typedoc "`:number` counts the fragment within its clone, and `:related` has other fragments."
  @type t :: %__MODULE__{
          clone: Clone.t(),
          fragment: Fragment.t(),
          number: pos_integer(),
          related: [Fragment.t()],
          message: String.t(),
          remark: String.t()
        }

  @doc "One for each fragment of each clone that counts. New copies come first, and then the best."
  @spec all(Report.t()) :: [t()]
  def all(%Report{clones: clones}) do
    findings = for clone <- by_rank(clones), clone.status != :old, it <- of(clone), do: it
    Enum.sort_by(findings, &(not &1.fragment.new))
  end

  @doc "The same for those that fail nothing: the report's notices, and its old clones."
  @spec notices(Report.t()) :: [t()]
  def notices(%Report{notices: notices, clones: clones}) do
    for clone <- by_rank(notices) ++ by_rank(Enum.filter(clones, &(&1.status == :old))),
        finding <- of(clone) do
      remark =
        if clone.status == :old,
          do: "It was there before this change",
          else: "The baseline's older rules did not find it"

      %{finding | remark: ". " <> remark, message: finding.message <> ". " <> remark}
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
    first = Enum.take(clone.fragments, @max_related + 1)

    for {fragment, number} <- Enum.with_index(clone.fragments, 1) do
      related = first |> List.delete_at(number - 1) |> Enum.take(@max_related)

      finding = %__MODULE__{
        clone: clone,
        fragment: fragment,
        number: number,
        related: related,
        message: ""
      }

      %{finding | message: message(finding, fn at, _number -> "#{inert(at.file)}:#{at.line}" end)}
    end
  end

  @doc "Its message, with what `name` gives for each related place and its number from 1."
  @spec message(t(), (Fragment.t(), pos_integer() -> String.t())) :: String.t()
  def message(%__MODULE__{clone: clone, related: related} = finding, name) do
    named =
      related |> Enum.take(@max_named) |> Enum.with_index(&name.(&1, &2 + 1)) |> Enum.join(", ")

    others =
      if length(related) < @max_related, do: length(related), else: length(clone.fragments) - 1

    more = if others > @max_named, do: " and #{number(others - @max_named)} more", else: ""

    "Duplicate code (#{kind(clone)}, mass #{finding.fragment.mass}), also in #{named}#{more}#{finding.remark}"
  end

  @doc "How the copies differ, in a few words."
  @spec kind(Clone.t()) :: String.t()
  def kind(%Clone{type: :type_i}), do: "identical"
  def kind(%Clone{type: :type_ii}), do: "with other names or values"

  def kind(%Clone{similarity: similarity}),
    do: "edited, #{floor(similarity * 100 + 1.0e-9)}% alike"
end
