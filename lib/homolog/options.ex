defmodule Homolog.Options do
  @moduledoc false
  # One wording for a wrong option, wherever it was given. A flag is named by a string.

  @doc "Names an unknown option, and the nearest known one or else all of them."
  @spec unknown(term(), [atom() | String.t()]) :: String.t()
  def unknown(key, known) do
    if nearest = nearest(name(key), Enum.map(known, &name/1)) do
      "unknown option #{name(key)}. Did you mean #{nearest}?"
    else
      "unknown option #{name(key)}. The options are #{Enum.map_join(known, ", ", &name/1)}"
    end
  end

  @doc "The one of `words` that `given` may be a slip for, or nil."
  @spec nearest(String.t(), [String.t()]) :: String.t() | nil
  def nearest(given, words) do
    nearest = Enum.max_by(words, &String.jaro_distance(given, &1))
    if String.jaro_distance(given, nearest) > 0.8, do: nearest
  end

  @doc "Names an option, its wrong value and what it takes."
  @spec invalid(atom() | String.t(), term(), String.t()) :: String.t()
  def invalid(key, value, expected) do
    "invalid value for #{name(key)}: expected #{expected}, got: #{inspect(value)}"
  end

  @doc """
  `options` over their defaults. `schema` gives each key's default, its test and what that
  expects. Raises `ArgumentError`.
  """
  @spec validate!(term(), [{atom(), {term(), (term() -> boolean()), String.t()}}]) :: map()
  def validate!(options, schema) do
    for {key, value} <- keyword!(options) do
      {_default, valid?, expected} =
        schema[key] || raise ArgumentError, unknown(key, Keyword.keys(schema))

      valid?.(value) || raise ArgumentError, invalid(key, value, expected)
    end

    Map.new(schema, fn {key, {default, _, _}} -> {key, Keyword.get(options, key, default)} end)
  end

  @doc "The schema of an option that is true or false."
  @spec boolean(boolean()) :: {boolean(), (term() -> boolean()), String.t()}
  def boolean(default), do: {default, &is_boolean/1, "true or false"}

  @doc "The schema of the name to give in an error."
  @spec file() :: {nil, (term() -> boolean()), String.t()}
  def file, do: {nil, &(is_binary(&1) or &1 == nil), "a string"}

  @doc "Raises `ArgumentError` unless `options` is a keyword list."
  @spec keyword!(term()) :: keyword()
  def keyword!(options) do
    if Keyword.keyword?(options),
      do: options,
      else:
        raise(
          ArgumentError,
          "expected the options to be a keyword list, got: #{inspect(options)}"
        )
  end

  @doc "The flag for an option."
  @spec flag(atom()) :: String.t()
  def flag(key), do: "--" <> String.replace(Atom.to_string(key), "_", "-")

  defp name("-" <> _ = flag), do: flag
  defp name(key), do: inspect(key)
end
