defmodule Homolog.Source.Reader do
  @moduledoc false
  # The one place where a file's bytes become text.

  alias Homolog.Error

  @max_bytes 16 * 1024 * 1024

  @doc "The text of the file as UTF-8, without a byte-order mark. The error lacks its `:file`."
  @spec read(Path.t(), Homolog.Languages.t()) :: {:ok, String.t()} | {:error, Error.t()}
  def read(path, language \\ :elixir),
    do: with({:ok, bytes} <- read_bytes(path), do: decode(bytes, language))

  @doc "The size of the largest source file that is read."
  @spec max_bytes() :: pos_integer()
  def max_bytes, do: @max_bytes

  @doc "The file as it is."
  @spec read_bytes(Path.t(), pos_integer()) :: {:ok, binary()} | {:error, Error.t()}
  def read_bytes(path, max_bytes \\ @max_bytes) do
    case Homolog.Native.read_file(path, max_bytes) do
      {:ok, bytes} ->
        {:ok, bytes}

      {:error, :too_large} ->
        {:error, %Error{reason: :limit, message: "larger than #{div(max_bytes, 1024 ** 2)} MiB"}}

      {:error, {:failed, cause}} ->
        {:error, %Error{reason: :unreadable, message: "cannot be read: #{cause}"}}
    end
  end

  @doc "`bytes` as UTF-8 text, without a byte-order mark."
  @spec decode(binary()) :: {:ok, String.t()} | {:error, Error.t()}
  def decode(<<a, b, c, d, _::binary>>)
      when (a == 0 and c == 0 and b * d > 0) or (b == 0 and d == 0 and a in 1..127 and c > 0) do
    message = "it looks like UTF-16 without a byte-order mark. Save the file as UTF-8."
    {:error, %Error{reason: :encoding, line: 1, column: 1, message: message}}
  end

  def decode(bytes) do
    {marked, mark_size} = :unicode.bom_to_encoding(bytes)
    encoding = if mark_size == 0, do: :utf8, else: marked
    bytes |> binary_part(mark_size, byte_size(bytes) - mark_size) |> convert(encoding)
  end

  @doc "The same, in the encoding that a comment names where the language allows one."
  @spec decode(binary(), Homolog.Languages.t()) :: {:ok, String.t()} | {:error, Error.t()}
  def decode(bytes, :elixir), do: decode(bytes)

  def decode(bytes, language) do
    case Homolog.Native.decode_declared(Atom.to_string(language), bytes) do
      {:ok, nil} -> decode(bytes)
      {:ok, text} -> {:ok, text}
      {:error, problem} -> {:error, Homolog.Native.Problem.to_error(problem)}
    end
  end

  @doc "Checks source that is given as a string, and parts it from its byte-order mark."
  @spec split_mark(term()) :: {:ok, mark :: String.t(), String.t()} | {:error, Error.t()}
  def split_mark("\uFEFF" <> source),
    do: with({:ok, text} <- convert(source, :utf8), do: {:ok, "\uFEFF", text})

  def split_mark(source) when is_binary(source),
    do: with({:ok, text} <- convert(source, :utf8), do: {:ok, "", text})

  def split_mark(other),
    do: raise(ArgumentError, "expected source code as a string, got: #{inspect(other, limit: 6)}")

  defp convert(bytes, encoding) do
    case :unicode.characters_to_binary(bytes, encoding) do
      text when is_binary(text) -> {:ok, text}
      {_failure, valid, rest} -> {:error, invalid(encoding, valid, IO.iodata_to_binary(rest))}
    end
  end

  defp invalid(encoding, valid, <<byte, _::binary>>) do
    lines = String.split(valid, "\n")
    name = with {name, _endianness} <- encoding, do: name

    %Error{
      reason: :encoding,
      line: length(lines),
      column: String.length(List.last(lines)) + 1,
      message:
        "not valid #{name |> Atom.to_string() |> String.replace("utf", "UTF-")} " <>
          "(byte 0x#{Base.encode16(<<byte>>)}). Save the file as UTF-8."
    }
  end
end
