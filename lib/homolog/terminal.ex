defmodule Homolog.Terminal do
  @moduledoc false
  # Text for people at a terminal.

  defguardp is_control(code)
            when (code < 0x20 and code != ?\t) or code in 0x7F..0x9F or code in 0x2028..0x202E or
                   code in 0x2066..0x2069

  @doc "Shows control characters as escapes, so that scanned text cannot steer the terminal."
  @spec inert(String.t()) :: String.t()
  def inert(text), do: inert(text, "")

  defp inert(text, done) do
    rest = skip_plain(text)
    plain = binary_part(text, 0, byte_size(text) - byte_size(rest))

    case rest do
      "" -> done <> plain
      <<code::utf8, rest::binary>> -> inert(rest, done <> plain <> "\\u{#{hex(code)}}")
      <<byte, rest::binary>> -> inert(rest, done <> plain <> "\\x#{hex(byte)}")
    end
  end

  defp skip_plain(<<code::utf8, rest::binary>>) when not is_control(code), do: skip_plain(rest)
  defp skip_plain(rest), do: rest

  defp hex(number), do: Integer.to_string(number, 16)

  @doc "Whether to use colour, given what the user asked for, if anything."
  @spec color?(boolean() | nil) :: boolean()
  def color?(nil),
    do:
      IO.ANSI.enabled?() and System.get_env("NO_COLOR", "") == "" and
        System.get_env("TERM") != "dumb"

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
