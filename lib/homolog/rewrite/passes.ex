defmodule Homolog.Rewrite.Passes do
  @moduledoc false
  # Runs one pass, or repeats it to a fixed point within bounds.

  alias Homolog.{Error, Options}

  # Rules that double the code would fill the memory long before the last pass.
  @max_growth 100
  @min_size 1_000

  @type options :: %{repeat: boolean(), max_passes: pos_integer(), file: Path.t() | nil}

  @doc "Raises `ArgumentError` on a wrong option."
  @spec options!(term()) :: options()
  def options!(options) do
    Options.validate!(options,
      repeat: Options.boolean(false),
      max_passes: {20, &(is_integer(&1) and &1 >= 1), "a whole number from 1 up"},
      file: Options.file()
    )
  end

  @doc "`pass` tells whether it changed the code, and `size` measures that."
  @spec run(
          code,
          options(),
          (code -> {:changed | :same, code} | {:error, Error.t()}),
          (code -> integer())
        ) ::
          {:ok, code} | {:error, Error.t()}
        when code: term()
  def run(code, options, pass, size) do
    result =
      case pass.(code) do
        {:changed, changed} when options.repeat ->
          max_size = @max_growth * max(size.(code), @min_size)
          repeat(changed, 1, options.max_passes, pass, &(size.(&1) > max_size))

        result ->
          result
      end

    case result do
      {:error, error} -> {:error, %{error | file: options.file}}
      {_change, code} -> {:ok, code}
    end
  end

  defp repeat(code, done, max_passes, pass, too_large?) do
    case if(too_large?.(code), do: {:error, %Error{reason: :limit}}, else: pass.(code)) do
      {:changed, changed} when done < max_passes ->
        repeat(changed, done + 1, max_passes, pass, too_large?)

      {:changed, _code} ->
        endless("still change the code after #{Homolog.Terminal.count(done, "pass", "passes")}")

      {:error, %Error{reason: :limit}} ->
        endless("keep making the code larger")

      result ->
        result
    end
  rescue
    # From measuring a tree that has grown past the limits.
    ArgumentError -> endless("keep making the code larger")
  end

  defp endless(symptom) do
    message = "no fixed point: the rules #{symptom}. Does one match its own replacement?"
    {:error, %Error{reason: :no_fixed_point, message: message}}
  end
end
