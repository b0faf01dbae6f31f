defmodule Homolog.Source.Parser do
  @moduledoc false
  # Elixir's own parser, without its warnings and with errors as `Homolog.Error`.

  alias Homolog.{Error, Native, Terminal}

  # Elixir 1.15 alone reads `:warnings`.
  @positioned [columns: true, token_metadata: true, unescape: false] ++
                [emit_warnings: false, warnings: false]

  # No source this short can pass a limit.
  @harmless_bytes 10_000

  @doc """
  Parses without creating atoms: each is `{"name"}`, which the NIF reads as one.
  Atoms are never collected, and a large scan would fill their table.
  """
  @spec for_scan(String.t()) :: {:ok, term()} | {:error, Error.t()}
  def for_scan(source) do
    # The parser words some errors, and some warnings, only with real atoms.
    with {:error, %{reason: :syntax}} = error <- parse(source, static_atoms_encoder: &spell/2),
         do: if(room_for_atoms?(source), do: parse(source, []), else: error)
  end

  @doc """
  Calls `read` with `nil`, for its NIF to parse `source` in Rust. If that parser declines, calls it
  again with the tree of `for_scan/1`.
  """
  @spec on_demand(String.t(), (term() -> result)) :: result | {:error, Error.t()}
        when result: term()
  def on_demand(source, read) do
    with {:error, :needs_ast} <- read.(nil), {:ok, ast} <- for_scan(source), do: read.(ast)
  end

  @doc "Parses with real atoms, and gives the comments too."
  @spec with_comments(String.t(), keyword()) :: {:ok, Macro.t(), [map()]} | {:error, Error.t()}
  def with_comments(source, options) do
    options = if options[:existing_atoms_only], do: options, else: guard_atoms(source) ++ options
    parse(source, options, &Code.string_to_quoted_with_comments/2)
  end

  @doc "Parses as `for_scan/1` does, but with real atoms."
  @spec positioned(String.t()) :: {:ok, Macro.t()} | {:error, Error.t()}
  def positioned(source), do: parse(source, guard_atoms(source))

  @doc "Parses as the compiler does, with columns."
  @spec plain(String.t()) :: {:ok, Macro.t()} | {:error, Error.t()}
  def plain(source) do
    unwrapped =
      &Code.string_to_quoted(&1, Keyword.drop(&2, [:literal_encoder, :token_metadata, :unescape]))

    parse(source, guard_atoms(source), unwrapped)
  end

  @doc "Whether the VM's atom table can surely take all the names in `source`."
  @spec room_for_atoms?(String.t()) :: boolean()
  def room_for_atoms?(source) do
    # An atom takes two bytes of source at least, and two processes a core may be here at once.
    at_most = byte_size(source) * System.schedulers_online()
    :erlang.system_info(:atom_count) + at_most < :erlang.system_info(:atom_limit) / 2
  end

  @doc "Where the running Elixir's metadata departs from the rule, for the NIF to follow."
  @spec quirks() :: %{atom() => boolean()}
  def quirks do
    with nil <- :persistent_term.get(__MODULE__, nil) do
      tap(probe_quirks(), &:persistent_term.put(__MODULE__, &1))
    end
  end

  defp probe_quirks do
    metadata = &(&1 |> Code.string_to_quoted!(@positioned) |> List.last() |> elem(1))
    column = &metadata.(~s(["#{&1}", x]))[:column]

    %{
      short_escaped_interpolation: column.(~S"\#{") < column.("abc"),
      splits_conjuncts: column.("क्ष") > column.("a"),
      map_starts_at_brace: metadata.("[%{}]")[:column] == 3,
      forgets_parentheses: metadata.("[(x)]")[:parens] == nil
    }
  end

  defp parse(source, options, parser \\ &Code.string_to_quoted/2) do
    with :ok <- screen(source),
         {:error, {location, problem, token}} <-
           parser.(source, [literal_encoder: &wrap/2] ++ options ++ @positioned),
         do: {:error, error(location, cause(source, location[:line]) <> describe(problem, token))}
  rescue
    exception -> {:error, error([], "Elixir's parser failed: #{Exception.message(exception)}")}
  end

  defp screen(source) when byte_size(source) <= @harmless_bytes, do: :ok

  defp screen(source) do
    case Native.screen_source(source) do
      nil ->
        :ok

      {what, limit, line, column} ->
        message = "#{excess(what)}: over #{Terminal.number(limit)} #{what}"
        {:error, %Error{reason: :limit, line: line, column: column, message: message}}
    end
  end

  defp excess(:tokens), do: "too long"
  defp excess(:digits), do: "a number is too long"
  defp excess(:brackets), do: "nested too deep"

  defp guard_atoms(source),
    do: if(room_for_atoms?(source), do: [], else: [static_atoms_encoder: &make_atom/2])

  defp make_atom(name, _location) do
    if :erlang.system_info(:atom_count) < 0.9 * :erlang.system_info(:atom_limit),
      do: {:ok, String.to_atom(name)},
      else: {:error, "the VM's atom table is nearly full, so this name cannot be read"}
  end

  defp wrap(literal, metadata), do: {:ok, {:__block__, metadata, [literal]}}

  # The parser itself looks for this name.
  defp spell("unquote_splicing", _location), do: {:ok, :unquote_splicing}
  defp spell(name, _location), do: {:ok, {name}}

  defp error(location, message) do
    %Error{reason: :syntax, line: location[:line], column: location[:column], message: message}
  end

  # Generators keep their templates in files that end in `.ex`.
  defp cause(source, line) do
    text = source |> String.splitter("\n") |> Enum.at((line || 1) - 1, "")
    if text =~ ~r/<%.*%>/, do: "it looks like an EEx template: ", else: ""
  end

  defp describe("syntax error before: ", ""), do: "syntax error: the expression is incomplete"
  defp describe({prefix, suffix}, token), do: "#{prefix}#{token}#{suffix}"
  defp describe(prefix, token), do: "#{prefix}#{token}"
end
