defmodule Homolog.Terminal do
  @moduledoc false
  # Text for people at a terminal.

  @control ~r/[\x{0}-\x{8}\x{A}-\x{1F}\x{7F}-\x{9F}\x{2028}-\x{202E}\x{2066}-\x{2069}]/u

  @doc "Shows control characters as escapes, so that scanned text cannot steer the terminal."
  @spec inert(String.t()) :: String.t()
  def inert(text) do
    Regex.replace(@control, text, fn <<code::utf8>> -> "\\u{#{Integer.to_string(code, 16)}}" end)
  end

  @doc "Whether to use colour, given what the user asked for, if anything."
  @spec color?(boolean() | nil) :: boolean()
  def color?(nil), do: IO.ANSI.enabled?() and System.get_env("NO_COLOR", "") == ""
  def color?(asked), do: asked

  @doc "One line of the user's text, safe to print, in `shade` if `color?/1` allows any."
  @spec paint(String.t(), atom() | nil, boolean() | nil) :: IO.chardata()
  def paint(text, shade, asked),
    do: IO.ANSI.format(List.wrap(shade) ++ [inert(text)], color?(asked))

  @doc "A count with its noun: `1 file`, `1,024 files`."
  @spec count(non_neg_integer(), String.t(), String.t() | nil) :: String.t()
  def count(number, singular, plural \\ nil)
  def count(1, singular, _plural), do: "1 #{singular}"
  def count(number, singular, plural), do: "#{number(number)} #{plural || singular <> "s"}"

  @doc "A whole number with its thousands set apart."
  @spec number(non_neg_integer()) :: String.t()
  def number(number) when number < 1000, do: Integer.to_string(number)

  def number(number) do
    number(div(number, 1000)) <> "," <> String.pad_leading("#{rem(number, 1000)}", 3, "0")
  end
end
