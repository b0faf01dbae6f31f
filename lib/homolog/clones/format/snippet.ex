defmodule Homolog.Clones.Format.Snippet do
  @moduledoc false
  # The lines of a fragment, with what differs from another fragment marked.

  alias Homolog.Clones.Fragment
  alias Homolog.{Native, Terminal}

  @typedoc "A line's number, and its text in pieces."
  @type line :: {pos_integer(), [{:same | :differs, String.t()}]}

  @doc "The lines of both fragments, safe to print."
  @spec compare(Fragment.t(), Fragment.t()) :: {[line()], [line()]}
  def compare(left, right) do
    {in_left, in_right} = compare_raw(left, right)
    {Enum.map(in_left, &printable/1), Enum.map(in_right, &printable/1)}
  end

  @doc "The same for a caller that prints only a few of the lines, each through `printable/1`."
  @spec compare_raw(Fragment.t(), Fragment.t()) :: {[line()], [line()]}
  def compare_raw(left, right) do
    [in_left, in_right] = Native.differences(left.source, right.source)
    {lines(left, in_left), lines(right, in_right)}
  end

  @doc "The line with its tabs as spaces, and its control characters as escapes."
  @spec printable(line()) :: line()
  def printable({number, pieces}),
    do:
      {number,
       for(
         {mark, text} <- pieces,
         do: {mark, text |> String.replace("\t", "  ") |> Terminal.inert()}
       )}

  @doc "Whether anything on the line is marked."
  @spec differs?(line()) :: boolean()
  def differs?({_number, pieces}), do: List.keymember?(pieces, :differs, 0)

  @doc "What is not marked on the line, without spaces."
  @spec shared_text(line()) :: String.t()
  def shared_text({_number, pieces}) do
    for {:same, text} <- pieces, into: "", do: String.replace(text, " ", "")
  end

  @doc "The line's length on the screen."
  @spec width(line()) :: non_neg_integer()
  def width({_number, pieces}), do: pieces |> Enum.map(&String.length(elem(&1, 1))) |> Enum.sum()

  @doc "The line in parts no wider than `width`."
  @spec wrap(line(), pos_integer()) :: [line()]
  def wrap({number, pieces} = line, width) do
    if width(line) <= width do
      [line]
    else
      characters =
        for {mark, text} <- pieces, character <- String.graphemes(text), do: {mark, character}

      for part <- Enum.chunk_every(characters, width), do: {number, merge(part)}
    end
  end

  @doc "The line's text for `IO.ANSI.format/2`."
  @spec paint(line()) :: IO.ANSI.ansidata()
  def paint({_number, pieces}) do
    Enum.map(pieces, fn
      {:same, text} -> text
      {:differs, text} -> [:yellow, :bright, text, :reset]
    end)
  end

  @doc "Carets to put under the line, where there is no colour."
  @spec carets(line()) :: String.t()
  def carets({_number, pieces}) do
    pieces
    |> Enum.map_join(fn {mark, text} ->
      String.duplicate(if(mark == :same, do: " ", else: "^"), String.length(text))
    end)
    |> String.trim_trailing(" ")
  end

  defp merge(characters) do
    for [{mark, _} | _] = alike <- Enum.chunk_by(characters, &elem(&1, 0)),
        do: {mark, Enum.map_join(alike, &elem(&1, 1))}
  end

  defp lines(fragment, ranges) do
    texts =
      for text <- :binary.split(fragment.source, "\n", [:global]),
          do: {byte_size(text), margin(text, 0)}

    # A blank line sets no limit.
    margins = for {size, margin} <- tl(texts), margin < size, do: margin
    indentation = Enum.min([fragment.column - 1 | margins])

    {lines, _state} =
      Enum.map_reduce(texts, {fragment.line, 0, ranges}, fn {size, margin},
                                                            {number, start, ranges} ->
        own = if number == fragment.line, do: 0, else: margin
        dropped = min(own, indentation)
        {pieces, ranges} = pieces(fragment.source, start + own, start + size, ranges)
        kept = binary_part(fragment.source, start + dropped, own - dropped)
        {{number, [{:same, kept} | pieces]}, {number + 1, start + size + 1, ranges}}
      end)

    lines
  end

  defp margin(<<space, rest::binary>>, width) when space in [?\s, ?\t],
    do: margin(rest, width + 1)

  defp margin(_code, width), do: width

  defp pieces(_source, stop, stop, ranges), do: {[], ranges}

  defp pieces(source, at, stop, [{_, last} | ranges]) when last <= at,
    do: pieces(source, at, stop, ranges)

  defp pieces(source, at, stop, ranges) do
    {mark, until} =
      case ranges do
        [{first, last} | _] when first <= at -> {:differs, min(last, stop)}
        [{first, _} | _] -> {:same, min(first, stop)}
        [] -> {:same, stop}
      end

    {rest, ranges} = pieces(source, until, stop, ranges)
    {[{mark, binary_part(source, at, until - at)} | rest], ranges}
  end
end
