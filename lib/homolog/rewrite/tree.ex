defmodule Homolog.Rewrite.Tree do
  @moduledoc false
  # One pass over an AST. Rust replaces the matches, and this hands their comments on.

  alias Homolog.{Compare, Native, Source}
  alias Homolog.Rewrite.Rule
  alias Homolog.Source.Comments

  @marker :__homolog_replaced__

  @doc "Raises `ArgumentError` on a term that is no AST."
  @spec pass(Macro.t(), [Rule.t()]) :: {:changed | :same, Macro.t()}
  def pass({:__block__, [{:__sourceror__, _} | _] = metadata, [ast]}, rules) do
    {change, ast} = pass(ast, rules)
    {change, {:__block__, metadata, [ast]}}
  end

  def pass(ast, rules) do
    sides = for rule <- rules, do: [rule.pattern, replacement(rule, ast)]

    case Native.call(:rewrite, [[ast | sides]]) do
      [] ->
        {:same, ast}

      [marked] ->
        new = marked |> Macro.postwalk(&settle_children/1) |> settle()
        {if(Compare.equal?(ast, new), do: :same, else: :changed), new}
    end
  end

  # In the dialect of the code around it.
  defp replacement(rule, {_, metadata, _}) when length(metadata) > 0 do
    if List.keymember?(metadata, :trailing_comments, 0),
      do: Source.parse_string!(elem(rule.written.replacement, 0)),
      else: rule.replacement
  end

  defp replacement(rule, _ast), do: rule.replacement

  # Only the node around a replacement can tell whether its statements join a block.
  defp settle_children({:__block__, metadata, [_, _ | _] = statements}) do
    {:__block__, metadata, Enum.flat_map(statements, &settle_statement/1)}
  end

  defp settle_children({form, metadata, arguments}) when is_list(arguments),
    do: {settle(form), metadata, Enum.map(arguments, &settle/1)}

  defp settle_children({left, right}), do: {settle(left), settle(right)}
  defp settle_children(list) when is_list(list), do: Enum.map(list, &settle/1)
  defp settle_children(leaf), do: leaf

  defp settle_statement({@marker, _, _} = marked) do
    case settle(marked) do
      {:__block__, metadata, [first, second | rest]} ->
        [add_comments(first, metadata[:leading_comments] || []), second | rest]

      statement ->
        [statement]
    end
  end

  defp settle_statement(statement), do: [statement]

  defp settle({@marker, [{@marker, {last, dropped}}], [new]}) do
    inherited =
      for {key, _} = entry <- metadata(last), key in [:line, :end_of_expression], do: entry

    comments =
      for old <- dropped,
          {key, [_ | _] = comments} <- metadata(old),
          key in [:leading_comments, :trailing_comments],
          do: comments

    new
    |> Macro.update_meta(
      &(&1 ++ Enum.reject(inherited, fn {key, _} -> List.keymember?(&1, key, 0) end))
    )
    |> add_comments(comments |> Enum.concat() |> Enum.sort_by(&(is_map(&1) && &1[:line])))
  end

  defp settle(ast), do: ast

  defp add_comments(ast, []), do: ast
  defp add_comments(ast, comments), do: Comments.add(ast, comments, :leading, :before)

  defp metadata({:__block__, metadata, [inner]}), do: metadata ++ metadata(inner)
  defp metadata({_form, metadata, _arguments}), do: metadata
  defp metadata(_literal), do: []
end
