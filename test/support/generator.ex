defmodule Homolog.Test.Generator do
  @moduledoc "Seeded random ASTs, dense in the forms that normalizing treats specially."

  @leaves [0, 1, -7, 2 ** 63, -(2 ** 63), -(2 ** 63) - 1, 7 ** 900, 0.0, 1.5, 1.0e-300] ++
            ["", "a", "b c", <<255, 0>>, "\\n", :a, :b, nil, :"", :é, :日本, :__string__]

  @names [:x, :y, :z, :_, :_x, :__MODULE__, :binary, :utf8, :"$0", :"$1", :ü]

  @doc "`count` ASTs, the same ones for the same `seed`."
  def asts(seed, count, depth) do
    :rand.seed(:exsss, seed)
    for _ <- 1..count, do: ast(Enum.random(0..depth))
  end

  defp ast(0), do: if(:rand.uniform(2) == 1, do: Enum.random(@leaves), else: variable())
  defp ast(depth), do: form(:rand.uniform(17), fn -> ast(Enum.random(0..(depth - 1))) end)

  defp form(1, sub), do: {sub.(), sub.()}
  defp form(2, sub), do: some(sub)
  defp form(3, sub), do: call(Enum.random([:f, :g, :{}, :is_map]), some(sub))
  defp form(4, sub), do: call(Enum.random([:+, :&&, :||, :and, :/, :=, :in]), [sub.(), sub.()])
  defp form(5, sub), do: call(Enum.random([:!, :not, :-]), [sub.()])
  defp form(6, sub), do: call(:|>, [sub.(), sub.()])
  defp form(7, sub), do: call(call(:., [sub.(), :f]), some(sub))
  defp form(8, sub), do: call(call(:., [call(:__aliases__, [:A, :B]), :g]), some(sub))
  defp form(9, sub), do: call(:%{}, some(fn -> {sub.(), sub.()} end))
  defp form(10, sub), do: call(:%{}, [call(:|, [variable(), [b: sub.(), a: sub.()]])])
  defp form(11, sub), do: call(:fn, [call(:->, [[call(:when, [sub.(), sub.()])], sub.()])])
  defp form(12, sub), do: call(:def, [call(:when, [call(:f, some(sub)), sub.()]), [do: sub.()]])
  defp form(13, sub), do: call(:<<>>, some(fn -> call(:"::", [sub.(), type()]) end))
  defp form(14, _sub), do: call(:@, [variable()])
  defp form(15, _sub), do: call(:&, [Enum.random([1, call(:/, [variable(), 2])])])
  defp form(16, sub), do: call(:__block__, [sub.(), sub.()])

  defp form(17, _sub) do
    words = call(:<<>>, [Enum.random(["a b", "", " é\\t1 "])])
    call(Enum.random([:sigil_w, :sigil_W]), [words, Enum.random([[], [?a], [?c]])])
  end

  defp variable, do: {Enum.random(@names), metadata(), Enum.random([nil, nil, Other])}
  defp type, do: {Enum.random([:x, :binary, :int32]), [], nil}
  defp call(form, arguments), do: {form, metadata(), arguments}
  defp some(sub), do: for(_ <- 1..Enum.random(0..3)//1, do: sub.())
  defp metadata, do: Enum.random([[], [line: 3], [line: 1, counter: {Other, 5}]])
end
