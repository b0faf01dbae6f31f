defmodule Homolog.Source.Patch do
  @moduledoc false
  # Checks patches and runs their functions. Rust splices.

  alias Homolog.{Error, Native}
  alias Homolog.Source.{Parser, Reader}

  @doc "See `Homolog.Source.patch_string/2`."
  @spec apply(String.t(), [Homolog.Source.patch()]) :: {:ok, String.t()} | {:error, Error.t()}
  def apply(source, patches) do
    patches = patches |> List.wrap() |> Enum.map(&check!/1)

    with {:ok, mark, text} <- Reader.split_mark(source) do
      edits = Enum.zip_with(patches, old_texts(text, patches), &edit/2)

      case Native.call(:patch, [text, edits, Parser.quirks()]) do
        patched when is_binary(patched) ->
          {:ok, mark <> patched}

        {:outside, index} ->
          error(:range, Enum.at(patches, index), "runs backwards or lies outside the source")

        {:overlap, first, second} ->
          error(
            :overlap,
            Enum.at(patches, second),
            "overlaps the one at #{span(Enum.at(patches, first))}"
          )
      end
    end
  end

  defp check!(%{range: %{start: start, end: stop}, change: change} = patch)
       when is_list(start) and is_list(stop) and (is_binary(change) or is_function(change, 1)) do
    if Enum.all?([start, stop], &(is_integer(&1[:line]) and is_integer(&1[:column]))),
      do: patch,
      else: refuse(patch)
  end

  defp check!(other), do: refuse(other)

  @spec refuse(term()) :: no_return()
  defp refuse(patch) do
    raise ArgumentError,
          "expected a patch, %{range: %{start: [line: _, column: _], end: _}, change: _}, got: #{inspect(patch)}"
  end

  defp old_texts(text, patches) do
    if Enum.any?(patches, &is_function(&1.change)),
      do: Native.call(:slices, [text, Enum.map(patches, & &1.range), Parser.quirks()]),
      else: Enum.map(patches, fn _ -> nil end)
  end

  # A function's range that has no text is refused along with the others.
  defp edit(%{change: change} = patch, old) do
    new = if is_function(change), do: if(old, do: change.(old), else: ""), else: change

    unless is_binary(new) and String.valid?(new) do
      raise ArgumentError,
            "expected the change at #{span(patch)} to be UTF-8 text, got: #{inspect(new)}"
    end

    {patch.range, new, Map.get(patch, :preserve_indentation, is_binary(change)) == true}
  end

  defp error(reason, %{range: %{start: start}} = patch, fault) do
    message = "the patch at #{span(patch)} #{fault}"
    {:error, %Error{reason: reason, line: start[:line], column: start[:column], message: message}}
  end

  defp span(%{range: range}),
    do: Enum.map_join([range.start, range.end], "-", &"#{&1[:line]}:#{&1[:column]}")
end
