defmodule Homolog.Test.Parsers do
  @moduledoc "Holds the parser in Rust against Elixir's own."

  alias Homolog.Native
  alias Homolog.Source.Parser

  @doc "`:same`, `:declined`, `:invalid` if both refuse, or else `{:wrong, how}`."
  def compare(source) do
    case Parser.for_scan(source) do
      {:ok, ast} -> verdict(Native.compare_parsers(source, ast, Parser.quirks()))
      {:error, error} -> if accepts?(source), do: {:wrong, error.message}, else: :invalid
    end
  end

  defp accepts?(source), do: Native.compare_parsers(source, nil, Parser.quirks()) == {:ok, nil}

  defp verdict({:ok, nil}), do: :same
  defp verdict({:error, :needs_ast}), do: :declined
  defp verdict({_, difference}), do: {:wrong, difference}

  @leaves ~w(a b c? _d A A.B __MODULE__ 1 0x1F 1_0.5e-3 ?a ?\\n :e :+ :A nil true &1 ... [] {} %{}) ++
            ~w("" "s\\"\\n" 'c' :"q" ~w/a\\/b/a ~S'\\n' @a a.b a.end A.f\(\) &+/2 &A.<>/2 \(\))

  @binary ~w(<- \\\\ when :: | = || or && and == =~ < >= |> <~> in ^^^ ++ <> .. // + - * / ** =>) ++
            ["not in"]

  # Each X is an expression, each O an operator and each ¶ a separator.
  @shapes String.split(
            ~S"""
            X O X·X O X·X O X·X O X·X O X O X·XOX·X OX·X¶O X·X O¶X·-X·!X·not X·^X·&X·& X·@a X·@a(X)·@X
            (X)·(X)·(X¶X)·(X -> X)·(X, X -> X¶X)·(-> X)·(() -> X)·[X]·[X, X,]·[X | X]·[X, k: X]·[k: X, "l": X]
            {X}·{X, X}·{X, k: X}·<<X, X>>·%{X => X}·%{X => X, X => X, k: X}·%{X | k: X}·%{X | X => X}·%X{k: X}
            X.f·X.f(X)·X.(X)·X.A·X.{X}·X[X]·X[k: X]·X¶.f·X.f X·X.f X, X·X.f do X end·X..X//X·X when k: X
            f(X)·f(X, X)·f(X, k: X)·f(X)(X)·f(¶X¶)·f X·f X·f X, X·f X, k: X·f k: X, l: X·unquote(X)
            f X do X end·f(X) do¶X¶X¶else X end·f do X -> X¶X, X -> X end·f X, X¶do X end·f do end
            fn -> X end·fn X -> X end·fn X, X when X -> X¶X end·fn (X, X) when X -> X end·fn () when X -> X end
            "a#{X}"·"#{X}\n#{X}b"·:"a#{X}"·~s(#{X}\))·["a#{X}": X]·unquote_splicing(X)·X¶X
            """,
            ["·", "\n"],
            trim: true
          ) ++ [~s(\"""\n  a\\\n   \#{X} \\"""\n b\n  \"""), ~s(~S'''\n\#{X}\n ''')]

  @doc "Random code that is close to Elixir, and often is. The caller seeds `:rand`."
  def soup(0), do: Enum.random(@leaves)

  def soup(depth) do
    String.replace(Enum.random(@shapes), ~w(X O ¶), fn
      "X" -> soup(max(0, depth - Enum.random([1, 1, 2, 9])))
      "O" -> Enum.random(@binary)
      "¶" -> Enum.random(["\n", "\n  ", "; ", " # c\n\n", " "])
    end)
  end
end
