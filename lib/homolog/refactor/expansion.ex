defmodule Homolog.Refactor.Expansion do
  @moduledoc false
  # Turns the compiler's expanded clauses into terms in which the shared functions are inlined again.
  # Compares nothing.
  #
  # A node is `{form, line, parts}`, a variable `{:variable, identity}`, and any other value
  # `{:value, it}`. An argument that has taken a parameter's place is `{:passed, node}`.

  @type name :: {module(), atom(), arity()}
  @type tree :: tuple()

  @typedoc "The clauses of each shared function, and the one that each removed function has become."
  @type world :: %{shared: %{name() => [tuple()]}, retired: %{name() => name()}}

  # The chain of functions that call each other can be no longer than the fixes are many.
  @max_depth 64

  @doc "The `clauses` of the function `name`, as a list of `{:clause, line, [parameters, guards, body]}`."
  @spec of(name(), [tuple()], world()) :: [tree()]
  def of(name, clauses, world),
    do: name |> resolved(clauses, world, @max_depth) |> Enum.map(&without_unused(tidy(&1)))

  @doc "The function that calls of `name` go to now."
  @spec successor(name(), world()) :: name()
  def successor(name, world) do
    case Map.pop(world.retired, name) do
      {nil, _} -> name
      {next, rest} -> successor(next, %{world | retired: rest})
    end
  end

  defp resolved({module, _, _} = name, clauses, world, depth) do
    clauses = for clause <- clauses, do: clause |> clause(module) |> inline(world, depth)
    unwrap(clauses, successor(name, world), world, depth) || clauses
  end

  defp clause({meta, parameters, guards, body}, module),
    do: {:clause, meta[:line], Enum.map([parameters, guards, body], &read(&1, module))}

  # `_` and the `binary` of `<<x::binary>>` have a variable's shape, but no version.
  defp read({name, meta, context}, _module) when is_atom(name) and is_atom(context),
    do:
      if(name != :_ and meta[:version],
        do: {:variable, {name, meta[:version]}},
        else: {:value, name}
      )

  defp read({:&, meta, [{:/, _, [function, arity]}]}, module) when is_integer(arity) do
    case function do
      {{:., _, [owner, name]}, _, []} when is_atom(owner) ->
        {{:capture, {owner, name, arity}}, meta[:line], []}

      {name, _, _} when is_atom(name) ->
        {{:capture, {module, name, arity}}, meta[:line], []}

      _computed ->
        {{:capture, arity}, meta[:line], [read(function, module)]}
    end
  end

  # `if` and `and` drop a guard or a clause where they can see that the condition is a boolean.
  defp read({:case, meta, [subject, [do: clauses]]}, module) do
    case {meta[:optimize_boolean], clauses} do
      {true, [{:->, _, [_, no]}, {:->, _, [_, yes]} | _]} ->
        {:branch, meta[:line], Enum.map([subject, no, yes], &read(&1, module))}

      _plain ->
        {:case, meta[:line], [read(subject, module), read(clauses, module)]}
    end
  end

  defp read({{:., _, [owner, name]}, meta, arguments}, module)
       when is_atom(owner) and is_atom(name),
       do:
         {{:call, {owner, name, length(arguments)}}, meta[:line],
          Enum.map(arguments, &read(&1, module))}

  # Before Elixir 1.15, the type of a segment has a call's shape.
  defp read({:"::", meta, [value, {type, _, []}]}, module),
    do: {:"::", meta[:line], [read(value, module), {:value, type}]}

  defp read({name, meta, arguments}, module) when is_atom(name) and is_list(arguments) do
    syntax? = Macro.special_form?(name, length(arguments)) or name in [:->, :<-, :when, :|, :.]
    form = if syntax?, do: name, else: {:call, {module, name, length(arguments)}}
    {form, meta[:line], Enum.map(arguments, &read(&1, module))}
  end

  defp read({callee, meta, arguments}, module) when is_list(meta) and is_list(arguments),
    do: {:apply, meta[:line], Enum.map([callee | arguments], &read(&1, module))}

  defp read({left, right}, module), do: {:{}, nil, [read(left, module), read(right, module)]}
  defp read(list, module) when is_list(list), do: {:list, nil, Enum.map(list, &read(&1, module))}
  defp read(value, _module), do: {:value, value}

  defp inline(tree, world, depth) do
    postwalk(tree, fn
      {{:capture, {_, _, _} = name}, line, []} ->
        {{:capture, successor(name, world)}, line, []}

      {{:call, name}, line, arguments} ->
        name = successor(name, world)

        case depth > 0 && plain(name, world) do
          {parameters, body} ->
            body |> inline(world, depth - 1) |> renew() |> pass(parameters, arguments)

          _other ->
            {{:call, name}, line, arguments}
        end

      other ->
        other
    end)
  end

  # A shared function of one clause that matches nothing and does not call itself.
  defp plain({module, _, _} = name, world) do
    with [only] <- world.shared[name],
         {:clause, _, [{:list, _, parameters}, {:list, _, []}, body]} <- clause(only, module),
         true <- distinct_variables?(parameters) and not calls?(body, name),
         do: {parameters, body}
  end

  defp distinct_variables?(nodes) do
    named = Enum.reject(nodes, &(&1 == {:value, :_}))
    Enum.all?(named, &match?({:variable, _}, &1)) and Enum.uniq(named) == named
  end

  defp calls?({{_, name}, _, _}, name), do: true
  defp calls?({_form, _line, parts}, name), do: Enum.any?(parts, &calls?(&1, name))
  defp calls?(_leaf, _name), do: false

  # Each inlined body has variables of its own. Its parameters are told by their old identities.
  defp renew(tree) do
    mark = make_ref()
    {mark, postwalk(tree, &with({:variable, identity} <- &1, do: {:variable, {mark, identity}}))}
  end

  defp pass({mark, tree}, parameters, arguments) do
    passed =
      for {{:variable, identity}, argument} <- Enum.zip(parameters, arguments),
          into: %{},
          do: {{:variable, {mark, identity}}, {:passed, argument}}

    substitute(tree, passed)
  end

  defp substitute(tree, map),
    do: postwalk(tree, &with({:variable, _} <- &1, do: Map.get(map, &1, &1)))

  # A function that only hands its arguments to a shared one has that one's clauses.
  defp unwrap(
         [{:clause, _, [{:list, _, own}, {:list, _, []}, {{:call, target}, _, arguments}]}],
         name,
         world,
         depth
       )
       when depth > 0 and target != name and is_map_key(world.shared, target) do
    {handed, extra} = Enum.split(arguments, length(own))

    if Enum.map(handed, &bare/1) == own and distinct_variables?(own) do
      for {:clause, line, [{:list, _, parameters}, guards, body]} <-
            resolved(target, world.shared[target], world, depth - 1) do
        {parameters, more} = Enum.split(parameters, length(own))

        body =
          postwalk(body, fn
            {{:call, ^target}, line, arguments} ->
              {handed, rest} = Enum.split(arguments, length(own))

              if Enum.map(rest, &bare/1) == more,
                do: {{:call, name}, line, handed},
                else: {{:call, target}, line, arguments}

            {{:capture, ^target}, line, []} when extra == [] ->
              {{:capture, name}, line, []}

            other ->
              other
          end)

        {mark, clause} = renew({:clause, line, [{:list, nil, parameters}, guards, body]})
        pass({mark, clause}, more, extra)
      end
    end
  end

  defp unwrap(_clauses, _name, _world, _depth), do: nil

  @doc "A node without the marks of passed arguments around it."
  @spec bare(tree()) :: tree()
  def bare({:passed, inner}), do: bare(inner)
  def bare(tree), do: tree

  # Inlining leaves blocks within blocks, and statements that only hand variables back.
  defp tidy(tree) do
    postwalk(tree, fn
      {:=, line, [pattern, {:__block__, _, [_ | _] = statements}]} ->
        {first, [last]} = Enum.split(statements, -1)
        {:__block__, line, first ++ [{:=, line, [pattern, last]}]}

      {:<<>>, line, segments} ->
        {:<<>>, line, segments |> Enum.flat_map(&segments/1) |> join_texts()}

      {:apply, line, [{:., _, [{:passed, {:value, module}}, {:value, name}]} | arguments]} ->
        {{:call, {module, name, length(arguments)}}, line, arguments}

      {:__block__, line, statements} ->
        case statements |> Enum.flat_map(&statements/1) |> without_handovers() do
          [only] -> only
          many -> {:__block__, line, many}
        end

      other ->
        other
    end)
  end

  # A fix writes `_` for a variable that nothing reads, and Phoenix writes `_ = a` for a parameter `a`.
  defp without_unused(clause) do
    counts = Enum.frequencies(variables(clause))

    postwalk(clause, fn
      {:variable, _} = it -> if counts[it] == 1, do: {:value, :_}, else: it
      {:=, _line, [{:value, :_}, value]} -> value
      other -> other
    end)
  end

  defp variables({:variable, _} = variable), do: [variable]
  defp variables({:passed, inner}), do: variables(inner)
  defp variables({_form, _line, parts}), do: Enum.flat_map(parts, &variables/1)
  defp variables(_value), do: []

  # A text that was passed and interpolated is the same as one that is written in place.
  defp segments({:"::", line, [value, {:value, :binary} = type]} = segment) do
    plain =
      with {{:call, {String.Chars, :to_string, 1}}, _, [inner]} <- bare(value), do: bare(inner)

    case plain do
      {:value, text} when is_binary(text) -> [{:"::", line, [plain, type]}]
      {:<<>>, _, inner} -> inner
      _other -> [segment]
    end
  end

  defp segments(other), do: [other]

  defp join_texts([
         {:"::", line, [{:value, left}, type]},
         {:"::", _, [{:value, right}, type]} | rest
       ])
       when is_binary(left) and is_binary(right),
       do: join_texts([{:"::", line, [{:value, left <> right}, type]} | rest])

  defp join_texts([segment | rest]), do: [segment | join_texts(rest)]
  defp join_texts([]), do: []

  defp statements({:__block__, _, [_ | _] = statements}), do: statements
  defp statements(other), do: [other]

  defp without_handovers([{:=, _, [pattern, value]} = statement | [_ | _] = rest]) do
    pairs =
      case {pattern, bare(value)} do
        {{:{}, _, targets}, {:{}, _, values}} when length(targets) == length(values) ->
          Enum.zip(targets, values)

        pair ->
          [pair]
      end

    if distinct_variables?(Enum.map(pairs, &elem(&1, 0))) and
         Enum.all?(pairs, &match?({:variable, _}, bare(elem(&1, 1)))),
       do: rest |> Enum.map(&substitute(&1, Map.new(pairs))) |> without_handovers(),
       else: [statement | without_handovers(rest)]
  end

  defp without_handovers([statement | rest]), do: [statement | without_handovers(rest)]
  defp without_handovers([]), do: []

  defp postwalk({:passed, inner}, fun), do: {:passed, postwalk(inner, fun)}

  defp postwalk({form, line, parts}, fun),
    do: fun.({form, line, Enum.map(parts, &postwalk(&1, fun))})

  defp postwalk(leaf, fun), do: fun.(leaf)
end
