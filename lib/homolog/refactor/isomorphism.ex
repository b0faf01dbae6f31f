defmodule Homolog.Refactor.Isomorphism do
  @moduledoc false
  # Compares two expanded functions. Variables may have other names, and what a macro records of its
  # place in the source may have moved. Nothing else may differ.

  alias Homolog.Refactor.Expansion

  defstruct left: %{}, right: %{}, shifts: MapSet.new(), lines: [], unequal: []

  # Elixir's macros expand to these for a variable, and to something faster for a literal.
  @general_forms [
    {Kernel.Utils, :raise, 1},
    {:lists, :member, 2},
    {Enum, :member?, 2},
    {Enum, :__in__, 2},
    {Range, :new, 2},
    {Range, :new, 3},
    {List.Chars, :to_charlist, 1},
    {:erlang, :-, 1}
  ]

  # Logger notes where it is called, and LiveView hashes a template together with its lines.
  @keys_of_places [:mfa, :application, :file, :fingerprint, :caller]

  @doc "`files` are the paths that code may have moved between."
  @spec equal?([Expansion.tree()], [Expansion.tree()], [String.t()]) :: boolean()
  def equal?(before, now, files) do
    length(before) == length(now) and
      Enum.all?(Enum.zip(before, now), fn {left, right} ->
        case walk([{left, right}], %__MODULE__{}) do
          nil -> false
          seen -> Enum.all?(seen.unequal, &moved?(&1, seen, files))
        end
      end)
  end

  defp walk([], seen), do: seen
  defp walk([{{:passed, left}, right} | rest], seen), do: walk([{left, right} | rest], seen)
  defp walk([{left, {:passed, right}} | rest], seen), do: walk([{left, right} | rest], seen)

  defp walk([{{:variable, left}, {:variable, right}} | rest], seen) do
    if Map.get(seen.left, left, right) == right and Map.get(seen.right, right, left) == left,
      do:
        walk(rest, %{
          seen
          | left: Map.put(seen.left, left, right),
            right: Map.put(seen.right, right, left)
        })
  end

  defp walk([{{:value, same}, {:value, same}} | rest], seen), do: walk(rest, seen)

  defp walk([{{:value, left}, {:value, right}} | rest], seen),
    do: walk(rest, %{seen | unequal: [{left, right} | seen.unequal]})

  defp walk([{{:{}, _, [{:value, key}, _]}, {:{}, _, [{:value, key}, _]}} | rest], seen)
       when key in @keys_of_places,
       do: walk(rest, seen)

  defp walk(
         [
           {{{:call, {Logger, :__should_log__, 2}} = form, _, [left, _]}, {form, _, [right, _]}}
           | rest
         ],
         seen
       ),
       do: walk([{left, right} | rest], seen)

  defp walk([{left, right} | rest], seen),
    do: if(generalized?(right), do: walk(rest, seen), else: descend(left, right, rest, seen))

  defp descend({form, from, left}, {form, to, right}, rest, seen)
       when length(left) == length(right) do
    seen =
      if from && to,
        do: %{seen | shifts: MapSet.put(seen.shifts, to - from), lines: [from | seen.lines]},
        else: seen

    walk(Enum.zip(left, right) ++ rest, seen)
  end

  defp descend(_left, _right, _rest, _seen), do: nil

  defp generalized?({{:call, name}, _line, arguments}) when name in @general_forms,
    do: Enum.any?(arguments, &constant_passed?/1)

  defp generalized?(_other), do: false

  defp constant_passed?({:passed, argument}), do: constant?(Expansion.bare(argument))
  defp constant_passed?({:list, _line, items}), do: Enum.any?(items, &constant_passed?/1)
  defp constant_passed?(other), do: generalized?(other)

  defp constant?({:value, _}), do: true

  defp constant?({form, _line, parts}) when form in [:list, :{}, :%{}, :%],
    do: Enum.all?(parts, &constant?/1)

  defp constant?(_other), do: false

  defp moved?({from, to}, seen, _files) when is_integer(from) and is_integer(to),
    do: (to - from) in seen.shifts and from >= Enum.min(seen.lines)

  defp moved?({from, to}, seen, files) when is_binary(from) and is_binary(to) do
    [left, right] = for text <- [from, to], do: Regex.split(~r/\d+/, text, include_captures: true)

    same? = fn {left, right} ->
      left == right or
        (left =~ ~r/\A\d+\z/ and right =~ ~r/\A\d+\z/ and
           moved?({String.to_integer(left), String.to_integer(right)}, seen, files))
    end

    (from in files and to in files) or
      (length(left) == length(right) and Enum.all?(Enum.zip(left, right), same?))
  end

  defp moved?(_pair, _seen, _files), do: false
end
