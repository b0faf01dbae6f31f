defmodule Homolog.Test.Programs do
  @moduledoc "Generates modules with copied code, and has the macros that they use."

  @note "Homolog.Test.Fixes.note"

  @doc "Adds a clause of `first/2` after the written ones, and imports the macros below."
  defmacro __using__(_options) do
    quote do
      import Homolog.Test.Programs, warn: false
      @before_compile Homolog.Test.Programs
    end
  end

  @doc false
  defmacro __before_compile__(_env), do: quote(generated: true, do: def(first(_a, _b), do: :hook))

  @doc "Evaluates its argument twice."
  defmacro twice(value), do: quote(do: unquote(value) + unquote(value))

  @doc "Reads the caller's `a`."
  defmacro peek, do: quote(do: var!(a))

  @doc "A module whose `first/2`, `second/2` and `third/2` share some statements."
  def module(name, seed) do
    :rand.seed(:exsss, seed)
    hooked? = Enum.random([true, false, false, false])
    {shared, variables} = statements(Enum.random(3..5), ~w(a b), hooked?)
    guard = Enum.random(["", " when a > 0"])

    functions =
      for it <- ~w(first second third),
          do: function("#{it}(a, b)#{guard}", shared, variables, hooked?)

    header = if hooked?, do: "use Homolog.Test.Programs\n", else: ""

    "defmodule #{name} do\n#{header}#{Enum.join(functions, "\n\n")}\nend"
    |> Code.format_string!()
    |> Enum.join()
  end

  # Each copy has its own values in the holes, and its own code around what is shared.
  defp function(head, shared, variables, hooked?) do
    body = Regex.replace(~r/HOLE/, Enum.join(shared, "\n"), fn _ -> filling() end)
    {before, _} = statements(Enum.random(0..1), ~w(a b), hooked?)

    results =
      [inspect(head) | Enum.take_random(variables, 2)] ++
        if(hooked?, do: Enum.take(["peek()"], Enum.random(0..1)), else: [])

    later = Enum.take(["{#{Enum.join(results, ", ")}}"], Enum.random(0..1))

    String.replace(
      Enum.join(["def #{head} do"] ++ before ++ [body] ++ later ++ ["end"], "\n"),
      "HOLE",
      "1"
    )
  end

  defp filling,
    do: Enum.random(Enum.map(1..24, &"#{&1}") ++ ~w(a b b) ++ ["#{@note}(8)", "div(9, a)"])

  defp statements(0, variables, _hooked?), do: {[], variables}

  defp statements(count, variables, hooked?) do
    name = Enum.random(~w(a x y z))
    {rest, known} = statements(count - 1, Enum.uniq([name | variables]), hooked?)
    {["#{name} = #{expression(2, variables, hooked?)}" | rest], known}
  end

  defp expression(0, variables, _hooked?),
    do: Enum.random(["HOLE" | variables ++ variables ++ variables])

  defp expression(depth, variables, hooked?) do
    part = fn -> expression(depth - 1, variables, hooked?) end
    inner = fn name -> expression(depth - 1, [name | variables], hooked?) end

    case Enum.random(1..if(hooked?, do: 14, else: 12)) do
      1 -> "#{@note}(#{part.()})"
      2 -> "(#{@note}(#{part.()}) + #{part.()})"
      3 -> "div(#{part.()}, #{part.()})"
      4 -> "if(#{part.()} > 2, do: #{part.()}, else: #{@note}(#{part.()}))"
      5 -> "Enum.sum(Enum.map(1..2, fn x -> #{inner.("x")} end))"
      6 -> "(case #{part.()} do\n0 -> #{part.()}\nb -> #{inner.("b")}\nend)"
      7 -> "((#{part.()} > 1 && #{part.()}) || #{part.()})"
      8 -> "(#{part.()}\n|> max(#{part.()})\n|> #{@note}())"
      9 -> "(try do\n#{part.()}\nrescue\n_ -> #{part.()}\nend)"
      10 -> "Kernel.||(#{part.()}, #{part.()})"
      11 -> "if(#{part.()} in [1, #{part.()}] or #{part.()} > 3, do: 1, else: 0)"
      12 -> ~s|byte_size("n\#{#{part.()}}")|
      13 -> "twice(#{part.()})"
      14 -> "peek()"
    end
  end
end
