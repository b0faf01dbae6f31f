defmodule Homolog.Workspace.Batch do
  @moduledoc false
  # Lets Rust read a batch of files, and parses the code that its own parser declines.

  alias Homolog.{Native, Parallel}
  alias Homolog.Native.Problem
  alias Homolog.Source.Parser

  @typedoc "Is called with the number of files that are done, and their total."
  @type progress :: (non_neg_integer(), non_neg_integer() -> term())

  @doc "Returns the batch once all of its files are read."
  @spec read(reference(), progress()) :: reference()
  def read(batch, progress \\ &silent/2) do
    {done, total, declined} = Native.advance_batch(batch)
    size = fn {_number, texts} -> IO.iodata_length(texts) end
    Parallel.each(declined, size, fn {number, texts} -> finish(batch, number, texts) end)
    progress.(done, total)
    if done < total, do: read(batch, progress), else: batch
  end

  @doc "Shows no progress."
  @spec silent(non_neg_integer(), non_neg_integer()) :: :ok
  def silent(_done, _total), do: :ok

  defp finish(_batch, _number, []), do: :ok

  defp finish(batch, number, texts) do
    Enum.each(texts, &supply(batch, number, &1))
    finish(batch, number, Native.resume_in_batch(batch, number))
  end

  defp supply(batch, number, text) do
    with {:ok, ast} <- Parser.for_scan(text),
         {:ok, _} <- Native.supply_batch(batch, number, text, ast, Parser.quirks()) do
      :ok
    else
      {:error, problem} -> skip(batch, number, text, Problem.to_error(problem))
    end
  rescue
    error ->
      message = "Homolog failed on this file, which is a bug: #{Exception.message(error)}"
      skip(batch, number, text, %Homolog.Error{reason: :internal, message: message})
  end

  defp skip(batch, number, text, error) do
    skip = Map.take(error, [:reason, :message, :line, :column])
    Native.skip_in_batch(batch, number, text, skip)
  end
end
