defmodule Homolog.Meta.Traversal do
  @moduledoc false
  # Knows where the nodes directly below a node are: in its metadata, its children or its native syntax.

  @node_keys ~w(params pattern guard guards default step size receiver struct update options
                for into uniq reduce annotation init else decorators bases comments
                trailing_comments)a

  @types ~w(literal variable binary_op unary_op function_call conditional early_return block list map
            pair tuple assignment inline_match range string_interpolation bin_segment comment loop
            lambda collection_op pattern_match match_arm exception_handling async_operation
            comprehension generator filter container function_def param attribute_access
            augmented_assignment property import type_annotation language_specific)a

  @doc "The 37 node types."
  @spec types() :: [atom(), ...]
  def types, do: @types

  @doc "Maps `fun` over the nodes directly below `node`, those in its metadata first."
  @spec map_reduce(term(), acc, (term(), acc -> {term(), acc})) :: {term(), acc} when acc: term()
  def map_reduce({type, metadata, last}, acc, fun) when is_list(metadata) do
    {metadata, acc} = metadata(metadata, acc, fun)
    {last, acc} = last(type, metadata, last, acc, fun)
    {{type, metadata, last}, acc}
  end

  def map_reduce(leaf, acc, _fun), do: {leaf, acc}

  defp metadata(entries, acc, fun) do
    Enum.map_reduce(entries, acc, fn
      {key, value}, acc when key in @node_keys ->
        {value, acc} = nodes(value, acc, fun)
        {{key, value}, acc}

      entry, acc ->
        {entry, acc}
    end)
  end

  defp last(:language_specific, _metadata, native, acc, fun), do: syntax(native, acc, fun)

  defp last(:literal, metadata, value, acc, fun),
    do:
      if(is_list(value) and metadata[:subtype] == :bytes,
        do: nodes(value, acc, fun),
        else: {value, acc}
      )

  defp last(_type, _metadata, children, acc, fun), do: nodes(children, acc, fun)

  defp nodes(list, acc, fun) when is_list(list),
    do: Enum.map_reduce(list, acc, &nodes(&1, &2, fun))

  defp nodes({type, metadata, _} = node, acc, fun) when is_atom(type) and is_list(metadata),
    do: fun.(node, acc)

  defp nodes(:_, acc, fun), do: fun.(:_, acc)
  defp nodes(other, acc, _fun), do: {other, acc}

  defp syntax({form, metadata, arguments}, acc, fun) when is_list(arguments) do
    {form, acc} = if is_atom(form), do: {form, acc}, else: part(form, acc, fun)
    {arguments, acc} = syntax(arguments, acc, fun)
    {{form, metadata, arguments}, acc}
  end

  defp syntax({left, right}, acc, fun) do
    {[left, right], acc} = syntax([left, right], acc, fun)
    {{left, right}, acc}
  end

  defp syntax(list, acc, fun) when length(list) > 0,
    do: Enum.map_reduce(list, acc, &part(&1, &2, fun))

  defp syntax(other, acc, _fun), do: {other, acc}

  # In native code, `{:list, [], nil}` is a variable. `length/1` fails on an improper list.
  defp part({type, metadata, last} = node, acc, fun)
       when type in @types and length(metadata) >= 0 and (type == :literal or not is_atom(last)),
       do: fun.(node, acc)

  defp part(:_, acc, fun), do: fun.(:_, acc)
  defp part(other, acc, fun), do: syntax(other, acc, fun)
end
