# Renames every variable and private function in a copy of a library, IN PLACE. If the scopes are
# right, the library still compiles and passes its tests.
for file <- ~w(corpus renaming), do: Code.require_file("support/#{file}.exs", __DIR__)

defmodule Bench.Rename do
  alias Bench.{Corpus, Renaming}
  alias Homolog.Source

  def run(arguments) do
    {options, folders} = OptionParser.parse!(arguments, strict: [keep: :keep])
    folders = Corpus.folders!(folders, "mix run bench/rename.exs [--keep FUNCTION]... FOLDER...")
    kept = Keyword.get_values(options, :keep)
    counts = for {path, source, _ast} <- Corpus.parsed(folders), do: rename(path, source, kept)
    IO.puts("#{Enum.sum(counts)} declarations renamed in #{length(counts)} files")
  end

  defp rename(path, source, kept) do
    ast = Source.parse_string!(source)

    private =
      for {kind, _, [head | _]} when kind in [:defp, :defmacrop, :defguardp] <-
            Macro.prewalker(ast),
          {name, metadata, _} <- [with({:when, _, [call | _]} <- head, do: call)],
          # Another name would no longer be a sigil.
          is_atom(name) and not String.starts_with?("#{name}", "sigil_") and
            "#{name}" not in kept,
          do: {metadata[:line], metadata[:column]}

    uses =
      Renaming.uses(ast, &(&1.kind == :variable or {&1.place.line, &1.place.column} in private))

    patches =
      for {%{left: node, left_place: %{line: line, column: column}}, old, new} <- uses do
        # The name of `__MODULE__.f` has only the position of its dot.
        column = if is_atom(node), do: column + 1, else: column
        stop = [line: line, column: column + String.length("#{old}")]
        %{range: %{start: [line: line, column: column], end: stop}, change: "#{new}"}
      end

    File.write!(path, Source.patch_string!(source, patches))
    Enum.count(uses, &is_struct(elem(&1, 0), Homolog.Compare.MatchingDeclaration))
  end
end

Bench.Rename.run(System.argv())
