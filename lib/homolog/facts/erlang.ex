defmodule Homolog.Facts.Erlang do
  @moduledoc false
  # Writes Erlang's abstract forms as the expanded Elixir that does the same, so that one analysis
  # serves both. A local call is one on `__MODULE__`, and a record is a struct named by an atom.

  @doc "The clauses of each source file."
  @spec clauses([tuple()]) :: [{String.t(), [Homolog.Facts.Module.clause()]}]
  def clauses(forms) do
    attributes = fn key -> for {:attribute, _, ^key, value} <- forms, do: value end
    exports_all? = :export_all in List.flatten(attributes.(:compile))
    exported = MapSet.new(Enum.concat(attributes.(:export)))

    scope = %{
      defined:
        for({:function, _, name, arity, _} <- forms, into: MapSet.new(), do: {name, arity}),
      imports:
        for(
          {module, functions} <- attributes.(:import),
          function <- functions,
          into: %{},
          do: {function, module}
        ),
      records:
        Map.new(attributes.(:record), fn {name, fields} ->
          {name, Enum.flat_map(fields, &default/1)}
        end),
      matching?: false
    }

    {clauses, _file} =
      Enum.flat_map_reduce(forms, "nofile", fn
        {:attribute, _, :file, {file, _line}}, _file ->
          {[], IO.chardata_to_string(file)}

        {:function, _, name, arity, clauses}, file ->
          kind = if exports_all? or {name, arity} in exported, do: :def, else: :defp
          {for(clause <- clauses, do: {file, definition(clause, name, kind, scope)}), file}

        _form, file ->
          {[], file}
      end)

    clauses |> Enum.group_by(&elem(&1, 0), &elem(&1, 1)) |> Enum.sort_by(&elem(&1, 0))
  end

  defp default({:typed_record_field, field, _type}), do: default(field)
  defp default({:record_field, _, {:atom, _, _}, _value} = field), do: [field]
  defp default(_field), do: []

  defp definition({:clause, anno, patterns, guards, body}, name, kind, scope) do
    column = with :undefined <- :erl_anno.column(anno), do: 0

    %{
      name: name,
      kind: kind,
      metadata: [column: column] ++ at(anno),
      parameters: patterns(patterns, scope),
      guards: guards(guards, scope),
      body: block(body, scope)
    }
  end

  defp at(anno), do: [line: :erl_anno.line(anno)]
  defp all(forms, scope), do: Enum.map(forms, &convert(&1, scope))
  defp patterns(forms, scope), do: all(forms, %{scope | matching?: true})
  defp pattern(form, scope), do: convert(form, %{scope | matching?: true})
  defp block(forms, scope), do: {:__block__, [], all(forms, scope)}
  defp remote(module, name, anno, arguments), do: {{:., [], [module, name]}, at(anno), arguments}

  defp either(operator, forms),
    do: Enum.reduce(forms, &remote(:erlang, operator, :erl_anno.new(0), [&2, &1]))

  defp guards(guards, scope), do: for(tests <- guards, do: either(:andalso, all(tests, scope)))

  defp arms(clauses, scope) do
    for {:clause, anno, patterns, guards, body} <- clauses do
      head = patterns(patterns, scope)

      head =
        if guards == [],
          do: head,
          else: [{:when, [], head ++ [either(:orelse, guards(guards, scope))]}]

      {:->, at(anno), [head, block(body, scope)]}
    end
  end

  defp convert({type, _, value}, _scope) when type in [:atom, :integer, :float, :char], do: value
  defp convert({:string, _, text}, _scope), do: {:sigil_c, [], [text_of(text), []]}
  defp convert({nil, _}, _scope), do: []
  defp convert({:var, anno, name}, _scope), do: {name, at(anno), nil}
  defp convert({:cons, _, _, _} = list, scope), do: list(list, scope)

  defp convert({:tuple, _, [left, right]}, scope),
    do: {convert(left, scope), convert(right, scope)}

  defp convert({:tuple, anno, elements}, scope), do: {:{}, at(anno), all(elements, scope)}

  defp convert({:match, anno, left, right}, scope),
    do: {:=, at(anno), [pattern(left, scope), convert(right, scope)]}

  defp convert({:block, _, forms}, scope), do: block(forms, scope)

  defp convert({:bin, anno, segments}, scope),
    do: {:<<>>, at(anno), Enum.map(segments, &segment(&1, scope))}

  defp convert({:map, anno, fields}, scope), do: {:%{}, at(anno), fields(fields, scope)}

  defp convert({:map, anno, base, fields}, scope),
    do: {:%{}, at(anno), [{:|, [], [convert(base, scope), fields(fields, scope)]}]}

  # In a pattern these are no calls.
  defp convert({:op, _, :-, {type, _, number}}, _scope) when type in [:integer, :float],
    do: -number

  defp convert({:op, anno, name, left, right}, %{matching?: true} = scope),
    do: {name, at(anno), all([left, right], scope)}

  defp convert({:op, anno, name, left, right}, scope),
    do: remote(:erlang, name, anno, all([left, right], scope))

  defp convert({:op, anno, name, operand}, scope),
    do: remote(:erlang, name, anno, [convert(operand, scope)])

  defp convert({:record, anno, name, fields}, scope) do
    given = for {:record_field, _, {_, _, key}, _} <- fields, do: key

    defaults =
      for {_, _, {_, _, key}, _} = field <- scope.records[name] || [],
          not scope.matching? and key not in given and :_ not in given,
          do: field

    # A default stands where it is used, and has no other record's place inside it.
    inner = %{scope | records: Map.delete(scope.records, name)}

    defaults =
      for field <- fields(defaults, inner),
          do:
            Macro.prewalk(
              field,
              &Macro.update_meta(&1, fn metadata -> Keyword.delete(metadata, :line) end)
            )

    {:%, at(anno), [record(name), {:%{}, [], fields(fields, scope) ++ defaults}]}
  end

  defp convert({:record, anno, base, name, fields}, scope),
    do: {:%, at(anno), [record(name), convert({:map, anno, base, fields}, scope)]}

  defp convert({:record_field, anno, base, _name, {:atom, _, key}}, scope),
    do: {{:., [], [convert(base, scope), key]}, [no_parens: true] ++ at(anno), []}

  defp convert({:record_index, anno, name, {:atom, _, key}}, _scope),
    do: {:record_index, at(anno), [name, key]}

  defp convert({:call, anno, {:atom, _, :record_info}, [_, _] = arguments}, scope),
    do: {:record_info, at(anno), all(arguments, scope)}

  defp convert({:call, anno, {:atom, _, name}, arguments}, scope),
    do: remote(owner(name, length(arguments), scope), name, anno, all(arguments, scope))

  defp convert({:call, anno, {:remote, _, module, {:atom, _, name}}, arguments}, scope),
    do: remote(convert(module, scope), name, anno, all(arguments, scope))

  defp convert({:call, anno, {:remote, _, module, name}, arguments}, scope),
    do: remote(:erlang, :apply, anno, all([module, name], scope) ++ [all(arguments, scope)])

  defp convert({:call, anno, function, arguments}, scope),
    do: {{:., [], [convert(function, scope)]}, at(anno), all(arguments, scope)}

  defp convert({:fun, anno, {:function, name, arity}}, scope),
    do: reference(owner(name, arity, scope), name, arity, anno)

  defp convert({:fun, anno, {:function, module, {:atom, _, name}, {:integer, _, arity}}}, scope),
    do: reference(convert(module, scope), name, arity, anno)

  defp convert({:fun, anno, {:function, module, name, arity}}, scope),
    do: remote(:erlang, :make_fun, anno, all([module, name, arity], scope))

  defp convert({:fun, anno, {:clauses, clauses}}, scope),
    do: {:fn, at(anno), arms(clauses, scope)}

  defp convert({:named_fun, anno, name, clauses}, scope),
    do: {:=, at(anno), [{name, [], nil}, {:fn, at(anno), arms(clauses, scope)}]}

  defp convert({:case, anno, subject, clauses}, scope),
    do: {:case, at(anno), [convert(subject, scope), [do: arms(clauses, scope)]]}

  defp convert({:if, anno, clauses}, scope) do
    arms =
      for {:clause, anno, [], guards, body} <- clauses,
          do: {:->, at(anno), [[either(:orelse, guards(guards, scope))], block(body, scope)]}

    {:cond, at(anno), [[do: arms]]}
  end

  defp convert({:receive, anno, clauses}, scope),
    do: {:receive, at(anno), [[do: arms(clauses, scope)]]}

  defp convert({:receive, anno, clauses, timeout, body}, scope),
    do:
      {:receive, at(anno),
       [
         [
           do: arms(clauses, scope),
           after: [{:->, [], [[convert(timeout, scope)], block(body, scope)]}]
         ]
       ]}

  defp convert({:try, anno, body, clauses, handlers, finally}, scope) do
    sections = [
      do: block(body, scope),
      else: arms(clauses, scope),
      catch: arms(handlers, scope),
      after: if(finally == [], do: [], else: block(finally, scope))
    ]

    {:try, at(anno), [Enum.reject(sections, &(elem(&1, 1) == []))]}
  end

  defp convert({:catch, anno, form}, scope) do
    thrown = {:thrown, [], nil}
    {:try, at(anno), [[do: convert(form, scope), catch: [{:->, [], [[thrown], thrown]}]]]}
  end

  defp convert({:maybe, anno, body}, scope),
    do: {:with, at(anno), all(body, scope) ++ [[do: :ok]]}

  defp convert({:maybe, anno, body, {:else, _, clauses}}, scope),
    do: {:with, at(anno), all(body, scope) ++ [[do: :ok, else: arms(clauses, scope)]]}

  defp convert({type, anno, template, qualifiers}, scope) when type in [:lc, :bc, :mc] do
    into = Map.fetch!(%{lc: [], bc: [into: ""], mc: [into: {:%{}, [], []}]}, type)
    {:for, at(anno), all(qualifiers, scope) ++ [into ++ [do: block(List.wrap(template), scope)]]}
  end

  defp convert({type, anno, left, right}, scope)
       when type in ~w(generate b_generate m_generate generate_strict b_generate_strict m_generate_strict maybe_match)a,
       do: {:<-, at(anno), [pattern(left, scope), convert(right, scope)]}

  defp convert({:zip, anno, generators}, scope), do: {:zip, at(anno), all(generators, scope)}

  defp convert({type, _, key, value}, scope) when type in [:map_field_assoc, :map_field_exact],
    do: {convert(key, scope), convert(value, scope)}

  defp convert({:record_field, _, {_, _, key}, value}, scope), do: {key, convert(value, scope)}

  # A native record may be of another module, `#r1:p{}`, or of any kind, `#_{}`.
  defp record({module, name}), do: :"#{module}:#{name}"
  defp record([]), do: {:_, [], nil}
  defp record(name), do: name

  defp fields(fields, scope), do: all(fields, scope)

  defp reference(module, name, arity, anno),
    do: {:&, at(anno), [{:/, [], [remote(module, name, anno, []), arity]}]}

  defp owner(name, arity, scope) do
    cond do
      {name, arity} in scope.defined -> {:__MODULE__, [], nil}
      module = scope.imports[{name, arity}] -> module
      :erl_internal.bif(name, arity) or :erl_internal.old_type_test(name, arity) -> :erlang
      true -> {:__MODULE__, [], nil}
    end
  end

  defp list({:cons, _, head, {nil, _}}, scope), do: [convert(head, scope)]

  defp list({:cons, _, head, {:cons, _, _, _} = tail}, scope),
    do: [convert(head, scope) | list(tail, scope)]

  defp list({:cons, _, head, tail}, scope), do: [{:|, [], all([head, tail], scope)}]

  # A string's codes need not be characters.
  defp text_of(codes),
    do: with(text when not is_binary(text) <- :unicode.characters_to_binary(codes), do: codes)

  defp segment({:bin_element, _, value, size, types}, scope) do
    value = with {:sigil_c, _, [text, []]} <- convert(value, scope), do: text

    types =
      for type <- if(types == :default, do: [], else: types),
          do:
            with({name, number} <- type, do: {name, [], [number]}, else: (name -> {name, [], []}))

    size =
      if size == :default,
        do: [],
        else: [{:size, [], [convert(size, %{scope | matching?: false})]}]

    case types ++ size do
      [] when not is_binary(value) -> value
      [] -> {:"::", [], [value, {:binary, [], []}]}
      specifiers -> {:"::", [], [value, Enum.reduce(specifiers, &{:-, [], [&2, &1]})]}
    end
  end
end
