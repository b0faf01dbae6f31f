# Makes a large project of varied copies of a small one. In each copy, a different third of the
# modules and of the names with an underscore get a suffix, so that most code has near misses in
# other copies, some has exact ones, and some has none.
Code.require_file("support/corpus.exs", __DIR__)

defmodule Bench.Copies do
  @name ~r/\b(?:[A-Z][a-z]\w+|[a-z]+_[a-z_]*[a-z])\b/

  def run([folder, count, target]) do
    for path <- Bench.Corpus.files([folder]),
        parts = Regex.split(@name, File.read!(path), include_captures: true),
        copy <- 1..String.to_integer(count) do
      file = Path.join([target, "#{copy}", Path.relative_to(path, folder)])
      File.mkdir_p!(Path.dirname(file))
      File.write!(file, vary(parts, copy))
    end
  end

  def run(_other), do: Mix.raise("usage: mix run bench/copies.exs FOLDER COUNT TARGET")

  defp vary([text, name | rest], copy) do
    suffix = if :erlang.phash2({name, copy}, 3) == 0, do: "#{copy}", else: ""
    [text, name, suffix | vary(rest, copy)]
  end

  defp vary(last, _copy), do: last
end

Bench.Copies.run(System.argv())
