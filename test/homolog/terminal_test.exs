defmodule Homolog.TerminalTest do
  use ExUnit.Case, async: true

  import Homolog.Terminal, only: [inert: 1]

  test "text without control characters stays as it is" do
    for text <- ["", "a\tb ~", "größe 漢 😀"], do: assert(inert(text) == text)
  end

  test "control characters, line breaks and changes of direction are spelled out" do
    for code <- [0, 8, ?\n, ?\e, 0x1F, 0x7F, 0x9F, 0x2028, 0x202E, 0x2066, 0x2069] do
      escape = "\\u{#{Integer.to_string(code, 16)}}"
      assert inert(<<"é", code::utf8, code::utf8, "z">>) == "é#{escape}#{escape}z"
    end
  end

  test "so is a byte that is not UTF-8" do
    assert inert(<<"caf", 0xE9, 0x9B, "!">>) == "caf\\xE9\\x9B!"
  end
end
