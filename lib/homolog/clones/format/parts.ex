defmodule Homolog.Clones.Format.Parts do
  @moduledoc false
  # Says of a folded clone what all its copies share, and which of them share more.

  import Homolog.Terminal, only: [inert: 1, number: 1]

  alias Homolog.Clones.{Clone, Finding}

  @max_named 3

  @doc "One for each of the first `limit` parts, and one that counts the others."
  @spec sentences(Clone.t(), pos_integer() | :all) :: [String.t()]
  def sentences(%Clone{parts: parts} = clone, :all), do: Enum.map(parts, &sentence(&1, clone))

  def sentences(%Clone{parts: parts} = clone, limit) do
    {listed, unlisted} = Enum.split(parts, limit)
    more = "And #{number(length(unlisted))} more such: mix clones.explain #{clone.id}"
    Enum.map(listed, &sentence(&1, clone)) ++ if(unlisted == [], do: [], else: [more])
  end

  defp sentence(%Clone{fragments: [first | _] = fragments} = part, clone) do
    {copies, about} = {length(fragments), "(#{Finding.kind(part)}, id #{part.id})"}

    case length(clone.fragments) do
      all when copies < all ->
        "#{number(copies)} of them share more: #{places(fragments)} #{about}"

      ^copies when copies == 2 ->
        "Both share #{place(first)} #{about}"

      ^copies ->
        "All share #{place(first)} #{about}"

      _fewer ->
        "Repeated within them: #{places(fragments)} #{about}"
    end
  end

  defp places(fragments) do
    {named, others} = Enum.split(fragments, @max_named)
    more = if others == [], do: "", else: " and #{number(length(others))} more"
    Enum.map_join(named, ", ", &place/1) <> more
  end

  defp place(%{line: line, end_line: line} = at), do: "#{inert(at.file)}:#{line}"
  defp place(at), do: "#{inert(at.file)}:#{at.line}-#{at.end_line}"
end
