defmodule Homolog.Parallel do
  @moduledoc false
  # Works through files on all cores, each in a process that then ends and frees its heap.

  # With this much heap from the start, parsing a file needs hardly any garbage collection.
  @heap_words_per_byte 16
  @max_heap_words 2_000_000

  @doc """
  Streams `work` over `files`, each given with its size. Results come in any order. By default two
  run on each core, so that none idles while a process moves to a dirty scheduler.
  """
  @spec stream([{file, size :: non_neg_integer()}], (file -> term()), pos_integer()) ::
          Enumerable.t()
        when file: term()
  def stream(files, work, per_core \\ 2) do
    files
    # The largest first, so that no core is left alone with one at the end.
    |> Enum.sort_by(fn {_path, size} -> -size end)
    |> Task.async_stream(
      fn {file, size} ->
        reserve_heap(size)
        work.(file)
      end,
      ordered: false,
      timeout: :infinity,
      max_concurrency: per_core * System.schedulers_online()
    )
    |> Stream.map(fn {:ok, result} -> result end)
  end

  @doc "The same for its effects."
  @spec each([file], (file -> non_neg_integer()), (file -> term())) :: :ok when file: term()
  def each([], _size, _work), do: :ok

  def each(files, size, work),
    do: files |> Enum.map(&{&1, size.(&1)}) |> stream(work) |> Stream.run()

  @doc "Runs `work` in a process of its own. What it raises is raised in the caller."
  @spec apart((() -> result)) :: result when result: term()
  def apart(work) do
    case Task.await(Task.async(fn -> attempt(work) end), :infinity) do
      {:ok, result} -> result
      {:error, exception, stacktrace} -> reraise exception, stacktrace
    end
  end

  defp attempt(work) do
    {:ok, work.()}
  rescue
    exception -> {:error, exception, __STACKTRACE__}
  end

  defp reserve_heap(size) do
    Process.flag(:min_heap_size, min(size * @heap_words_per_byte, @max_heap_words))
    :erlang.garbage_collect()
  end
end
