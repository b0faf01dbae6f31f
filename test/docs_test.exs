defmodule DocsTest do
  use ExUnit.Case, async: true

  doctest Homolog.Test.Pages.Comparing
  doctest Homolog.Test.Pages.Credo
  doctest Homolog.Test.Pages.Detection
  doctest Homolog.Test.Pages.Facts
  doctest Homolog.Test.Pages.Fixing
  doctest Homolog.Test.Pages.Hashing
  doctest Homolog.Test.Pages.Languages
  doctest Homolog.Test.Pages.MetaAst
  doctest Homolog.Test.Pages.Rewriting
  doctest Homolog.Test.Pages.Source
  doctest Homolog.Test.Pages.Translation

  test "every public function has an example that the tests run, and every task has help" do
    tests = Enum.map_join(Path.wildcard("test/**/*_test.exs"), &File.read!/1)

    for module <- Application.spec(:homolog, :modules),
        not String.starts_with?(inspect(module), ["Homolog.Test.", "Inspect."]),
        {:docs_v1, _, _, _, about, _, entries} = Code.fetch_docs(module),
        about != :hidden do
      assert is_map(about), inspect(module)
      if inspect(module) =~ ~r/^Mix.Tasks.(?!Compile)/, do: assert(Mix.Task.shortdoc(module))

      # Credo alone calls the functions of its check.
      for {{:function, name, _arity}, _, _, doc, _} <- entries,
          doc != :hidden and name != :__struct__ and module != Homolog.Credo do
        assert is_map(doc) and doc["en"] =~ "iex> ", "#{inspect(module)}.#{name}"
        assert tests =~ ~r/doctest [\w.]*\b#{List.last(Module.split(module))}[,\n]/
      end
    end
  end

  test "every link between the pages leads to a file" do
    for page <- ["README.md" | Path.wildcard("docs/*.md")],
        [_, target] <- Regex.scan(~r/\]\(([\w.\/]+)(?:#[\w-]+)?\)/, File.read!(page)) do
      assert File.exists?(Path.expand(target, Path.dirname(page))), "#{page}: #{target}"
    end
  end
end
