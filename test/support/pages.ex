# `doctest_file/1` needs Elixir 1.15, so each page of the manual becomes the docs of a module.
for path <- Path.wildcard("docs/*.md") do
  defmodule Module.concat(Homolog.Test.Pages, Macro.camelize(Path.basename(path, ".md"))) do
    @external_resource path
    @moduledoc File.read!(path)
  end
end
