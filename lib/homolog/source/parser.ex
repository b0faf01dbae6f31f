defmodule Homolog.Source.Parser do
  @moduledoc false
  # Elixir's own parser, without its warnings and with errors as `Homolog.Error`.

  alias Homolog.Error

  # Elixir 1.15 alone reads `:warnings`.
  @positioned [columns: true, token_metadata: true, unescape: false] ++
                [emit_warnings: false, warnings: false]

  @doc """
  Parses without creating atoms: each is `{"name"}`, which the NIF reads as one.
  Atoms are never collected, and a large scan would fill their table.
  """
  @spec for_scan(String.t()) :: {:ok, term()} | {:error, Error.t()}
  def for_scan(source) do
    case parse(source, static_atoms_encoder: &spell/2) do
      {:ok, ast} -> {:ok, ast}
      # The parser words some errors, and some warnings, only with real atoms.
      {:error, error} -> if room_for_atoms?(source), do: parse(source, []), else: {:error, error}
    end
  end

  @doc "Where the running Elixir's column count departs from the rule, for the NIF to follow."
  @spec quirks() :: %{atom() => boolean()}
  def quirks do
    column = fn text ->
      [_, {:x, metadata, nil}] = Code.string_to_quoted!(~s(["#{text}", x]), columns: true)
      metadata[:column]
    end

    %{
      short_escaped_interpolation: column.(~S"\#{") < column.("abc"),
      splits_conjuncts: column.("क्ष") > column.("a")
    }
  end

  defp parse(source, options) do
    case Code.string_to_quoted(source, [literal_encoder: &wrap/2] ++ options ++ @positioned) do
      {:ok, ast} -> {:ok, ast}
      {:error, {location, problem, token}} -> {:error, error(location, describe(problem, token))}
    end
  rescue
    exception -> {:error, error([], "Elixir's parser failed: #{Exception.message(exception)}")}
  end

  defp wrap(literal, metadata), do: {:ok, {:__block__, metadata, [literal]}}

  # The parser itself looks for this name.
  defp spell("unquote_splicing", _location), do: {:ok, :unquote_splicing}
  defp spell(name, _location), do: {:ok, {name}}

  # An atom takes two bytes of source at least, and two processes a core may be here at once.
  defp room_for_atoms?(source) do
    at_most = byte_size(source) * System.schedulers_online()
    :erlang.system_info(:atom_count) + at_most < :erlang.system_info(:atom_limit) / 2
  end

  defp error(location, message) do
    %Error{reason: :syntax, line: location[:line], column: location[:column], message: message}
  end

  defp describe("syntax error before: ", ""), do: "syntax error: the expression is incomplete"
  defp describe({prefix, suffix}, token), do: "#{prefix}#{token}#{suffix}"
  defp describe(prefix, token), do: "#{prefix}#{token}"
end
