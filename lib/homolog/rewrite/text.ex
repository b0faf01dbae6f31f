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
  def search(source, %Rule{written: %{pattern: pattern}}) do
    # A copy, so that a match does not keep its whole file alive.
    cut = &:binary.copy(:binary.part(source, &1))

    with {:ok, matches} <- parsed(source, &Native.search_source(&1, pattern, Parser.quirks())) do
      {:ok,
       for {range, part, bindings} <- matches do
         %{
           range: range,
           source: cut.(part),
           bindings:
             for({name, part} <- Enum.uniq_by(bindings, &elem(&1, 0)), do: {name, cut.(part)})
         }
       end}
    end
  end

  @doc "See `Homolog.Rewrite.rewrite_string/3`."
  @spec rewrite(String.t(), [Rule.t()], Passes.options()) :: {:ok, result()} | {:error, Error.t()}
  def rewrite(source, rules, options) do
    with {:ok, mark, text} <- Reader.split_mark(source),
         start = %{text: text, count: 0, left_alone: nil},
         {:ok, last} <- Passes.run(start, options, &pass(&1, rules), &byte_size(&1.text)) do
      {:ok, %{last | text: mark <> last.text}}
    else
      {:error, error} -> {:error, %{error | file: options.file}}
    end
  end

  defp parsed(text, nif) do
    with {:error, problem} <- Parser.on_demand(text, &nif.({text, &1})),
         do: {:error, Native.Problem.to_error(problem)}
  end

  defp pass(state, rules) do
    sides = for %{written: written} <- rules, do: {written.pattern, written.replacement}

    with {:ok, {changed, left_alone}} <-
           parsed(state.text, &Native.rewrite_source(&1, sides, Parser.quirks())),
         do: advance(%{state | left_alone: state.left_alone || left_alone}, changed)
  end

  defp advance(%{text: old} = state, {new, meaning, count}) when new != old do
    case Parser.on_demand(new, &Native.source_meaning({new, &1})) do
      {:ok, ^meaning} ->
        {:changed, %{state | text: new, count: state.count + count}}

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

  defp advance(state, _unchanged), do: {:same, state}

  defp unsafe(old, new, fault) do
    unchanged = binary_part(old, 0, :binary.longest_common_prefix([old, new]))
    line = length(:binary.matches(unchanged, "\n")) + 1

    {:error,
     %Error{reason: :unsafe, line: line, message: "the text, as rewritten from here on, #{fault}"}}
  end
end
