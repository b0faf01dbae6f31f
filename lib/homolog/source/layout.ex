defmodule Homolog.Source.Layout do
  @moduledoc false
  # Takes the comments out of a tree, and gives them and the nodes new line numbers.
  #
  # The formatter places a comment by its line, and reads the author's layout from which nodes
  # share a line or are on adjacent ones. So this walks the tree in the order of its text and
  # keeps those relations wherever the old numbers run forwards. An unedited tree prints as before.

  alias Homolog.Source.Comments

  defstruct [
    # The new line reached, and the old line that it stands for.
    line: 1,
    old: nil,
    # The next node may not start above this new line.
    floor: 1,
    # The old line that closes the node around. What lies beyond was moved here.
    bound: nil,
    # What the new line ends with: `:comment`, a `:node` that started on it, or `:other`.
    holds: :node,
    comment_old: nil,
    new_by_old: %{},
    comments: []
  ]

  @doc "The tree and its comments, as the formatter takes them."
  @spec renumber(Macro.t()) :: {Macro.t(), [map()]}
  def renumber(ast) do
    {ast, state} = visit(ast, %__MODULE__{floor: 2})
    {ast, Enum.reverse(state.comments)}
  end

  defp visit({form, metadata, arguments}, outer) do
    closing = metadata[:end][:line] || metadata[:closing][:line]
    state = comments(metadata[:leading_comments], outer)
    {form, line, arguments, state} = parts(form, metadata, arguments, closing, state)
    {metadata, state} = close(metadata, state)

    metadata =
      if line,
        do: List.keystore(metadata, :line, 0, {:line, line}),
        else: List.keydelete(metadata, :line, 0)

    {{form, metadata, arguments}, leave(state, outer)}
  end

  defp visit({left, right}, state) do
    {[left, right], state} = visit([left, right], state)
    {{left, right}, state}
  end

  defp visit(list, state) when is_list(list), do: Enum.map_reduce(list, state, &visit/2)
  defp visit(leaf, state), do: {leaf, state}

  # After a node from elsewhere, its neighbours go on from where they were.
  defp leave(%{old: old} = state, %{old: before, bound: bound}) do
    is_foreign = before != nil and (old < before or (bound != nil and old > bound))
    %{state | old: if(is_foreign, do: before, else: old), bound: bound}
  end

  defp parts(:__block__, metadata, statements, closing, state) when length(statements) != 1 do
    state = if closing, do: start(metadata, closing, state), else: state
    line = closing && state.line

    {statements, {state, _first?}} =
      Enum.map_reduce(statements, {state, true}, fn statement, {state, first?} ->
        {statement, state} = visit(statement, if(first?, do: state, else: below(state)))
        {statement, {state, false}}
      end)

    {:__block__, line, statements, state}
  end

  # Parentheses, or what holds the comments that end a file.
  defp parts(:__block__, metadata, [{_, _, _} = inner], closing, state) do
    state = if closing, do: start(metadata, closing, state), else: state
    line = closing && state.line
    {inner, state} = visit(inner, state)
    {:__block__, line, [inner], state}
  end

  defp parts({:., _, [Access, :get]} = dot, metadata, [container, key], closing, state) do
    {container, state} = visit(container, state)
    %{line: line} = state = within(token(metadata[:line], state), closing)
    {key, state} = visit(key, state)
    {put_elem(dot, 1, line: line), line, [container, key], state}
  end

  defp parts(callee, metadata, arguments, closing, state) when not is_atom(callee) do
    {callee, state} = visit(callee, state)
    %{line: line} = state = within(token(metadata[:line], state), closing)
    {arguments, state} = arguments(arguments, metadata, state)
    {callee, line, arguments, state}
  end

  defp parts(name, metadata, arguments, closing, state) do
    if infix?(name, arguments) do
      infix(name, metadata[:line], arguments, state)
    else
      %{line: line} = state = start(metadata, closing, state)
      {arguments, state} = arguments(arguments, metadata, state)
      {name, line, arguments, state}
    end
  end

  defp infix?(name, [{:in, _, [_, _]}]) when name in [:not, :!], do: true
  defp infix?(name, [_ | _]) when name in [:., :->, :when, :"..//"], do: true
  defp infix?(name, [_, _]), do: Macro.operator?(name, 2)
  defp infix?(_name, _arguments), do: false

  # An operator moves nothing on, since a comment above it belongs to its right side.
  defp infix(name, old, [left | rest], state) do
    {left, %{line: first} = state} = visit(left, state)
    state = if name == :->, do: token(old, state), else: state
    {rest, state} = visit(rest, state)
    {name, max(first, state.new_by_old[old] || first), [left | rest], state}
  end

  defp arguments(arguments, metadata, state) do
    with true <- is_list(arguments) and Keyword.has_key?(metadata, :do),
         {plain, [[{{form, key_metadata, key}, body} | sections]]} <- Enum.split(arguments, -1) do
      # Those last in the parentheses of `f(a) do` lead the `do`.
      closing = metadata[:closing][:line] || 0

      {early, late} =
        Enum.split_with(
          key_metadata[:leading_comments] || [],
          &match?(%{line: line} when line < closing, &1)
        )

      first = {{form, [leading_comments: late] ++ key_metadata, key}, body}
      {plain, state} = visit(plain, state)
      state = token(metadata[:closing][:line], comments(early, state))
      {sections, state} = Enum.map_reduce([first | sections], state, &section/2)
      {plain ++ [sections], state}
    else
      _ -> visit(arguments, state)
    end
  end

  defp section({key, body}, state) do
    {key, state} = visit(key, state)
    {body, state} = visit(body, state)
    {{key, body}, state}
  end

  defp section(other, state), do: visit(other, state)

  defp close(metadata, state) do
    state = comments(metadata[:trailing_comments], state)

    case {metadata[:end], metadata[:closing]} do
      {nil, nil} ->
        {metadata, state}

      {nil, closing} ->
        state = token(closing[:line], state)
        {List.keystore(metadata, :closing, 0, {:closing, line: state.line}), state}

      {stop, closing} ->
        inner = closing && [closing: [line: state.new_by_old[closing[:line]] || state.line]]
        state = token(stop[:line], state)

        {[end: [line: state.line]] ++ (inner || []) ++ Keyword.drop(metadata, [:end, :closing]),
         state}
    end
  end

  defp below(state), do: %{state | floor: state.line + 1}
  defp within(state, closing), do: %{state | bound: closing || state.bound}

  defp start(metadata, closing, state),
    do: within(%{token(metadata[:line], state) | holds: :node}, closing)

  defp token(old, state) do
    line = max(state.line + gap(old, state), state.floor)
    holds = if line == state.line and state.holds == :node, do: :node, else: :other

    new_by_old =
      if old && old != state.old, do: Map.put(state.new_by_old, old, line), else: state.new_by_old

    %{state | line: line, old: old || state.old, holds: holds, new_by_old: new_by_old}
  end

  # The formatter tells only the same line, the next line and further down apart.
  defp gap(old, %{old: before, bound: bound})
       when is_integer(old) and is_integer(before) and old > before and
              (bound == nil or old <= bound),
       do: min(old - before, 2)

  defp gap(_old, _state), do: 0

  defp comments(comments, state) when comments in [nil, []], do: state

  defp comments(comments, state),
    do: comments |> Enum.flat_map(&Comments.complete/1) |> Enum.reduce(state, &comment/2)

  defp comment(%{previous_eol_count: 0, line: old} = comment, state) do
    least = if state.holds == :other, do: 0, else: 1
    line = state.line + max(gap(old, state), least)
    place(comment, line, %{state | old: old, new_by_old: Map.put(state.new_by_old, old, line)})
  end

  # The counts serve only where the numbers do not: after an operator, the parser inflates them.
  defp comment(%{previous_eol_count: count, line: old} = comment, state) do
    by_number =
      gap(old, if(state.holds == :comment, do: %{state | old: state.comment_old}, else: state))

    line = state.line + if(by_number > 0, do: by_number, else: min(count, 2))
    place(comment, line, %{state | floor: line + 1})
  end

  defp place(comment, line, state) do
    %{
      state
      | line: line,
        holds: :comment,
        comment_old: comment.line,
        comments: [%{comment | line: line} | state.comments]
    }
  end
end
