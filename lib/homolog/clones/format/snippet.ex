defmodule Homolog.Clones.Format.Snippet do
  @moduledoc false
  # The lines of a fragment, with what differs from another fragment marked.

  alias Homolog.Clones.Fragment
  alias Homolog.{Native, Terminal}

  @typedoc "A line's number and its text, which is safe to print, in pieces."
  @type line :: {pos_integer(), [{:same | :differs, String.t()}]}

  @doc "The lines of both fragments."
  @spec compare(Fragment.t(), Fragment.t()) :: {[line()], [line()]}
  def compare(left, right) do
    [in_left, in_right] = Native.differences(left.source, right.source)
    {lines(left, in_left), lines(right, in_right)}
  end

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
    |> String.trim_trailing()
  end

  defp merge(characters) do
    for [{mark, _} | _] = alike <- Enum.chunk_by(characters, &elem(&1, 0)),
        do: {mark, Enum.map_join(alike, &elem(&1, 1))}
  end

  defp lines(fragment, ranges) do
    texts = String.split(fragment.source, "\n")

    indentation =
      texts
      |> tl()
      |> Enum.map(&indentation/1)
      |> Enum.min(fn -> 0 end)
      |> min(fragment.column - 1)

    {lines, _state} =
      texts
      |> Enum.with_index(fragment.line)
      |> Enum.map_reduce({0, ranges}, fn {text, number}, {start, ranges} ->
        stop = start + byte_size(text)
        own = if number == fragment.line, do: 0, else: min(indentation(text), byte_size(text))
        dropped = min(own, indentation)
        {pieces, ranges} = pieces(fragment.source, start + own, stop, ranges)
        margin = printable(binary_part(text, dropped, own - dropped))
        {{number, [{:same, margin} | pieces]}, {stop + 1, ranges}}
      end)

    lines
  end

  # A blank line sets no limit.
  defp indentation(text) do
    case skip_margin(text) do
      "" -> :infinity
      code -> byte_size(text) - byte_size(code)
    end
  end

  defp skip_margin(<<space, rest::binary>>) when space in [?\s, ?\t], do: skip_margin(rest)
  defp skip_margin(text), do: text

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
    {[{mark, printable(binary_part(source, at, until - at))} | rest], ranges}
  end

  defp printable(text), do: text |> String.replace("\t", "  ") |> Terminal.inert()
end
