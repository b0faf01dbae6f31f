defmodule Homolog.Facts.Beam do
  @moduledoc false
  # Takes the debug info out of a BEAM file. It never calls the backend that the file names.

  alias Homolog.{Error, Native}
  alias Homolog.Source.Reader

  @max_bytes 256 * 1024 * 1024

  @type info :: {:elixir, map(), [tuple()]} | {:erlang, [tuple()], source :: String.t() | nil}

  @doc "The error lacks its `:file`."
  @spec read({:path, Path.t()} | {:bytes, binary()}) :: {:ok, info()} | {:error, Error.t()}
  def read({:path, path}),
    do: with({:ok, bytes} <- Reader.read_bytes(path, @max_bytes), do: read({:bytes, bytes}))

  def read({:bytes, <<0x1F, 0x8B, _::binary>> = packed}),
    do: with({:ok, bytes} <- inflate(packed, 31), do: chunks(bytes))

  def read({:bytes, bytes}), do: chunks(bytes)

  # `:beam_lib` would make an atom of the module's name before anything is checked.
  defp chunks(<<"FOR1", size::32, "BEAM", rest::binary>>)
       when byte_size(rest) >= size - 4 and size >= 4 do
    case split(binary_part(rest, 0, size - 4), %{}) do
      %{"Dbgi" => <<131, _::binary>> = chunk} = chunks ->
        with({:ok, term} <- decode(chunk), do: info(term, chunks["CInf"]))

      %{"Dbgi" => <<0, _::binary>>} ->
        error(:stripped, "its debug info is encrypted")

      %{"Dbgi" => <<_, _::binary>>} ->
        corrupt()

      %{"Code" => _} ->
        stripped()

      _ ->
        corrupt()
    end
  end

  defp chunks(<<"FOR1", _::binary>>), do: error(:corrupt, "the BEAM file is cut short")
  defp chunks(_bytes), do: error(:corrupt, "not a BEAM file")

  defp split(<<name::binary-4, size::32, chunk::binary-size(size), rest::binary>>, chunks) do
    padding = min(Integer.mod(-size, 4), byte_size(rest))
    split(binary_part(rest, padding, byte_size(rest) - padding), Map.put(chunks, name, chunk))
  end

  defp split(<<>>, chunks), do: chunks
  defp split(_rest, _chunks), do: nil

  defp decode(<<131, 80, size::32, _::binary>>) when size > @max_bytes, do: too_large()

  defp decode(<<131, 80, size::32, packed::binary>> = chunk) do
    if room_for_atoms?(div(size, 3)),
      do: to_term(chunk),
      else: with({:ok, term} <- inflate(packed, 15), do: decode(<<131>> <> term))
  end

  defp decode(chunk) do
    atoms = if room_for_atoms?(div(byte_size(chunk), 3)), do: 0, else: Native.count_atoms(chunk)

    cond do
      atoms == nil -> corrupt()
      room_for_atoms?(atoms) -> to_term(chunk)
      true -> error(:limit, "its names would fill the VM's atom table")
    end
  end

  # Two processes a core may be here at once.
  defp room_for_atoms?(count) do
    :erlang.system_info(:atom_count) + 2 * System.schedulers_online() * count <
      0.9 * :erlang.system_info(:atom_limit)
  end

  defp to_term(chunk) do
    {:ok, :erlang.binary_to_term(chunk)}
  rescue
    ArgumentError -> corrupt()
  end

  defp inflate(packed, window_bits) do
    stream = :zlib.open()

    try do
      :ok = :zlib.inflateInit(stream, window_bits)
      inflate(stream, :zlib.safeInflate(stream, packed), [], 0)
    rescue
      ErlangError -> corrupt()
    after
      :zlib.close(stream)
    end
  end

  defp inflate(_stream, _step, _parts, size) when size > @max_bytes, do: too_large()

  defp inflate(_stream, {:finished, last}, parts, _size),
    do: {:ok, IO.iodata_to_binary([parts | last])}

  defp inflate(stream, {:continue, part}, parts, size),
    do:
      inflate(
        stream,
        :zlib.safeInflate(stream, []),
        [parts | part],
        size + IO.iodata_length(part)
      )

  defp inflate(_stream, _needs_dictionary, _parts, _size), do: corrupt()

  defp info({:debug_info_v1, :elixir_erl, {:elixir_v1, %{} = module, specs}}, _compilation),
    do: {:ok, {:elixir, module, specs}}

  defp info({:debug_info_v1, :elixir_erl, :none}, _compilation), do: stripped()
  defp info({:debug_info_v1, :erl_abstract_code, {:none, _options}}, _compilation), do: stripped()

  defp info({:debug_info_v1, :erl_abstract_code, {forms, _options}}, compilation) do
    source =
      with <<_, _::binary>> <- compilation,
           {:ok, [_ | _] = entries} <- decode(compilation),
           do: entries[:source]

    {:ok, {:erlang, forms, if(is_list(source) and source != [], do: List.to_string(source))}}
  end

  defp info({:debug_info_v1, backend, _data}, _compilation) when is_atom(backend),
    do:
      error(
        :unknown_compiler,
        "its debug info is from a compiler that Homolog does not know: #{inspect(backend)}"
      )

  defp info(_term, _compilation),
    do: error(:unknown_compiler, "its debug info has a format that Homolog does not know")

  defp stripped,
    do: error(:stripped, "it has no debug info. Compile it with debug info, and do not strip it")

  defp corrupt, do: error(:corrupt, "the BEAM file is corrupt")
  defp too_large, do: error(:limit, "it unpacks to more than #{div(@max_bytes, 1024 ** 2)} MiB")
  defp error(reason, message), do: {:error, %Error{reason: reason, message: message}}
end
