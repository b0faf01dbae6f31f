# Checks that every file gives the same normal form, hash and mass, parsed plainly and by Sourceror.
Code.require_file("support/corpus.exs", __DIR__)

defmodule Bench.Dialects do
  alias Homolog.Normalizer

  @usage "mix run bench/dialects.exs --sourceror EBIN FOLDER..."
  @modes [[], [literal_mode: :abstract, normalize_pipes: true]]

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [sourceror: :string])
    Code.prepend_path(options[:sourceror] || Mix.raise("usage: #{@usage}"))
    files = folders |> Bench.Corpus.folders!(@usage) |> Bench.Corpus.parsed()

    failures =
      for {path, source, plain} <- files,
          problem = problem(plain, apply(Sourceror, :parse_string!, [source])),
          do: IO.puts("#{path}: #{problem}")

    IO.puts("#{length(files) - length(failures)} of #{length(files)} files agree and print")
    if failures != [], do: exit({:shutdown, 1})
  end

  defp problem(plain, sourceror) do
    cond do
      answers(plain) != answers(sourceror) -> "the dialects disagree"
      Enum.all?(@modes, &prints?(Normalizer.normalize(plain, &1))) -> nil
      # Elixir 1.14 cannot print every AST that it parses.
      prints?(plain) -> "the normal form does not print"
      true -> nil
    end
  end

  defp prints?(ast) do
    is_binary(Macro.to_string(ast))
  rescue
    _ -> false
  end

  defp answers(ast) do
    {Homolog.mass(ast),
     for(m <- @modes, do: {Normalizer.normalize(ast, m), Homolog.hash(ast, m)})}
  end
end

Bench.Dialects.run(System.argv())
