defmodule Homolog.Workspace.Batch do
  @moduledoc false
  # Lets Rust read a batch of files, and parses those that its own parser declines.

  alias Homolog.{Native, Parallel}
  alias Homolog.Native.Problem
  alias Homolog.Source.Parser

  @typedoc "Is called with the number of files that are done, and their total."
  @type progress :: (non_neg_integer(), non_neg_integer() -> term())

  @doc "Returns the batch once all of its files are read."
  @spec read(reference(), progress()) :: reference()
  def read(batch, progress \\ &silent/2) do
    {done, total, declined} = Native.advance_batch(batch)
    Parallel.each(declined, &byte_size(elem(&1, 1)), &supply(batch, &1))
    progress.(done, total)
    if done < total, do: read(batch, progress), else: batch
  end

  @doc "Shows no progress."
  @spec silent(non_neg_integer(), non_neg_integer()) :: :ok
  def silent(_done, _total), do: :ok

  defp supply(batch, {number, text}) do
    with {:ok, ast} <- Parser.for_scan(text),
         {:ok, _} <- Native.supply_batch(batch, number, text, ast, Parser.quirks()) do
      :ok
    else
      {:error, problem} -> skip(batch, number, Problem.to_error(problem))
    end
  rescue
    error ->
      message = "Homolog failed on this file, which is a bug: #{Exception.message(error)}"
      skip(batch, number, %Homolog.Error{reason: :internal, message: message})
  end

  defp skip(batch, number, error),
    do: Native.skip_in_batch(batch, number, Map.take(error, [:reason, :message, :line, :column]))
end
