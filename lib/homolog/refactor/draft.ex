defmodule Homolog.Refactor.Draft do
  @moduledoc false
  # A file as a refactoring sees it: its text so far, parsed, and the bytes that it came from.

  alias Homolog.Native
  alias Homolog.Source.{Parser, Reader}

  @enforce_keys [:name, :bytes, :original, :text, :opened, :crlf?]
  defstruct @enforce_keys

  @typedoc "`:bytes` is `nil` for a new file. With `:crlf?`, `:text` has `\\n` for each `\\r\\n`."
  @type t :: %__MODULE__{
          name: String.t(),
          bytes: binary() | nil,
          original: String.t(),
          text: String.t(),
          opened: reference(),
          crlf?: boolean()
        }

  @doc "The file on disk."
  @spec read(String.t()) :: {:ok, t()} | {:error, term()}
  def read(name), do: with({:ok, bytes} <- Reader.read_bytes(name), do: from_bytes(name, bytes))

  @doc "A file whose content is at hand."
  @spec from_bytes(String.t(), binary()) :: {:ok, t()} | {:error, term()}
  def from_bytes(name, bytes) do
    with {:ok, original} <- Reader.decode(bytes),
         crlf? = original =~ "\r\n" and not (original =~ ~r/(?<!\r)\n/),
         text = if(crlf?, do: String.replace(original, "\r\n", "\n"), else: original),
         {:ok, opened} <- open(text) do
      fields = [name: name, bytes: bytes, original: original, crlf?: crlf?]
      {:ok, struct!(__MODULE__, [text: text, opened: opened] ++ fields)}
    end
  end

  @doc "The same file with another text."
  @spec put_text(t(), String.t()) :: {:ok, t()} | {:error, term()}
  def put_text(draft, text),
    do: with({:ok, opened} <- open(text), do: {:ok, %{draft | text: text, opened: opened}})

  @doc "The text with the file's own line ends."
  @spec saved(t()) :: String.t()
  def saved(%{crlf?: true, text: text}), do: String.replace(text, "\n", "\r\n")
  def saved(%{text: text}), do: text

  @doc "That text parsed, since line ends are a part of a string's value."
  @spec exact(t()) :: reference()
  def exact(%{crlf?: false, opened: opened}), do: opened

  def exact(draft) do
    {:ok, opened} = open(saved(draft))
    opened
  end

  defp open(text),
    do: Parser.on_demand(text, &Native.open_for_refactoring(text, &1, Parser.quirks()))
end
