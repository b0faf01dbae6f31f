defmodule Homolog.Test.MetaLaws do
  @moduledoc "What must hold of any Elixir source and its MetaAST. The tests and the sweep share it."

  alias Homolog.Meta.{AST, Builder, Validator}
  alias Homolog.Source.Parser
  alias Homolog.{Compare, Source}

  @doc "Each law with nil, or with how `source` breaks it."
  def faults(source) do
    {:ok, plain} = Parser.plain(source)
    document = Builder.from_source!(source, :elixir)
    printed = Builder.to_source(document)

    [
      conforms: with({:ok, _} <- Validator.validate(document), do: nil),
      same_ast: with({:ok, quoted} <- Builder.to_quoted(document), do: difference(plain, quoted)),
      same_source:
        with(
          {:ok, text} <- printed,
          {:ok, again} <- Parser.plain(text),
          do: difference(plain, again)
        ),
      comments:
        with(
          {:ok, text} <- printed,
          do: unless(comments(text) == comments(source), do: comments(source) -- comments(text))
        ),
      dialects: dialects(source, plain, document),
      lowers:
        with(
          {:ok, _} <- Builder.to_source(Builder.from_source!(source, :elixir, lower: true)),
          do: nil
        )
    ]
  end

  defp difference(left, right) do
    unless Compare.equal?(left, right) do
      left
      |> Compare.compare(right)
      |> Enum.find(:variables, &is_struct(&1, Compare.StructuralDifference))
    end
  end

  defp comments(source) do
    {:ok, _ast, comments} = Parser.with_comments(source, [])
    comments |> Enum.map(&String.replace(&1.text, ~r/\s/, "")) |> Enum.sort()
  end

  defp dialects(source, plain, document) do
    annotated = Builder.from_quoted!(Source.parse_string!(source))
    count = &Enum.count(AST.nodes(&1.ast), fn node -> AST.type(node) == :comment end)

    cond do
      not AST.equivalent?(document, Builder.from_quoted!(plain)) -> :plain
      not AST.equivalent?(document, annotated) -> :sourceror
      count.(annotated) != count.(document) -> :sourceror_comments
      true -> nil
    end
  end
end
