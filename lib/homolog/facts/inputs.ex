defmodule Homolog.Facts.Inputs do
  @moduledoc false
  # Turns paths, folders and modules into BEAM files, without loading any.

  alias Homolog.{Error, Native, Paths}

  @typedoc "The name to report, and the path or the bytes."
  @type beam :: {String.t(), {:path, Path.t()} | {:bytes, binary()}}

  @doc "Each BEAM once with its size, and an error for each input that holds none."
  @spec find(term()) :: {[{beam(), non_neg_integer()}], [Error.t()]}
  def find(inputs) do
    inputs = if is_list(inputs) and not is_integer(List.first(inputs)), do: inputs, else: [inputs]
    {errors, beams} = inputs |> Enum.flat_map(&expand/1) |> Enum.split_with(&is_exception/1)

    {Enum.uniq_by(beams, fn {{name, place}, _size} ->
       if(elem(place, 0) == :path, do: Paths.expand(name), else: place)
     end), errors}
  end

  defp expand({module, bytes}) when is_atom(module) and is_binary(bytes),
    do: [{{inspect(module), {:bytes, bytes}}, byte_size(bytes)}]

  defp expand(module) when is_atom(module) do
    path = :code.which(module)

    # A module may be preloaded, instrumented for coverage, or inside an archive.
    case (is_list(path) and File.regular?(path)) || :code.get_object_code(module) do
      true ->
        expand(path)

      {^module, bytes, _path} ->
        expand({module, bytes})

      :error ->
        [missing(inspect(module), "there is no BEAM file of this module in the code path")]
    end
  end

  defp expand(path) when is_binary(path) or is_list(path) do
    path = IO.chardata_to_string(path)

    case File.stat(path) do
      {:ok, %{type: :directory}} ->
        with [] <- Enum.map(Native.find_beams(path), &file/1),
             do: [missing(path, "there is no BEAM file in this folder")]

      {:ok, stat} ->
        [file({path, stat.size})]

      {:error, reason} ->
        [
          missing(
            path,
            if(reason == :enoent,
              do: "no such file or folder",
              else: "#{:file.format_error(reason)}"
            )
          )
        ]
    end
  end

  defp expand(other),
    do:
      raise(
        ArgumentError,
        "expected a path, a module or {module, binary}, got: #{inspect(other, limit: 6)}"
      )

  defp file({path, size}), do: {{Paths.shown(path), {:path, path}}, size}

  defp missing(name, message),
    do: %Error{reason: :missing, file: Paths.shown(name), message: message}
end
