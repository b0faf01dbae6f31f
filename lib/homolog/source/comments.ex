defmodule Homolog.Source.Comments do
  @moduledoc false
  # Comments in metadata.

  alias Homolog.Source

  @keys [leading: :leading_comments, trailing: :trailing_comments]

  @doc "Adds the comments that end a file to its top-level block, which is made if need be."
  @spec end_with(Macro.t(), [Source.comment()]) :: Macro.t()
  def end_with(ast, []), do: ast

  def end_with(ast, comments) do
    if block?(ast) and elem(ast, 1)[:closing] == nil do
      add(ast, comments, :trailing, :after)
    else
      marked = [
        __sourceror__: %{trailing_block: true},
        trailing_comments: comments,
        leading_comments: []
      ]

      {:__block__, marked, [ast]}
    end
  end

  defp block?(ast), do: match?({:__block__, _, statements} when length(statements) != 1, ast)

  @doc "Adds `comments` before or after those at one place of `ast`."
  @spec add(Macro.t(), [Source.comment() | String.t()], :leading | :trailing, :before | :after) ::
          Macro.t()
  def add({form, metadata, arguments}, comments, place, order) when is_list(metadata) do
    key =
      @keys[place] ||
        raise ArgumentError, "expected :leading or :trailing, got: #{inspect(place)}"

    {old, new} = {metadata[key] || [], Enum.flat_map(List.wrap(comments), &complete/1)}

    # An operator leaves its comments to its left side, and the order must hold across both.
    case arguments do
      [left, right] when place == :leading and order == :after and is_atom(form) ->
        if Macro.operator?(form, 2),
          do: {form, metadata, [add(left, new, place, order), right]},
          else: {form, Keyword.put(metadata, key, old ++ new), arguments}

      _ ->
        {form, Keyword.put(metadata, key, if(order == :before, do: new ++ old, else: old ++ new)),
         arguments}
    end
  end

  def add(literal, comments, place, order) do
    wrapped =
      with arms when is_list(arms) <- Source.Shape.shape(literal), do: {:__block__, [], [arms]}

    add(wrapped, comments, place, order)
  end

  @doc "A comment with every key that the formatter needs, once for each line of its text."
  @spec complete(Source.comment() | String.t()) :: [Source.comment()]
  def complete(text) when is_binary(text), do: complete(%{text: text})

  def complete(%{text: text} = comment) when is_binary(text) do
    defaults = %{line: 0, previous_eol_count: 1, next_eol_count: 1}

    for line <- String.split(text, ["\r\n", "\n"]) do
      marked =
        if String.starts_with?(line, "#"), do: line, else: String.trim_trailing("# " <> line)

      Map.merge(defaults, %{comment | text: marked})
    end
  end

  def complete(other),
    do: raise(ArgumentError, "expected a comment or its text, got: #{inspect(other)}")
end
