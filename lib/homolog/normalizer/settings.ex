defmodule Homolog.Normalizer.Settings do
  @moduledoc false
  # The options of `Homolog.Normalizer.normalize/2`, checked and packed for the NIF.
  # Matched by hand: this runs once for every function that a macro or a check looks at.

  @type t ::
          {abstract :: boolean(), pipes :: boolean(), variables :: boolean(), :auto | boolean()}

  @expected [
    literal_mode: ":keep or :abstract",
    normalize_pipes: "true or false",
    normalize_variables: "true or false",
    escaped: ":auto, true or false"
  ]

  @doc "Raises `ArgumentError` on a wrong option. Of a repeated option, the first counts."
  @spec new([Homolog.Normalizer.option()]) :: t()
  def new([]), do: {false, false, true, :auto}
  def new([{key, value} | rest]), do: put(new(rest), key, value)

  def new(other) do
    raise ArgumentError, "expected the options to be a keyword list, got: #{inspect(other)}"
  end

  defp put(settings, :literal_mode, mode) when mode in [:keep, :abstract],
    do: put_elem(settings, 0, mode == :abstract)

  defp put(settings, :normalize_pipes, on?) when is_boolean(on?), do: put_elem(settings, 1, on?)

  defp put(settings, :normalize_variables, on?) when is_boolean(on?),
    do: put_elem(settings, 2, on?)

  defp put(settings, :escaped, escaped) when escaped in [:auto, true, false],
    do: put_elem(settings, 3, escaped)

  defp put(_settings, key, value) do
    case List.keyfind(@expected, key, 0) do
      nil -> raise ArgumentError, Homolog.Options.unknown(key, Keyword.keys(@expected))
      {_, expected} -> raise ArgumentError, Homolog.Options.invalid(key, value, expected)
    end
  end
end
