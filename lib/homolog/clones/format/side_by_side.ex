defmodule Homolog.Clones.Format.SideBySide do
  @moduledoc false
  # Two fragments in two columns, with like lines next to each other.

  alias Homolog.Clones.Format.{Console, Snippet}
  alias Homolog.Clones.Fragment
  alias Homolog.Native

  @min_column 30

  @doc "Both fragments in full, in `width` characters."
  @spec render(Fragment.t(), Fragment.t(), pos_integer()) :: IO.ANSI.ansidata()
  def render(left, right, width) do
    pairs = rows(left, right)
    gutter = max(left.end_line, right.end_line) |> Integer.to_string() |> String.length()

    widest =
      Enum.max(for pair <- pairs, line <- Tuple.to_list(pair), line, do: Snippet.width(line))

    column = (div(width - 3, 2) - gutter - 1) |> max(@min_column) |> min(max(widest, 1))

    rows = for {left, right} <- pairs, do: row(left, right, gutter, column)
    [["left:  ", Console.place(left), "\n"], ["right: ", Console.place(right), "\n\n"], rows]
  end

  @doc "Equal lines are level. Between them, the changed lines of both sides pair up in order."
  @spec rows(Fragment.t(), Fragment.t()) :: [{Snippet.line() | nil, Snippet.line() | nil}]
  def rows(left, right) do
    {lefts, rights} = Snippet.compare(left, right)
    [left_texts, right_texts] = for lines <- [lefts, rights], do: Enum.map(lines, &key/1)
    level(Native.common_lines(left_texts, right_texts), 0, 0, lefts, rights)
  end

  defp level([], _left_at, _right_at, lefts, rights), do: zip_all(lefts, rights)

  defp level([{left_index, right_index} | anchors], left_at, right_at, lefts, rights) do
    {left_gap, [left | lefts]} = Enum.split(lefts, left_index - left_at)
    {right_gap, [right | rights]} = Enum.split(rights, right_index - right_at)
    rest = level(anchors, left_index + 1, right_index + 1, lefts, rights)
    zip_all(left_gap, right_gap) ++ [{left, right} | rest]
  end

  defp zip_all([], rights), do: Enum.map(rights, &{nil, &1})
  defp zip_all(lefts, []), do: Enum.map(lefts, &{&1, nil})
  defp zip_all([left | lefts], [right | rights]), do: [{left, right} | zip_all(lefts, rights)]

  # Without what is marked, so that a renamed line still finds its twin.
  defp key(line),
    do: with("" <- Snippet.shared_text(line), do: if(Snippet.differs?(line), do: "\n", else: ""))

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
