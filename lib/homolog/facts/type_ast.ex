defmodule Homolog.Facts.TypeAST do
  @moduledoc false
  # A type of Erlang's abstract format as plain maps.

  # The writers of JSON and TOON recurse on a small stack.
  @max_depth 30

  @doc "What lies too deep is `:any`."
  @spec new(tuple()) :: Homolog.Facts.type_ast()
  def new(type), do: new(type, @max_depth)

  @doc "The value of a type such as `-1` or `1 bsl 8`."
  @spec integer(tuple()) :: integer()
  def integer(form) do
    {type, _anno, value} = :erl_eval.partial_eval(form)
    true = type in [:integer, :char]
    value
  end

  defp new(_type, 0), do: %{type: :any}
  defp new({:ann_type, _, [_name, type]}, depth), do: new(type, depth)
  defp new({:paren_type, _, [type]}, depth), do: new(type, depth)
  defp new({:atom, _, atom}, _depth), do: %{type: :literal, kind: :atom, value: atom}
  defp new({:var, _, :_}, _depth), do: %{type: :any}
  defp new({:var, _, name}, _depth), do: %{type: :var, name: name}
  defp new({:type, _, :any}, _depth), do: %{type: :any}
  defp new({:type, _, :any, []}, _depth), do: %{type: :any}
  defp new({:type, _, :union, types}, depth), do: %{type: :union, types: all(types, depth)}
  defp new({:type, _, :tuple, :any}, _depth), do: %{type: :builtin, name: :tuple}
  defp new({:type, _, :tuple, types}, depth), do: %{type: :tuple, elements: all(types, depth)}

  defp new({:type, _, name, []}, _depth) when name in [:list, nil],
    do: %{type: :list, element_type: nil}

  defp new({:type, _, :list, [type]}, depth),
    do: %{type: :list, element_type: new(type, depth - 1)}

  defp new({:type, _, :map, :any}, _depth), do: %{type: :map, fields: :any}

  defp new({:type, _, :map, fields}, depth) do
    fields =
      for {:type, _, field, [key, value]} <- fields,
          do: %{
            kind: if(field == :map_field_exact, do: :required, else: :optional),
            key: new(key, depth - 1),
            value: new(value, depth - 1)
          }

    %{type: :map, fields: fields}
  end

  defp new({:type, _, :fun, [head, result]}, depth) do
    inputs = with {:type, _, :product, inputs} <- head, do: inputs, else: (any -> [any])
    %{type: :fun, inputs: all(inputs, depth), return: new(result, depth - 1)}
  end

  defp new({:type, anno, :field_type, types}, depth), do: new({:type, anno, :tuple, types}, depth)
  defp new({:tuple, anno, names}, depth), do: new({:type, anno, :tuple, names}, depth)
  defp new({:type, _, name, []}, _depth), do: %{type: :builtin, name: name}

  defp new({:remote_type, anno, [{:atom, _, :elixir}, {:atom, _, name}, types]}, depth),
    do: new({:type, anno, name, types}, depth)

  defp new({:remote_type, _, [{:atom, _, module}, {:atom, _, name}, types]}, depth),
    do: %{type: :type_ref, module: inspect(module), name: name, args: all(types, depth)}

  defp new({kind, _, name, types}, depth) when kind in [:type, :user_type],
    do: %{type: :type_ref, module: nil, name: name, args: all(types, depth)}

  defp new(number, _depth), do: %{type: :literal, kind: :integer, value: integer(number)}

  defp all(types, depth), do: Enum.map(types, &new(&1, depth - 1))
end
