defmodule Bench.Timing do
  @moduledoc "Times jobs against each other, in turns, so that noise hits them alike."

  @doc "Prints each job's best time and its ratio to the first job's."
  def compare(jobs, rounds \\ 15) do
    times = for _ <- 1..rounds, do: Enum.map(jobs, fn {_name, job} -> time(job) end)
    [baseline | _] = best = Enum.zip_with(times, &Enum.min/1)

    for {{name, _job}, time} <- Enum.zip(jobs, best) do
      :io.format("~-48ts ~8.1f ms ~6.2f~n", [name, time / 1000, time / baseline])
    end
  end

  @doc "The lower quartile. Noise only ever adds time, and the very best run may be luck."
  def quartile(values), do: Enum.at(Enum.sort(values), div(length(values), 4))

  @doc "The running versions, for the head of a report."
  def machine do
    "Elixir #{System.version()}, OTP #{System.otp_release()}, #{System.schedulers_online()} cores"
  end

  defp time(job) do
    :erlang.garbage_collect()
    job |> :timer.tc() |> elem(0)
  end
end
