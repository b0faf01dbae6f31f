defmodule Homolog.Test.SourceLaws do
  @moduledoc "What must hold of any parsed source. Each check gives the faults that it finds."

  import Homolog.Normalizer, only: [strip_metadata: 1]
  alias Homolog.Source

  @doc "An unedited tree prints as the formatter prints its source."
  def misprints(source, ast) do
    expected = source |> Code.format_string!() |> IO.iodata_to_binary() |> String.split("\n")
    printed = ast |> Source.to_string() |> String.split("\n")

    difference =
      Enum.find(Enum.zip(expected ++ [:end], printed ++ [:end]), fn {a, b} -> a != b end)

    for {wanted, got} <- List.wrap(difference),
        do: "expected #{inspect(wanted)}, got #{inspect(got)}"
  end

  @doc "After seeded edits, the printed text has the tree's code, and each of its comments once."
  def edit_faults(ast, seed) do
    :rand.seed(:exsss, seed)
    edited = Macro.postwalk(ast, &if(:rand.uniform(4) == 1, do: edit(&1), else: &1))
    printed = edited |> Source.to_string() |> Source.parse_string!()

    cond do
      comments(printed) != comments(edited) ->
        [
          "seed #{seed}: lost or doubled #{inspect((comments(edited) -- comments(printed)) ++ (comments(printed) -- comments(edited)))}"
        ]

      (moved = Enum.find(notes(printed), fn {note, call} -> note != call end)) != nil ->
        ["seed #{seed}: misplaced #{inspect(moved)}"]

      Homolog.mass(printed) != Homolog.mass(edited) ->
        ["seed #{seed}: other code"]

      true ->
        []
    end
  end

  defp edit({:__block__, metadata, [_, _ | _] = statements}) do
    name = :"added_#{:rand.uniform(1_000)}"

    new =
      Enum.random([
        {name, [], ["a\\b"]},
        Source.parse_string!("#{name}(1)", line: :rand.uniform(999))
      ])

    at = :rand.uniform(length(statements)) - 1

    edited =
      case :rand.uniform(4) do
        1 -> Enum.shuffle(statements)
        2 -> List.delete_at(statements, at)
        3 -> List.insert_at(statements, at, Enum.random(statements))
        4 -> List.insert_at(statements, at, Source.prepend_comments(new, ["note #{name}"]))
      end

    {:__block__, metadata, edited}
  end

  defp edit({:__block__, metadata, [[{:__block__, _, _}, {:__block__, _, _} | _] = elements]}) do
    {:__block__, metadata,
     [if(match?({_, _, _}, List.last(elements)), do: Enum.reverse(elements), else: elements)]}
  end

  defp edit({:=, metadata, [left, right]}),
    do: {:=, metadata, [left, quote(do: trace(unquote(right), level: 1))]}

  defp edit(node), do: node

  defp comments(ast) do
    Enum.sort(
      for {_, metadata, _} <- Macro.prewalker(ast),
          comment <- (metadata[:leading_comments] || []) ++ (metadata[:trailing_comments] || []),
          do: String.replace(comment.text, " ", "")
    )
  end

  defp notes(ast) do
    for {name, metadata, _} <- Macro.prewalker(ast),
        %{text: "# note added_" <> _ = text} <-
          (metadata[:leading_comments] || []) ++ (metadata[:trailing_comments] || []),
        do: {text, "# note #{if is_atom(name), do: name}"}
  end

  @doc "The text in each expression's range parses back to it, and has no stray white space."
  def wrong_ranges(source, expressions) do
    lines = source |> String.split("\n") |> List.to_tuple()

    for node <- expressions,
        text <- [slice(lines, Source.get_range(node))],
        not spells?(text, node) do
      "#{inspect(Source.get_range(node))} holds #{inspect(text, printable_limit: 80)}"
    end
  end

  defp spells?(text, node) do
    case text == String.trim(text) and Source.parse_string(text) do
      # Alone, this one is put in a block.
      {:ok, {:__block__, _, [{:unquote_splicing, _, _} = splice]}} ->
        strip_metadata(splice) == strip_metadata(node)

      {:ok, parsed} ->
        strip_metadata(parsed) == strip_metadata(node)

      _ ->
        false
    end
  end

  @doc "The text of `range`, cut without Homolog's help."
  def slice(_lines, nil), do: ""

  def slice(lines, %{start: start, end: stop}) do
    for(line <- start[:line]..stop[:line], do: elem(lines, line - 1))
    |> List.update_at(-1, &String.slice(&1, 0, stop[:column] - 1))
    |> List.update_at(0, &elem(String.split_at(&1, start[:column] - 1), 1))
    |> Enum.join("\n")
  end

  @doc "The nodes that could stand alone, unlike a key, an arm or the scaffolding of a string."
  def expressions({form, metadata, arguments} = node) do
    cond do
      metadata[:format] == :keyword or
          (metadata[:delimiter] != nil and not match?({:., _, [{_, _, _}, _]}, form)) ->
        interpolated =
          for {{:., _, [Kernel, :to_string]}, _, [inner]} <- outermost_calls(arguments), do: inner

        if(metadata[:format] == :keyword, do: [], else: [node]) ++ expressions(interpolated)

      true ->
        own = if part?(node), do: [], else: [node]
        own ++ expressions(form) ++ expressions(inside(node, arguments))
    end
  end

  def expressions({left, right}), do: expressions([left, right])
  def expressions(list) when is_list(list), do: Enum.flat_map(list, &expressions/1)
  def expressions(_leaf), do: []

  defp outermost_calls({{:., _, _}, _, _} = call), do: [call]
  defp outermost_calls({_, _, arguments}), do: outermost_calls(arguments)
  defp outermost_calls(list) when is_list(list), do: Enum.flat_map(list, &outermost_calls/1)
  defp outermost_calls(_leaf), do: []

  defp part?({:__block__, _, [{:unquote_splicing, _, _}]}), do: true
  defp part?({:__block__, _, []}), do: true
  defp part?({name, _, nil}), do: Macro.operator?(name, 1) or Macro.operator?(name, 2)
  defp part?({form, _, _}), do: form in [:->, :.]

  defp inside({:%, _, _}, [name, {:%{}, _, fields} = map]), do: [name | inside(map, fields)]
  defp inside({:%{}, _, _}, [{:|, _, update}]), do: update
  defp inside({:->, _, _}, [[{:when, _, head}], body]), do: [head, body]
  defp inside({name, _, _}, [{:in, _, sides}]) when name in [:not, :!], do: sides

  defp inside({_, metadata, _}, arguments) do
    if metadata[:do],
      do: List.update_at(arguments, -1, &Enum.map(&1, fn {_key, body} -> body end)),
      else: arguments
  end
end
