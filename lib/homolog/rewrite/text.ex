defmodule Homolog.Rewrite.Text do
  @moduledoc false
  # Searches and rewrites source. It makes no atoms, so that it can go through a whole project.

  alias Homolog.{Error, Native}
  alias Homolog.Rewrite.{Passes, Rule}
  alias Homolog.Source.{Parser, Reader}

  @typedoc "The first line and column, and the last line and the column just past the end."
  @type range :: {pos_integer(), pos_integer(), pos_integer(), pos_integer()}

  @typedoc "`:count` is of the matches replaced, and `:left_alone` has the others of the first pass."
  @type result :: %{text: String.t(), count: non_neg_integer(), left_alone: [{atom(), range()}]}

  @doc "Each match with its text, and the text that each variable took."
  @spec search(String.t(), Rule.t()) ::
          {:ok, [%{range: range(), source: String.t(), bindings: keyword(String.t())}]}
          | {:error, Error.t()}
  def search(source, %Rule{written: %{sides: [pattern, _]}}) do
    # A copy, so that a match does not keep its whole file alive.
    cut = &:binary.copy(:binary.part(source, &1))

    with {:ok, ast} <- Parser.for_scan(source),
         {:ok, matches} <- Native.search_source([ast, [pattern]], source, Parser.quirks()) do
      {:ok,
       for {range, part, bindings} <- matches do
         %{
           range: range,
           source: cut.(part),
           bindings:
             for({name, part} <- Enum.uniq_by(bindings, &elem(&1, 0)), do: {name, cut.(part)})
         }
       end}
    else
      {:error, problem} -> {:error, Native.Problem.to_error(problem)}
    end
  end

  @doc "See `Homolog.Rewrite.rewrite_string/3`."
  @spec rewrite(String.t(), [Rule.t()], Passes.options()) :: {:ok, result()} | {:error, Error.t()}
  def rewrite(source, rules, options) do
    with {:ok, mark, text} <- Reader.split_mark(source),
         {:ok, ast} <- Parser.for_scan(text),
         start = %{text: text, ast: ast, count: 0, left_alone: nil},
         {:ok, last} <- Passes.run(start, options, &pass(&1, rules), &byte_size(&1.text)) do
      {:ok, Map.delete(%{last | text: mark <> last.text}, :ast)}
    else
      {:error, error} -> {:error, %{error | file: options.file}}
    end
  end

  defp pass(state, rules) do
    trees = [state.ast | Enum.map(rules, & &1.written.sides)]
    texts = [state.text | Enum.map(rules, & &1.written.replacement)]

    case Native.rewrite_source(trees, texts, Parser.quirks()) do
      {:ok, {changed, left_alone}} ->
        advance(%{state | left_alone: state.left_alone || left_alone}, changed)

      {:error, problem} ->
        {:error, Native.Problem.to_error(problem)}
    end
  end

  defp advance(%{text: old} = state, {new, meaning, count}) when new != old do
    with {:ok, ast} <- verify(old, new, meaning),
         do: {:changed, %{state | text: new, ast: ast, count: state.count + count}}
  end

  defp advance(state, _unchanged), do: {:same, state}

  defp verify(old, new, meaning) do
    with {:ok, ast} <- Parser.for_scan(new),
         {:ok, ^meaning} <- Native.source_meaning(ast) do
      {:ok, ast}
    else
      {:ok, _other} ->
        unsafe(old, new, "would read as other code than the rules give")

      {:error, %Error{reason: :limit} = error} ->
        {:error, %Error{reason: :limit, message: "as rewritten, " <> error.message}}

      {:error, %Error{} = error} ->
        unsafe(old, new, "would not parse (at its line #{error.line}: #{error.message})")

      {:error, problem} ->
        {:error, Native.Problem.to_error(problem)}
    end
  end

  defp unsafe(old, new, fault) do
    unchanged = binary_part(old, 0, :binary.longest_common_prefix([old, new]))
    line = length(:binary.matches(unchanged, "\n")) + 1

    {:error,
     %Error{reason: :unsafe, line: line, message: "the text, as rewritten from here on, #{fault}"}}
  end
end
