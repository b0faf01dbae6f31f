defmodule Bench.Shapes do
  @moduledoc "Code that grows in one direction, which real code seldom does."

  @sizes [30, 60, 125, 250, 500, 1_000, 2_000, 4_000, 8_000]

  @doc "`{name, source}` for each shape at each size."
  def sources do
    for size <- @sizes, {name, source} <- shapes(size), do: {"#{name} of #{size}", source}
  end

  defp shapes(size) do
    join = &Enum.map_join(size..1//-1, &1, &2)

    [
      list: "[#{join.(", ", &"#{&1}")}]",
      map: "%{#{join.(", ", &"k#{&1}: #{&1}")}}",
      sum: join.(" + ", &"x#{&1}"),
      pipeline: "x |> " <> join.(" |> ", &"f(#{&1})"),
      nest: String.duplicate("f(1, ", size) <> "x" <> String.duplicate(")", size),
      bindings: join.("\n", &"x#{&1} = x#{&1 + 1}"),
      clauses: "case x do\n#{join.("\n", &"{#{&1}, y} -> y")}\nend",
      aliases: join.("\n", &"alias A#{&1 + 1}.A#{&1}"),
      comments: join.("\n", &"# note #{&1}") <> "\nx",
      words: "~w(#{join.(" ", &"w#{&1}")})a",
      string: ~s("#{join.("\\n", &"line é #{&1}")}"),
      digits: String.duplicate("9", size)
    ]
  end
end
