defmodule Homolog.Source.Reader do
  @moduledoc false
  # Reads and decodes files with the loader that a scan uses. Errors lack their `:file`.

  alias Homolog.{Error, Languages, Native}

  @max_bytes 16 * 1024 * 1024

  @doc "The text of the file as UTF-8, without a byte-order mark."
  @spec read(Path.t(), Languages.t()) :: {:ok, String.t()} | {:error, Error.t()}
  def read(path, language \\ :elixir),
    do: with({:ok, bytes} <- read_bytes(path), do: decode(bytes, language))

  @doc "The file as it is."
  @spec read_bytes(Path.t(), pos_integer()) :: {:ok, binary()} | {:error, Error.t()}
  def read_bytes(path, max_bytes \\ @max_bytes), do: Native.read_file(path, max_bytes)

  @doc "`bytes` as text, in the encoding that a mark names, or a comment where the language allows one."
  @spec decode(binary(), Languages.t()) :: {:ok, String.t()} | {:error, Error.t()}
  def decode(bytes, language \\ :elixir), do: Native.decode_text(bytes, Atom.to_string(language))

  @doc "Checks source that is given as a string, and parts it from its byte-order mark."
  @spec split_mark(term()) :: {:ok, mark :: String.t(), String.t()} | {:error, Error.t()}
  def split_mark("\uFEFF" <> source),
    do: with({:ok, text} <- utf8(source), do: {:ok, "\uFEFF", text})

  def split_mark(source) when is_binary(source),
    do: with({:ok, text} <- utf8(source), do: {:ok, "", text})

  def split_mark(other),
    do: raise(ArgumentError, "expected source code as a string, got: #{inspect(other, limit: 6)}")

  # Valid text, which is most, is spared the hop to a dirty scheduler.
  defp utf8(source),
    do:
      if(is_binary(:unicode.characters_to_binary(source)),
        do: {:ok, source},
        else: Native.check_utf8(source)
      )
end
