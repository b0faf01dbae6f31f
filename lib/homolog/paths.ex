defmodule Homolog.Paths do
  @moduledoc false
  # How files are named. A path here is the bytes that the system has. Under `LANG=C` the VM takes
  # each byte for a letter, so `Path.expand/1`, `Path.wildcard/1` and the arguments spell é as Ã©.

  @doc "How a report names `path`: from the working folder if it lies there, and as valid text."
  @spec shown(Path.t()) :: String.t()
  def shown("./" <> path) when path != "", do: shown(String.trim_leading(path, "/"))

  def shown(path) do
    valid(
      if Path.type(path) == :absolute, do: Path.relative_to(path, working_folder()), else: path
    )
  end

  @doc "`path` as valid text."
  @spec valid(Path.t()) :: String.t()
  def valid(path),
    do: if(String.valid?(path), do: path, else: Enum.map_join(String.codepoints(path), &escape/1))

  @doc "The URI of an absolute path, or the reference of a relative one."
  @spec uri(Path.t()) :: String.t()
  def uri(path) do
    encoded = URI.encode(path, &(&1 == ?/ or URI.char_unreserved?(&1)))

    if Path.type(path) == :absolute,
      do: "file:///" <> String.trim_leading(encoded, "/"),
      else: encoded
  end

  @doc "The path of a `file:` URI."
  @spec from_uri(String.t()) :: Path.t()
  def from_uri(uri) do
    path = uri |> String.replace(~r{\Afile:(//[^/]*)?}, "") |> URI.decode()
    if match?({:win32, _}, :os.type()), do: String.trim_leading(path, "/"), else: path
  end

  @doc "`Path.expand/2`, in any locale."
  @spec expand(Path.t(), Path.t()) :: Path.t()
  def expand(path, folder \\ ".")
  def expand(path, "/" <> _ = folder), do: Path.expand(path, folder)
  def expand(path, folder), do: Path.expand(path, Path.expand(folder, working_folder()))

  @doc "An absolute path with its links resolved, as far as it exists."
  @spec real(Path.t()) :: Path.t()
  def real(path), do: Homolog.Native.real_path(path)

  @doc "`File.cwd!/0`, in any locale."
  @spec working_folder() :: Path.t()
  def working_folder, do: from_vm(File.cwd!())

  @doc "`Path.wildcard/1`, in any locale."
  @spec wildcard(String.t()) :: [Path.t()]
  def wildcard(glob) do
    glob = if bytewise?(), do: :unicode.characters_to_binary(glob, :latin1), else: glob
    glob |> Path.wildcard() |> Enum.map(&from_vm/1)
  end

  @doc "Text that the VM got from the system, as the system meant it. Other text stays."
  @spec from_vm(String.t()) :: String.t()
  def from_vm(text) do
    with true <- bytewise?(),
         bytes when is_binary(bytes) <- :unicode.characters_to_binary(text, :utf8, :latin1),
         true <- String.valid?(bytes),
         do: bytes,
         else: (_meant -> text)
  end

  defp bytewise?, do: :file.native_name_encoding() == :latin1

  defp escape(text), do: if(String.valid?(text), do: text, else: "\\x" <> Base.encode16(text))
end
