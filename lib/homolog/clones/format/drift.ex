defmodule Homolog.Clones.Format.Drift do
  @moduledoc false
  # Drift in the console.

  import Homolog.Terminal, only: [count: 3, inert: 1]

  alias Homolog.Clones.Drift

  @max_places 8
  @max_patch_lines 40

  @doc "Its places and its patch."
  @spec render(Drift.t()) :: IO.ANSI.ansidata()
  def render(%Drift{reason: :edited, changed: changed, unchanged: unchanged} = drift) do
    others = count(length(unchanged), "other was", "others were")

    heading =
      "Drift: #{count(length(changed), "copy was", "copies were")} edited, and #{others} not"

    [
      :bright,
      heading,
      :reset,
      "\n",
      places(changed, "edited"),
      places(unchanged, "left alone"),
      patch(drift)
    ]
  end

  def render(%Drift{reason: :unrenamed, renaming: it} = drift) do
    heading =
      "Drift: a copy has #{inert(it.new)} for #{inert(it.old)} in #{it.replaced} places, but not in one"

    [:bright, heading, :reset, "\n", places(drift.unchanged, "not renamed"), patch(drift)]
  end

  defp places(places, remark) do
    {listed, others} = Enum.split(places, @max_places)

    [
      for(
        place <- listed,
        do: ["  ", :cyan, Drift.link(place), :reset, :faint, "  #{remark}", :reset, "\n"]
      ),
      if(others == [], do: [], else: "  and #{length(others)} more\n")
    ]
  end

  defp patch(%Drift{patch: nil}), do: "\n  No patch: the edit does not apply there as it is.\n\n"

  defp patch(%Drift{patch: patch}) do
    {shown, others} =
      patch |> String.split(["\r\n", "\n"], trim: true) |> Enum.split(@max_patch_lines)

    lines =
      for line <- shown,
          shade = Map.get(%{?+ => :green, ?- => :red, ?@ => :faint}, :binary.first(line), []),
          do: ["    ", shade, inert(line), :reset, "\n"]

    ["\n", lines, if(others == [], do: [], else: "    The rest is in --format json.\n"), "\n"]
  end
end
