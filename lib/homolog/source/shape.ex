defmodule Homolog.Source.Shape do
  @moduledoc false
  # Gives a tree of any dialect, or a mix of them, the shape that the formatter parses to:
  # literals wrapped and escaped, keywords and `do` blocks marked. A parsed tree has it already.

  @heredoc ~s(""")
  @block_keys [:do, :else, :rescue, :catch, :after]

  # Elixir 1.14 leaves the list of `(a -> b)` bare, and later versions wrap it.
  @wraps_arms "(a -> b)"
              |> Code.string_to_quoted!(literal_encoder: &{:ok, {:__block__, &2, [&1]}})
              |> is_tuple()

  @doc "Shapes an expression."
  @spec shape(Macro.t()) :: Macro.t()
  def shape({:__block__, metadata, [literal]})
      when not is_tuple(literal) or tuple_size(literal) == 2,
      do: literal(literal, metadata)

  # Left in its wrapper, a block would print in parentheses.
  def shape({:__block__, outer, [{:__block__, inner, statements}]})
      when length(statements) != 1 do
    shape({:__block__, Keyword.merge(outer, inner, &merge_entries/3), statements})
  end

  def shape({:__block__, metadata, statements}) when is_list(statements) do
    {:__block__, metadata, Enum.map(statements, &shape/1)}
  end

  def shape({_name, _, context} = variable) when is_atom(context), do: variable
  def shape({:&, _, [number]} = argument) when is_integer(number), do: argument

  def shape({:__aliases__, metadata, [first | rest]}) do
    {:__aliases__, metadata, [if(is_atom(first), do: first, else: shape(first)) | rest]}
  end

  def shape({:., _, [Access, :get]} = brackets), do: brackets

  def shape({:., metadata, [left, name]}) when is_atom(name),
    do: {:., metadata, [shape(left), name]}

  def shape({:->, metadata, [head, {:__block__, empty, []}]}),
    do: shape({:->, metadata, [head, {:__block__, empty, [nil]}]})

  def shape({:->, metadata, [head, body]}) when is_list(head),
    do: {:->, metadata, [arguments(head), shape(body)]}

  def shape({:%{}, metadata, [{:|, bar, [map, fields]}]}) when is_list(fields),
    do: {:%{}, metadata, [{:|, bar, [shape(map), fields(fields)]}]}

  def shape({:%{}, metadata, fields}), do: {:%{}, metadata, fields(fields)}

  def shape({:<<>>, metadata, parts}) do
    if template?(parts) and not Enum.all?(parts, &is_binary/1) do
      {:<<>>, escaped(metadata), template(parts, metadata)}
    else
      {:<<>>, metadata, Enum.map(parts, &shape/1)}
    end
  end

  def shape(
        {{:., _, [:erlang, :binary_to_atom]} = dot, metadata, [{:<<>>, inner, parts}, :utf8]} =
          call
      ) do
    if template?(parts),
      do: {dot, metadata, [{:<<>>, escaped(inner), template(parts, inner)}, :utf8]},
      else: call(call)
  end

  def shape({{:., _, [List, :to_charlist]} = dot, metadata, [parts]} = call)
      when is_list(parts) do
    if template?(parts),
      do: {dot, escaped(metadata, "'"), [template(parts, metadata)]},
      else: call(call)
  end

  def shape({name, metadata, [{:<<>>, inner, parts}, modifiers]} = call)
      when is_atom(name) and is_list(modifiers) do
    if String.starts_with?(Atom.to_string(name), "sigil_") and template?(parts) and
         Enum.all?(modifiers, &is_integer/1) do
      text = {:<<>>, inner, Enum.map(parts, &interpolation/1)}
      {name, Keyword.put(metadata, :delimiter, metadata[:delimiter] || "\""), [text, modifiers]}
    else
      call(call)
    end
  end

  # The formatter takes `module.function()` for `map.key` unless it has a `:closing`.
  def shape({{:., _, [_, _]} = dot, metadata, []}) do
    call(
      {dot, if(metadata[:no_parens], do: metadata, else: Keyword.put_new(metadata, :closing, [])),
       []}
    )
  end

  def shape({_, _, _} = call), do: call(call)
  def shape(literal), do: literal(literal, [])

  defp merge_entries(:leading_comments, outer, inner), do: outer ++ inner
  defp merge_entries(:trailing_comments, outer, inner), do: inner ++ outer
  defp merge_entries(_key, _outer, inner), do: inner

  defp call({form, metadata, arguments}) do
    callee = if is_atom(form), do: form, else: shape(form)
    is_operator = is_atom(form) and form != :when and Macro.operator?(form, length(arguments))

    cond do
      is_operator ->
        {callee, metadata, Enum.map(arguments, &shape/1)}

      # `{a: 1}` is no tuple.
      form == :{} and length(arguments) == 1 ->
        {callee, metadata, Enum.map(arguments, &shape/1)}

      form != :{} and block?(List.last(arguments), metadata) ->
        {plain, [sections]} = Enum.split(arguments, -1)
        sections = for {key, body} <- sections, do: {without_format(shape(key)), body(body)}

        {callee, metadata |> Keyword.put_new(:do, []) |> Keyword.put_new(:end, []),
         arguments(plain) ++ [sections]}

      true ->
        {callee, Keyword.drop(metadata, [:do, :end]), arguments(arguments)}
    end
  end

  defp body([{:->, _, _} | _] = arms), do: Enum.map(arms, &shape/1)
  defp body(expression), do: shape(expression)

  defp block?([{first, _} | _] = sections, metadata) do
    name(first) == :do and (metadata[:do] != nil or not marked?(first)) and
      Enum.all?(sections, &(match?({_, _}, &1) and name(elem(&1, 0)) in @block_keys))
  end

  defp block?(_last, _metadata), do: false

  # A keyword list that comes last needs no brackets.
  defp arguments([[_ | _] = last]) do
    if Enum.all?(last, &keyword?/1), do: [Enum.map(last, &keyword/1)], else: [shape(last)]
  end

  defp arguments([argument | rest]), do: [shape(argument) | arguments(rest)]
  defp arguments([]), do: []

  defp fields(fields) do
    with_keywords(fields, fn
      {key, value} -> {without_format(shape(key)), shape(value)}
      {:__block__, _, [{key, value}]} -> {shape(key), shape(value)}
      other -> shape(other)
    end)
  end

  # `key: value` can be written only in the run that ends a list.
  defp with_keywords(elements, shape_other) do
    {keywords, others} = elements |> Enum.reverse() |> Enum.split_while(&keyword?/1)
    Enum.map(Enum.reverse(others), shape_other) ++ Enum.map(Enum.reverse(keywords), &keyword/1)
  end

  defp keyword?({key, _value}),
    do: marked?(key) or (is_atom(key) and Macro.classify_atom(key) != :alias)

  defp keyword?(_other), do: false

  defp keyword({key, value}) do
    {form, metadata, arguments} = shape(key)
    {{form, Keyword.put_new(metadata, :format, :keyword), arguments}, shape(value)}
  end

  defp marked?(key), do: match?({_, _, _}, key) and elem(key, 1)[:format] == :keyword
  defp name(key), do: with({:__block__, _, [name]} <- key, do: name)

  defp without_format(node) do
    if marked?(node), do: Macro.update_meta(node, &Keyword.delete(&1, :format)), else: node
  end

  defp literal(number, metadata) when is_number(number) do
    # The value may have been edited under the text that it was written as.
    token = metadata[:token]

    is_current =
      token == inspect(number) or
        (is_binary(token) and
           Code.string_to_quoted(token, emit_warnings: false, warnings: false) === {:ok, number})

    {:__block__, if(is_current, do: metadata, else: [token: inspect(number)] ++ metadata),
     [number]}
  end

  defp literal(text, metadata) when is_binary(text) do
    is_broken_heredoc =
      metadata[:delimiter] == @heredoc and text != "" and not String.ends_with?(text, "\n")

    metadata = if is_broken_heredoc, do: [delimiter: "\""] ++ metadata, else: metadata
    {:__block__, escaped(metadata), template([text], metadata)}
  end

  defp literal(atom, metadata) when is_atom(atom) do
    cond do
      Macro.classify_atom(atom) == :alias and metadata[:delimiter] == nil and
          not escaped?(metadata) ->
        {:__aliases__, metadata,
         atom |> inspect() |> String.split(".") |> Enum.map(&String.to_atom/1)}

      Macro.classify_atom(atom) != :quoted or escaped?(metadata) ->
        {:__block__, metadata, [atom]}

      true ->
        {:__block__, escaped(metadata),
         [atom |> Atom.to_string() |> escape() |> String.to_atom()]}
    end
  end

  defp literal({left, right}, metadata) do
    [left, right] =
      if is_list(right), do: arguments([left, right]), else: [shape(left), shape(right)]

    {:__block__, metadata, [{without_format(left), right}]}
  end

  defp literal(list, metadata) do
    cond do
      metadata[:delimiter] != nil and escaped?(metadata) and Enum.all?(list, &is_integer/1) ->
        {:__block__, metadata, [list]}

      match?([{:->, _, _} | _], list) ->
        if @wraps_arms, do: {:__block__, metadata, [body(list)]}, else: body(list)

      true ->
        {:__block__, Keyword.delete(metadata, :delimiter), [with_keywords(list, &shape/1)]}
    end
  end

  defp template?(parts) do
    Enum.all?(parts, fn
      {:"::", _, [{{:., _, [Kernel, :to_string]}, _, [_]}, {:binary, _, _}]} -> true
      part -> is_binary(part) or match?({{:., _, [Kernel, :to_string]}, _, [_]}, part)
    end)
  end

  defp template(parts, metadata) do
    for part <- parts,
        do:
          if(is_binary(part) and not escaped?(metadata),
            do: escape(part, metadata[:delimiter]),
            else: interpolation(part)
          )
  end

  defp interpolation({:"::", metadata, [value, type]}),
    do: {:"::", metadata, [interpolation(value), type]}

  defp interpolation({dot, metadata, [value]}), do: {dot, metadata, [shape(value)]}
  defp interpolation(text), do: text

  defp escaped?(metadata), do: Keyword.has_key?(metadata, :leading_comments)

  defp escaped(metadata, delimiter \\ "\"") do
    if escaped?(metadata),
      do: metadata,
      else: [leading_comments: [], delimiter: heredoc(metadata) || delimiter] ++ metadata
  end

  defp heredoc(metadata), do: if(metadata[:delimiter] == @heredoc, do: @heredoc)

  defp escape(text, @heredoc) do
    lines =
      for line <- String.split(text, "\n"),
          do: line |> escape() |> String.replace(@heredoc, ~S(\""\"))

    Enum.join(lines, "\n")
  end

  defp escape(text, _delimiter), do: escape(text)

  # The formatter escapes the delimiter itself.
  defp escape(text) do
    quoted = inspect(text, binaries: :as_strings, printable_limit: :infinity)

    Regex.replace(
      ~r/\\./,
      binary_part(quoted, 1, byte_size(quoted) - 2),
      &if(&1 == ~S(\"), do: ~S("), else: &1)
    )
  end
end
