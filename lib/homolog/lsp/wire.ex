defmodule Homolog.LSP.Wire do
  @moduledoc false
  # The framing of the Language Server Protocol: headers, a blank line, and so many bytes of JSON.

  alias Homolog.Native

  @max_bytes 128 * 1024 * 1024

  @doc "The next message. `:invalid` is no JSON object, and `:closed` is also a frame that is lost."
  @spec read(IO.device()) :: {:ok, map()} | :invalid | :closed
  def read(device) do
    with size when size in 0..@max_bytes <- content_length(device, nil),
         body when is_binary(body) <- if(size == 0, do: "", else: IO.binread(device, size)) do
      with {:ok, message} when not is_map(message) <- Native.decode_json(body), do: :invalid
    else
      _ -> :closed
    end
  end

  defp content_length(device, size) do
    with line when is_binary(line) <- IO.binread(device, :line) do
      case {String.trim(line), Regex.run(~r/\Acontent-length: *(\d{1,12})\s*\z/i, line)} do
        {"", _} when size != nil -> size
        {_, [_, digits]} -> content_length(device, String.to_integer(digits))
        _ -> content_length(device, size)
      end
    end
  end

  @doc "Sends one message, given as a keyword list."
  @spec write(IO.device(), keyword()) :: :ok
  def write(device, message) do
    body = Native.encode_compact_json([jsonrpc: "2.0"] ++ message)
    # If the editor is gone, the next read says so.
    _ = :file.write(device, ["Content-Length: #{byte_size(body)}\r\n\r\n", body])
    :ok
  end
end
