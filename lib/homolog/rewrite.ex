defmodule Homolog.Rewrite do
  @moduledoc ~S"""
  Finds code by pattern, and replaces it in an AST or in source.

  A pattern is Elixir code. Its free variables match any expression, and one that is repeated
  must match equal code. It sees through pipes and aliases.

      iex> rule = Homolog.Rewrite.rule!("String.to_atom(x)", "String.to_existing_atom(x)")
      iex> Homolog.Rewrite.rewrite_string!("name |> String.to_atom() # Trusted.", rule)
      "name |> String.to_existing_atom() # Trusted."

  A match is left as it is where replacing it would change what one of your variables refers
  to. The manual's page on rewriting has all the rules.
  """

  alias Homolog.{Error, Native, Options, Source}
  alias Homolog.Rewrite.{Match, Passes, Rule, Text, Tree}

  @typedoc "Source, or a quoted form. A string is always taken as source."
  @type code :: String.t() | Macro.t()

  @type option :: {:repeat, boolean()} | {:max_passes, pos_integer()} | {:file, Path.t() | nil}

  @doc """
  Makes a rule. Each variable of `replacement` must come from `pattern`, or be bound by
  `replacement` itself.

      iex> {:ok, %Homolog.Rewrite.Rule{}} = Homolog.Rewrite.rule("length(x) == 0", quote(do: x == []))
      iex> {:error, error} = Homolog.Rewrite.rule("f(x)", "g(x, y)")
      iex> Exception.message(error)
      "replacement:1:6: the variable y is bound by neither the pattern nor the replacement"

  ## Options

    * `:name` - any term, for your own use
  """
  @spec rule(code(), code(), name: term()) :: {:ok, Rule.t()} | {:error, Error.t()}
  def rule(pattern, replacement, options \\ []) do
    options = Options.validate!(options, name: {nil, fn _ -> true end, "any term"})
    with {:ok, rule} <- Rule.new(pattern, replacement), do: {:ok, %{rule | name: options.name}}
  end

  @doc """
  `rule/3`, raising `Homolog.Error`.

      iex> Homolog.Rewrite.rule!("a + a", "2 * a", name: :double).name
      :double
  """
  @spec rule!(code(), code(), name: term()) :: Rule.t()
  def rule!(pattern, replacement, options \\ []),
    do: Error.unwrap!(rule(pattern, replacement, options))

  @doc """
  Applies one rule, or at each node the first of a list that matches.

  One pass also rewrites the code that a pattern's variables took, but not what a replacement
  wrote. All other nodes keep their metadata.

      iex> rule = Homolog.Rewrite.rule!("a + a", "2 * a")
      iex> quote(do: f(x + x, x + y)) |> Homolog.Rewrite.rewrite(rule) |> Macro.to_string()
      "f(2 * x, x + y)"

  ## Options

    * `:repeat` - whether to go on until a pass changes nothing. Defaults to `false`
    * `:max_passes` - how many passes may change the code before that raises `Homolog.Error`.
      Defaults to 20
    * `:file` - the name to give in an error
  """
  @spec rewrite(Macro.t(), Rule.t() | [Rule.t()], [option()]) :: Macro.t()
  def rewrite(ast, rules, options \\ []) do
    rules = Rule.list!(rules)

    Error.unwrap!(
      Passes.run(ast, Passes.options!(options), &Tree.pass(&1, rules), &Homolog.mass/1)
    )
  end

  @doc ~S"""
  `rewrite/3` on source, with the same options.

  Only matched text changes, and no comment is lost. The result is parsed again, and is an
  error unless it is the code that the rules give.

      iex> rule = Homolog.Rewrite.rule!("double(x)", "x * 2")
      iex> Homolog.Rewrite.rewrite_string("y =  double(a + b) # Kept.\n", rule)
      {:ok, "y =  (a + b) * 2 # Kept.\n"}
  """
  @spec rewrite_string(String.t(), Rule.t() | [Rule.t()], [option()]) ::
          {:ok, String.t()} | {:error, Error.t()}
  def rewrite_string(source, rules, options \\ []) do
    with {:ok, result} <- Text.rewrite(source, Rule.list!(rules), Passes.options!(options)),
         do: {:ok, result.text}
  end

  @doc """
  `rewrite_string/3`, raising `Homolog.Error`.

      iex> rule = Homolog.Rewrite.rule!("x + 0", "x")
      iex> Homolog.Rewrite.rewrite_string!("f(n + 0 + 0)", rule)
      "f(n)"
  """
  @spec rewrite_string!(String.t(), Rule.t() | [Rule.t()], [option()]) :: String.t()
  def rewrite_string!(source, rules, options \\ []),
    do: Error.unwrap!(rewrite_string(source, rules, options))

  @doc """
  Every `Homolog.Rewrite.Match` of `pattern`, or of a rule's pattern, in the order of `code`.
  Matches may lie inside each other.

      iex> {:ok, [match]} = Homolog.Rewrite.search("params |> Map.get(:id)", "Map.get(map, key)")
      iex> Map.new(match.bindings, fn {name, ast} -> {name, Homolog.Source.to_string(ast)} end)
      %{key: ":id", map: "params"}
      iex> match.range
      %{start: [line: 1, column: 1], end: [line: 1, column: 23]}

  ## Options

    * `:file` - the name to give in an error
  """
  @spec search(code(), code() | Rule.t(), file: Path.t() | nil) ::
          {:ok, [Match.t()]} | {:error, Error.t()}
  def search(code, pattern, options \\ []) do
    %{file: file} = Options.validate!(options, file: Options.file())

    with {:ok, rule} <- Rule.for_search(pattern),
         {:ok, ast} <-
           if(is_binary(code), do: Source.parse_string(code, file: file), else: {:ok, code}) do
      {:ok, Enum.map(Native.call(:search, [[ast, [rule.pattern]]]), &Match.new/1)}
    end
  end

  @doc """
  `search/3`, raising `Homolog.Error`.

      iex> length(Homolog.Rewrite.search!(quote(do: f(f(1), f(2, 3))), "f(_)"))
      1
  """
  @spec search!(code(), code() | Rule.t(), file: Path.t() | nil) :: [Match.t()]
  def search!(code, pattern, options \\ []), do: Error.unwrap!(search(code, pattern, options))
end
