defmodule Homolog.Facts.TypeText do
  @moduledoc false
  # A type of Erlang's abstract format in Elixir's syntax, on one line. The formatter would take
  # longer over the specs than all else over the whole module.

  alias Homolog.Facts.TypeAST

  @reserved ~w(true false nil when and or not in fn do end catch rescue after else)

  @doc "The type."
  @spec text(tuple()) :: String.t()
  def text(type), do: IO.iodata_to_binary(write(type))

  @doc "`name(arguments)`, or an operator with its operands."
  @spec head(atom(), [tuple()], [String.t()]) :: iodata()
  def head(name, types, texts) do
    case {Macro.operator?(name, min(max(length(types), 1), 2)), types} do
      {true, [left, right]} when name not in [:when, :"::", :|, :.] ->
        [enclosed(left), " #{name} ", enclosed(right)]

      # After `@spec`, `-(` would subtract.
      {true, [{_, _, kind, _} = operand]} when name in [:+, :-] and kind not in [:union, :range] ->
        ["#{name}", write(operand)]

      _ ->
        [local(name), "(", Enum.intersperse(texts, ", "), ")"]
    end
  end

  @doc "The `when` of a spec, with `var` for each variable of `types` that has no constraint."
  @spec constraints([tuple()], [tuple()]) :: iodata()
  def constraints(types, constraints) do
    bound =
      for {:type, _, :constraint, [_is_subtype, [{:var, _, name}, type]]} <- constraints,
          do: {name, type}

    free =
      (Enum.reverse(types) ++ Keyword.values(bound))
      |> variables()
      |> Enum.uniq()
      |> Enum.reject(&List.keymember?(bound, &1, 0))

    entries =
      for({name, type} <- bound, do: [variable(name), ": ", write(type)]) ++
        for(name <- free, do: [variable(name), ": var"])

    if entries == [], do: [], else: [" when " | Enum.intersperse(entries, ", ")]
  end

  defp variables({:var, _, name}), do: if(name == :_, do: [], else: [name])
  defp variables({:ann_type, _, [_name, type]}), do: variables(type)
  defp variables(types) when is_list(types), do: Enum.flat_map(types, &variables/1)
  defp variables(type) when is_tuple(type), do: variables(elem(type, tuple_size(type) - 1))
  defp variables(_leaf), do: []

  @doc "Erlang's `Elem` is `elem`."
  @spec variable(atom()) :: String.t()
  def variable(name) do
    {first, rest} = name |> Atom.to_string() |> String.replace("@", "_") |> String.split_at(1)
    lowered = String.downcase(first) <> rest
    if lowered in @reserved, do: lowered <> "_", else: lowered
  end

  defp local(name) do
    text = Atom.to_string(name)

    if Macro.classify_atom(name) == :identifier and text not in @reserved,
      do: text,
      else: ["unquote(", inspect(name), ")"]
  end

  defp all(types), do: Enum.map_intersperse(types, ", ", &write/1)

  defp enclosed(type) do
    if match?({:ann_type, _, _}, type) or
         match?({:type, _, name, _} when name in [:union, :range], type),
       do: ["(", write(type), ")"],
       else: write(type)
  end

  defp write({:atom, _, atom}), do: Macro.inspect_atom(:literal, atom)
  defp write({:var, _, :_}), do: "any()"
  defp write({:var, _, name}), do: variable(name)
  defp write({:ann_type, _, [{:var, _, name}, type]}), do: [variable(name), " :: ", write(type)]
  defp write({:paren_type, _, [type]}), do: write(type)

  defp write({:type, _, :union, types}),
    do:
      Enum.map_intersperse(
        types,
        " | ",
        &if(elem(&1, 0) == :ann_type, do: enclosed(&1), else: write(&1))
      )

  defp write({:type, _, :range, [first, last]}), do: [write(first), "..", write(last)]
  defp write({:type, _, name, :any}), do: "#{name}()"
  defp write({:type, _, :tuple, types}), do: ["{", all(types), "}"]
  defp write({:type, _, nil, []}), do: "[]"
  defp write({:type, _, :list, [type]}), do: ["[", write(type), "]"]
  defp write({:type, _, :nonempty_list, [type]}), do: ["[", write(type), ", ...]"]
  defp write({:type, _, :fun, [{:type, _, :any}, result]}), do: ["(... -> ", write(result), ")"]

  defp write({:type, _, :fun, [{:type, _, :product, []}, result]}),
    do: ["(-> ", write(result), ")"]

  defp write({:type, _, :fun, [{:type, _, :product, inputs}, result]}),
    do: ["(", all(inputs), " -> ", write(result), ")"]

  defp write({:type, _, :binary, [size, unit]}) do
    parts =
      for {prefix, form} <- [{"_::", size}, {"_::_*", unit}],
          TypeAST.integer(form) != 0,
          do: [prefix, write(form)]

    ["<<", Enum.intersperse(parts, ", "), ">>"]
  end

  defp write({:type, _, :map, fields}) do
    case Enum.split_with(
           fields,
           &match?({:type, _, :map_field_exact, [{:atom, _, :__struct__}, {:atom, _, _}]}, &1)
         ) do
      {[{:type, _, _, [_key, module]}], others} ->
        if Enum.all?(others, &keyword?/1),
          do: ["%", write(module), fields(others)],
          else: ["%", fields(fields)]

      _ ->
        ["%", fields(fields)]
    end
  end

  # Elixir has no syntax for a native record of another module, so it keeps Erlang's.
  defp write({:type, _, :record, [{:tuple, _, names} | fields]}) do
    erlang = fn {:atom, _, name} -> List.to_string(:io_lib.write_atom(name)) end
    fields = for {_, _, _, [key, type]} <- fields, do: [erlang.(key), " :: ", write(type)]
    ["#", Enum.map_intersperse(names, ":", erlang), "{", Enum.intersperse(fields, ", "), "}"]
  end

  defp write({:type, _, :record, [name | fields]}),
    do: ["record(", Enum.intersperse([write(name) | Enum.map(fields, &keyword/1)], ", "), ")"]

  defp write({:remote_type, anno, [{:atom, _, :elixir}, {:atom, _, name}, types]}),
    do: write({:user_type, anno, name, types})

  defp write({:remote_type, _, [module, {:atom, _, name}, types]}),
    do: [write(module), ".", Macro.inspect_atom(:remote_call, name), "(", all(types), ")"]

  defp write({kind, _, name, types}) when kind in [:type, :user_type],
    do: [local(name), "(", all(types), ")"]

  defp write(number), do: Integer.to_string(TypeAST.integer(number))

  defp keyword?(field), do: match?({:type, _, :map_field_exact, [{:atom, _, _}, _]}, field)

  defp keyword({:type, _, _kind, [{:atom, _, key}, value]}),
    do: [Macro.inspect_atom(:key, key), " ", write(value)]

  # `key: type` can be written only in the run that ends a map.
  defp fields(fields) do
    {keywords, others} = fields |> Enum.reverse() |> Enum.split_while(&keyword?/1)

    others =
      for {:type, _, kind, [key, value]} <- Enum.reverse(others),
          do: [
            if(kind == :map_field_exact, do: "required(", else: "optional("),
            write(key),
            ") => ",
            if(elem(value, 0) == :ann_type, do: enclosed(value), else: write(value))
          ]

    ["{", Enum.intersperse(others ++ Enum.map(Enum.reverse(keywords), &keyword/1), ", "), "}"]
  end
end
