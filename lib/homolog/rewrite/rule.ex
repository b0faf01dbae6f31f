defmodule Homolog.Rewrite.Rule do
  @moduledoc """
  A pattern and its replacement, from `Homolog.Rewrite.rule/3`.

  `:pattern` and `:replacement` are quoted forms, and `:name` is as it was given.
  """

  alias Homolog.{Error, Native, Source}
  alias Homolog.Source.{Parser, Reader}

  @derive {Inspect, only: [:name, :pattern, :replacement]}
  defstruct [:name, :pattern, :replacement, :written]

  @type t :: %__MODULE__{
          name: term(),
          pattern: Macro.t(),
          replacement: Macro.t(),
          written: %{pattern: {String.t(), term()}, replacement: {String.t(), term()}}
        }

  @doc false
  @spec new(Homolog.Rewrite.code(), Homolog.Rewrite.code()) :: {:ok, t()} | {:error, Error.t()}
  def new(pattern, replacement) do
    with {:ok, from} <- read(pattern, "pattern"),
         {:ok, to} <- read(replacement, "replacement"),
         :ok <- check(Native.call(:check_rule, [[nil, [from.ast, to.ast]]])) do
      # The lines of a rule mean nothing in the code that it rewrites.
      unplace =
        &Macro.update_meta(&1, fn metadata -> Keyword.drop(metadata, [:line, :column]) end)

      {:ok,
       %__MODULE__{
         pattern: from.ast,
         replacement: Macro.prewalk(to.ast, unplace),
         written: %{pattern: from.written, replacement: to.written}
       }}
    end
  end

  @doc false
  @spec for_search(Homolog.Rewrite.code() | t()) :: {:ok, t()} | {:error, Error.t()}
  def for_search(%__MODULE__{} = rule), do: {:ok, rule}
  def for_search(pattern), do: new(pattern, nil)

  @doc false
  @spec list!(term()) :: [t()]
  def list!(rules) do
    for rule <- if(is_list(rules), do: rules, else: [rules]) do
      with other when not is_struct(other, __MODULE__) <- rule do
        raise ArgumentError,
              "expected a rule from Homolog.Rewrite.rule!/3, got: #{inspect(other, limit: 6)}"
      end
    end
  end

  defp read(source, side) when is_binary(source) do
    with {:ok, _mark, text} <- Reader.split_mark(source),
         {:ok, ast} <- Parser.plain(text),
         {:ok, scanned} <- Parser.for_scan(text),
         {:ok, _mass} <- Native.attempt(:mass, [ast]),
         :ok <-
           if(match?({:__block__, _, []}, ast),
             do: refuse(side, [], "there is no code"),
             else: :ok
           ) do
      {:ok, %{ast: ast, written: {text, scanned}}}
    else
      {:error, problem} -> {:error, %{Native.Problem.to_error(problem) | file: side}}
    end
  end

  defp read(quoted, side) do
    # Names a term that is no AST.
    _mass = Homolog.mass(quoted)
    ast = Macro.prewalk(quoted, &spell_out/1)
    with {:ok, read} <- read(Source.to_string(ast), side), do: {:ok, %{read | ast: ast}}
  end

  # Away from the `quote`, its aliases do not hold.
  defp spell_out({:__aliases__, metadata, _segments} = node) when length(metadata) > 0 do
    case List.keyfind(metadata, :alias, 0) do
      {:alias, module} when is_atom(module) and module not in [nil, false] ->
        module |> inspect() |> Code.string_to_quoted!()

      _ ->
        node
    end
  end

  defp spell_out(node), do: node

  defp check(nil), do: :ok

  defp check(:matches_everything),
    do: refuse("pattern", [], "a variable alone would match everything")

  defp check({:unbound, {:__block__, _, [variable]}}), do: check({:unbound, variable})

  defp check({:unbound, {name, metadata, _context}}) do
    refuse(
      "replacement",
      metadata,
      "the variable #{name} is bound by neither the pattern nor the replacement"
    )
  end

  defp refuse(side, place, message) do
    {:error,
     %Error{
       reason: :rule,
       file: side,
       line: place[:line],
       column: place[:column],
       message: message
     }}
  end
end
