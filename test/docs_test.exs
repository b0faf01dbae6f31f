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

  test "every link between the pages leads to a file" do
    for page <- ["README.md" | Path.wildcard("docs/*.md")],
        [_, target] <- Regex.scan(~r/\]\(([\w.\/]+)(?:#[\w-]+)?\)/, File.read!(page)) do
      assert File.exists?(Path.expand(target, Path.dirname(page))), "#{page}: #{target}"
    end
  end
end
