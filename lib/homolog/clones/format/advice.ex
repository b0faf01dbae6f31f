defmodule Homolog.Clones.Format.Advice do
  @moduledoc false
  # A clone's suggestion or refusal in words, for the console, the page and `mix clones.explain`.

  import Homolog.Terminal, only: [inert: 1]

  alias Homolog.Clones.{Clone, Suggestion}

  @doc "What to do, and whether `--fix` does it. Empty if no suggestion was asked for."
  @spec sentences(Clone.t()) :: [String.t()]
  def sentences(%Clone{} = clone) do
    fixable? =
      &(&1.refusal == nil or (&1.refusal.reason == :needs_into and clone.suggestion == nil))

    case clone.refusal && Enum.find(clone.parts, fixable?) do
      nil -> own_sentences(clone)
      part -> own_sentences(part, "Suggestion for the part #{part.id}")
    end
  end

  defp own_sentences(clone, subject \\ "Suggestion")
  defp own_sentences(%Clone{suggestion: nil, refusal: nil}, _subject), do: []

  defp own_sentences(%Clone{suggestion: nil, refusal: refusal}, _subject),
    do: ["No suggestion: #{refusal.message}."]

  defp own_sentences(%Clone{suggestion: suggestion} = clone, subject) do
    how =
      if clone.refusal,
        do: "Not for --fix: #{clone.refusal.message}.",
        else: "To apply it: mix clones --fix --only #{clone.id}"

    ["#{subject}: #{action(suggestion)}.", how]
  end

  @doc "What a fix does, as a verb and a function."
  @spec step(Suggestion.t()) :: {String.t(), String.t()}
  def step(%Suggestion{kind: :extract_component, name: name}), do: {"extract", "#{name}/1"}

  def step(%Suggestion{kind: kind, name: name, parameters: parameters}),
    do: {if(kind == :call_existing, do: "call", else: "extract"), "#{name}/#{length(parameters)}"}

  @doc "The new code, and what would stand in each place."
  @spec code(Clone.t()) :: String.t()
  def code(%Clone{suggestion: nil}), do: ""

  def code(%Clone{suggestion: suggestion, fragments: fragments}) do
    calls =
      for {call, at} <- Enum.zip(suggestion.calls, fragments),
          call,
          do: "# #{inert(at.file)}:#{at.line}\n#{call}"

    [suggestion.code | calls] |> Enum.reject(&(&1 == "")) |> Enum.join("\n\n")
  end

  @doc "Lines of those for the terminal, after an empty one."
  @spec indented([String.t()]) :: IO.ANSI.ansidata()
  def indented([]), do: []

  def indented(texts) do
    lines = Enum.flat_map(texts, &String.split(&1, "\n"))
    ["\n" | for(line <- lines, do: [String.trim_trailing("  " <> inert(line)), "\n"])]
  end

  defp action(%{kind: :behaviour, name: name}), do: "move these functions to a behaviour, #{name}"
  defp action(%{kind: :extract_function} = it), do: "extract #{head(it)}"
  defp action(%{kind: :extract_component} = it), do: "extract the component <.#{it.name}>"
  defp action(%{kind: :extract_macro} = it), do: "extract the macro #{head(it)}"
  defp action(%{kind: :call_existing} = it), do: "call the existing #{head(it)}"

  defp head(suggestion), do: "#{suggestion.name}(#{Enum.join(suggestion.parameters, ", ")})"
end
