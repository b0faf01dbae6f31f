defmodule Homolog.Clones.Format.SideBySide do
  @moduledoc false
  # Two fragments in two columns, with like lines next to each other.

  alias Homolog.Clones.Format.{Console, Snippet}
  alias Homolog.Clones.Fragment

  @min_column 30

  @doc "Both fragments in full, in `width` characters."
  @spec render(Fragment.t(), Fragment.t(), pos_integer()) :: IO.ANSI.ansidata()
  def render(left, right, width) do
    {in_left, in_right} = Snippet.compare(left, right)
    gutter = String.length("#{max(left.end_line, right.end_line)}")
    widest = in_left |> Enum.concat(in_right) |> Enum.map(&Snippet.width/1) |> Enum.max()
    column = (div(width - 3, 2) - gutter - 1) |> max(@min_column) |> min(max(widest, 1))

    rows = for {left, right} <- pair(in_left, in_right), do: row(left, right, gutter, column)
    [["left:  ", Console.place(left), "\n"], ["right: ", Console.place(right), "\n\n"], rows]
  end

  # A line with nothing in common with the other side stands alone, which keeps the rest level.
  defp pair([], rights), do: Enum.map(rights, &{nil, &1})
  defp pair(lefts, []), do: Enum.map(lefts, &{&1, nil})

  defp pair([left | lefts], [right | rights]) do
    case {alone?(left), alone?(right)} do
      {true, false} -> [{left, nil} | pair(lefts, [right | rights])]
      {false, true} -> [{nil, right} | pair([left | lefts], rights)]
      _ -> [{left, right} | pair(lefts, rights)]
    end
  end

  defp alone?({_number, pieces}) do
    Enum.all?(pieces, fn {mark, text} -> mark == :differs or String.trim(text) == "" end)
  end

  defp row(left, right, gutter, column) do
    [lefts, rights] = for line <- [left, right], do: cells(line, gutter, column)
    blank = {[], 0}

    for index <- 0..(max(length(lefts), length(rights)) - 1) do
      {left_text, left_width} = Enum.at(lefts, index, blank)
      {right_text, _width} = Enum.at(rights, index, blank)

      [
        left_text,
        String.duplicate(" ", gutter + 1 + column - left_width),
        divider(left, right),
        right_text,
        "\n"
      ]
    end
  end

  defp cells(nil, _gutter, _column), do: []

  defp cells({number, _} = line, gutter, column) do
    for {part, index} <- line |> Snippet.wrap(column) |> Enum.with_index() do
      label = String.pad_leading(if(index == 0, do: "#{number}", else: ""), gutter)
      {[:faint, label, " ", :reset, Snippet.paint(part)], gutter + 1 + Snippet.width(part)}
    end
  end

  defp divider(left, right) do
    case {left != nil and Snippet.differs?(left), right != nil and Snippet.differs?(right)} do
      {false, false} -> [:faint, " │ ", :reset]
      _ when right == nil -> [:yellow, " < ", :reset]
      _ when left == nil -> [:yellow, " > ", :reset]
      _ -> [:yellow, " ~ ", :reset]
    end
  end
end
