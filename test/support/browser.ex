defmodule Homolog.Test.Browser do
  @moduledoc "Chromium, for the tests of the HTML page."

  import ExUnit.Assertions

  @flags ~w(--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom)

  @doc "The page once its script has run."
  def dom(page) do
    folder = Homolog.Test.Project.write(%{"report.html" => page})
    arguments = @flags ++ ["--user-data-dir=#{folder}/profile", "file://#{folder}/report.html"]
    assert {dom, 0} = System.cmd("chromium", arguments, stderr_to_stdout: true)
    dom
  end
end
