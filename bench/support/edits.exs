defmodule Bench.Edits do
  @moduledoc """
  The edits that people make to pasted code. Each takes a function, as the list of its
  clauses, and gives the edited one, or nil if it does not apply.
  """

  @names [:verbatim, :renamed, :literals_changed, :statement_inserted, :statement_deleted] ++
           [:statement_changed, :statements_swapped, :arm_added, :clause_added, :callee_changed] ++
           [:wrapped_in_if, :wrapped_in_try, :pipes_to_calls, :fields_reordered]

  def names, do: @names

  @doc "`donors` has real `:statements`, `:arms` and `:callees`. `limit` is the most mass to touch."
  def apply(:verbatim, clauses, _donors, _limit), do: clauses
  def apply(:renamed, clauses, _donors, _limit), do: rename(clauses)

  def apply(:literals_changed, clauses, _donors, _limit) do
    change_one(clauses, &(is_binary(&1) or is_float(&1)), fn
      text when is_binary(text) -> text <> " too"
      number -> number + 1
    end)
  end

  def apply(:statement_inserted, clauses, donors, limit) do
    new = donor(donors.statements, limit)
    in_body(clauses, &List.insert_at(&1, Enum.random(0..(length(&1) - 1)), new))
  end

  def apply(:statement_deleted, clauses, _donors, limit) do
    in_block(clauses, limit, &List.delete_at/2)
  end

  def apply(:statement_changed, clauses, donors, limit) do
    in_block(clauses, limit / 2, &List.replace_at(&1, &2, donor(donors.statements, limit / 2)))
  end

  def apply(:statements_swapped, clauses, _donors, _limit) do
    in_block(clauses, :infinity, fn statements, index ->
      {before, [first, second | rest]} =
        Enum.split(statements, min(index, length(statements) - 2))

      before ++ [second, first | rest]
    end)
  end

  def apply(:arm_added, clauses, donors, limit) do
    change_one(clauses, &match?({:case, _, [_, [do: [{:->, _, _} | _]]]}, &1), fn
      {:case, meta, [value, [do: arms]]} ->
        {:case, meta, [value, [do: List.insert_at(arms, -2, donor(donors.arms, limit))]]}
    end)
  end

  def apply(:clause_added, [{definer, _, [head | _]} | _] = clauses, donors, limit) do
    {name, _, parameters} = with {:when, _, [call, _guard]} <- head, do: call

    if is_list(parameters) do
      patterns =
        for index <- 1..length(parameters)//1, do: if(index == 1, do: :new, else: {:_, [], nil})

      [{definer, [], [{name, [], patterns}, [do: donor(donors.statements, limit / 2)]]} | clauses]
    end
  end

  def apply(:callee_changed, clauses, donors, _limit) do
    change_one(clauses, &match?({{:., _, [{:__aliases__, _, _}, _]}, _, [_ | _]}, &1), fn
      {_callee, meta, arguments} -> {Enum.random(donors.callees), meta, arguments}
    end)
  end

  def apply(:wrapped_in_if, clauses, _donors, _limit) do
    in_body(clauses, &[quote(do: if(enabled?(), do: unquote(block(&1)), else: :disabled))])
  end

  def apply(:wrapped_in_try, clauses, _donors, _limit) do
    in_body(
      clauses,
      &[quote(do: try(do: unquote(block(&1)), rescue: (error -> {:error, error})))]
    )
  end

  def apply(:pipes_to_calls, clauses, _donors, _limit) do
    edited =
      Macro.postwalk(clauses, fn
        {:|>, _, [value, {callee, meta, arguments}]}
        when is_list(arguments) and callee != :unquote ->
          {callee, meta, [value | arguments]}

        node ->
          node
      end)

    if edited != clauses, do: edited
  end

  def apply(:fields_reordered, clauses, _donors, _limit) do
    change_one(clauses, &match?({:%{}, _, [{_, _}, {_, _} | _]}, &1), fn {:%{}, meta, fields} ->
      {:%{}, meta, Enum.reverse(fields)}
    end)
  end

  @doc "Gives the function and all its variables other names."
  def rename([{_, _, [head | _]} | _] = clauses) do
    {name, _, _} = with {:when, _, [call, _guard]} <- head, do: call

    clauses
    |> Homolog.Normalizer.normalize_variables()
    |> Macro.prewalk(fn
      {^name, meta, arguments} -> {:"copy_of_#{name}", meta, arguments}
      {variable, [], nil} -> {:"#{String.replace("#{variable}", "$", "value")}", [], nil}
      node -> node
    end)
  end

  defp donor(pool, limit) do
    Stream.repeatedly(fn -> elem(pool, :rand.uniform(tuple_size(pool)) - 1) end)
    |> Enum.find(&(Homolog.mass(&1) <= limit))
  end

  defp block([statement]), do: statement
  defp block(statements), do: {:__block__, [], statements}

  # Edits the body of the heaviest clause.
  defp in_body(clauses, edit) do
    {{definer, meta, [head, sections]}, index} =
      clauses |> Enum.with_index() |> Enum.max_by(&Homolog.mass(elem(&1, 0)))

    statements = with {:__block__, _, [_ | _] = all} <- sections[:do], do: {:all, all}
    statements = if match?({:all, _}, statements), do: elem(statements, 1), else: [statements]
    sections = List.keyreplace(sections, :do, 0, {:do, block(edit.(statements))})
    List.replace_at(clauses, index, {definer, meta, [head, sections]})
  end

  # Edits any block, at a statement no heavier than `limit`.
  defp in_block(clauses, limit, edit) do
    light = fn statements ->
      for {s, index} <- Enum.with_index(statements), Homolog.mass(s) <= limit, do: index
    end

    change_one(
      clauses,
      &(match?({:__block__, _, [_, _ | _]}, &1) and light.(elem(&1, 2)) != []),
      fn {:__block__, _, statements} ->
        block(edit.(statements, Enum.random(light.(statements))))
      end
    )
  end

  defp change_one(clauses, applies?, change) do
    with count when count > 0 <- clauses |> Macro.prewalker() |> Enum.count(applies?) do
      {edited, _} =
        Macro.prewalk(clauses, :rand.uniform(count), fn node, left ->
          if left > 0 and applies?.(node),
            do: {if(left == 1, do: change.(node), else: node), left - 1},
            else: {node, left}
        end)

      edited
    else
      0 -> nil
    end
  end
end
