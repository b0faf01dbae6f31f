defmodule Homolog.Meta.Builder.Printer do
  @moduledoc false
  # Prints the quoted tree of a MetaAST. Its comments wait under other keys until it is shaped.

  alias Homolog.Error
  alias Homolog.Source.{Parser, Printable, Printer, Shape}

  @keys %{__before__: :leading_comments, __after__: :trailing_comments}

  @doc "An error if the text would not parse, as that of a lone `:match_arm` would not."
  @spec print(Macro.t(), keyword()) :: {:ok, String.t()} | {:error, Error.t()}
  def print(quoted, options) do
    # Native syntax that was built by hand may have any shape.
    with :ok <- Printable.check(quoted),
         shaped = quoted |> Shape.shape() |> Macro.prewalk(&reveal_comments/1),
         text = Printer.print_shaped(shaped, options),
         {:ok, _ast} <- Parser.for_scan(text) do
      {:ok, text}
    else
      {:error, %Error{message: cause}} -> unprintable(cause)
      {:error, cause} -> unprintable(cause)
    end
  end

  defp reveal_comments({form, [_ | _] = metadata, arguments}) do
    {waiting, metadata} = Keyword.split(metadata, Map.keys(@keys))

    {form, Keyword.merge(metadata, for({key, comments} <- waiting, do: {@keys[key], comments})),
     arguments}
  end

  defp reveal_comments(node), do: node

  defp unprintable(cause) do
    {:error,
     %Error{
       reason: :untranslatable,
       path: [],
       message: "the tree is no whole Elixir code: #{cause}"
     }}
  end
end
