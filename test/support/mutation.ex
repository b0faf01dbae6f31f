defmodule Homolog.Test.Mutation do
  @moduledoc "Damages terms and source at random. The caller seeds `:rand`."

  @forms ~w(__block__ __aliases__ . {} %{} % <<>> fn -> when quote unquote unquote_splicing @ & ^
            = <- \\\\ :: | |> / .. ..// in not def defp defmodule defimpl alias import use if case
            cond with for try receive sigil_w sigil_r _ __MODULE__ do else as Elixir x f)a

  @keys ~w(line column closing end do last delimiter token format counter alias imports no_parens
           parens leading_comments trailing_comments end_of_expression indentation __sourceror__
           name params pattern guard operator subtype kind form hint language col end_line text)a

  @leaves [0, 1, -1, 2 ** 32 - 1, 2 ** 64, 1.5, "", "é\n", "\"\"\"", <<255>>, <<1::3>>, nil, true] ++
            [[], [1 | 2], {}, %{}, %{text: "# a", line: 1}, [line: 1, column: 2 ** 32 - 1]]

  def forms, do: @forms

  @doc "How many seeds a test takes: `HOMOLOG_SEEDS`, or else `default`."
  def seeds(default), do: 1..String.to_integer(System.get_env("HOMOLOG_SEEDS", "#{default}"))

  @doc "`term` with one part replaced, dropped, doubled or added."
  def term(whole), do: descend(whole, whole)

  defp descend(term, whole) do
    parts = parts(term)

    if parts == [] or :rand.uniform(7) == 1 do
      change(term, whole)
    else
      # A part is chosen by its size, so that the deep ones get their turn.
      weights = Enum.map(parts, &(:rand.uniform() ** (1 / :erlang.external_size(&1))))
      at = Enum.find_index(weights, &(&1 == Enum.max(weights)))
      rebuild(term, List.update_at(parts, at, &descend(&1, whole)))
    end
  end

  defp parts(term) when is_tuple(term), do: Tuple.to_list(term)
  defp parts(term) when length(term) > 0, do: term
  defp parts(term) when is_map(term), do: term |> Map.values()
  defp parts(_term), do: []

  defp rebuild(term, parts) when is_tuple(term), do: List.to_tuple(parts)
  defp rebuild(term, parts) when is_map(term), do: Map.new(Enum.zip(Map.keys(term), parts))
  defp rebuild(_list, parts), do: parts

  defp change(term, whole) do
    case {:rand.uniform(5), term} do
      {1, _} ->
        Enum.random([self() | @leaves])

      {2, _} ->
        some_part(whole)

      {_, {_form, metadata, last}} ->
        reshape(term, metadata, last)

      {_, [first | rest]} ->
        Enum.random([rest, [first | term], [entry() | term]])

      {_, atom} when is_atom(atom) ->
        Enum.random(@forms ++ @keys)

      {_, number} when is_integer(number) ->
        Enum.random([0, number + 1, number * 99, 2 ** 32 - 1])

      {_, _} ->
        {Enum.random(@forms), [], [term]}
    end
  end

  defp reshape({form, _, _}, metadata, last),
    do: Enum.random([{Enum.random(@forms), metadata, last}, {form, [entry() | metadata], last}])

  defp entry, do: {Enum.random(@keys), Enum.random(@leaves)}

  defp some_part(term) do
    if parts(term) == [] or :rand.uniform(5) == 1,
      do: term,
      else: some_part(Enum.random(parts(term)))
  end

  @doc "`source` with a few of its words dropped, or replaced by those of `donor`."
  def source(source, donor) do
    [words, spare] = Enum.map([source, donor], &List.flatten(Regex.scan(~r/\w+|\W/u, &1)))
    {before, rest} = Enum.split(words, :rand.uniform(length(words) + 1) - 1)
    added = Enum.slice(spare, :rand.uniform(length(spare) + 1) - 1, Enum.random(0..3))
    Enum.join(before ++ added ++ Enum.drop(rest, Enum.random(0..3)))
  end
end
