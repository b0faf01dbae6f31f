defmodule Homolog.Source.Printable do
  @moduledoc false
  # Finds what has the shape of an AST but no source, such as `{:fn, [], [1]}`. The printers
  # rescue nothing, so a crash on a tree that passes here is a bug of theirs.

  @positions [:do, :end, :closing, :end_of_expression]
  @comments [:leading_comments, :trailing_comments]
  @delimiters ~w(" ' """ ''' / | [ { <) ++ ["("]

  @doc "Names the first node of `ast` that cannot be printed. `ast` must be a quoted expression."
  @spec check(Macro.t()) :: :ok | {:error, String.t()}
  def check(ast) do
    case fault(ast) do
      nil ->
        :ok

      {node, cause} ->
        {:error, "#{cause}: #{inspect(node, limit: 12, printable_limit: 60, structs: false)}"}
    end
  end

  defp fault({:->, _, arguments} = arm) when is_list(arguments),
    do: {arm, "a clause stands only in `fn` or in a list of clauses"}

  defp fault({:fn, _, arms} = node) when is_list(arms), do: own_fault(node) || arms_fault(arms)

  defp fault({form, _, arguments} = node),
    do: own_fault(node) || Enum.find_value([form | List.wrap(arguments)], &fault/1)

  defp fault({left, right}), do: fault(left) || fault(right)
  defp fault([{:->, _, _} | _] = arms), do: arms_fault(arms)
  defp fault(list) when length(list) >= 0, do: Enum.find_value(list, &fault/1)
  defp fault(list) when is_list(list), do: {list, "this list is improper"}
  defp fault(_leaf), do: nil

  defp arms_fault(arms) do
    Enum.find_value(arms, fn
      {:->, _, [head, body]} = arm when is_list(head) ->
        own_fault(arm) || Enum.find_value([body | head], &fault/1)

      other ->
        {other, "expected a clause with a list of patterns and a body"}
    end)
  end

  defp own_fault({form, metadata, arguments} = node) do
    cond do
      not Keyword.keyword?(metadata) -> {node, "the metadata is no keyword list"}
      entry = Enum.find(metadata, &(not entry?(&1))) -> {[entry], "this metadata is malformed"}
      not arguments?(form, arguments) -> {node, "this form takes other arguments"}
      true -> nil
    end
  end

  defp entry?({_key, nil}), do: true
  defp entry?({key, position}) when key in @positions, do: Keyword.keyword?(position)

  defp entry?({key, comments}) when key in @comments,
    do: is_list(comments) and not List.improper?(comments)

  defp entry?({:delimiter, delimiter}), do: delimiter in @delimiters
  defp entry?({:token, token}), do: not is_binary(token) or String.valid?(token)
  defp entry?(_entry), do: true

  defp arguments?(form, []) when form in [:fn, :when, :__aliases__], do: false
  defp arguments?(:%{}, [{:|, _, [_map, fields]}]), do: is_list(fields)
  defp arguments?(form, context) when form in [:%{}, :<<>>, :when], do: is_list(context)
  defp arguments?(:__aliases__, [_first | rest]), do: Enum.all?(rest, &is_atom/1)

  defp arguments?(form, [{:<<>>, _, _}, modifiers]) when is_atom(form) and is_list(modifiers),
    do: not String.starts_with?("#{form}", "sigil_") or List.ascii_printable?(modifiers)

  defp arguments?(_form, _arguments), do: true
end
