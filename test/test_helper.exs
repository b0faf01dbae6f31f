# These tests need other programs. The README says how to run them.
present = [
  credo: Code.ensure_loaded?(Credo),
  chromium: System.find_executable("chromium"),
  interpreters: Homolog.Test.Interpreters.available?(),
  neovim: System.find_executable("nvim")
]

ExUnit.start(exclude: for({tag, found} <- present, !found, do: tag))
