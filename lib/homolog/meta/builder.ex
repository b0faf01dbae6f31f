defmodule Homolog.Meta.Builder do
  @moduledoc """
  Converts code to MetaAST, and back. The manual's pages on MetaAST and on other languages show
  what each form becomes.

  The languages are `:elixir`, `:python`, `:ruby`, `:javascript`, `:erlang` and `:haskell`.

  ## Options

  The functions that build a document take these:

    * `:locations` - whether nodes get `:line`, `:col`, `:end_line` and `:end_col`. Defaults to
      `true`. A quoted tree gives those that its metadata has
    * `:lower` - whether Elixir's pipes become calls, and `with` becomes `:pattern_match`.
      Defaults to `false`
    * `:op_kinds` - more rows for the table of `Homolog.Meta.OpKind`
    * `:file` - the name to give in the document and in an error
  """

  alias Homolog.{Error, Languages, Native, Options, Paths}
  alias Homolog.Meta.{AST, Document, OpKind}
  alias Homolog.Meta.Builder.Printer
  alias Homolog.Source.{Parser, Reader}

  @type option ::
          {:locations | :lower, boolean()} | {:op_kinds, [OpKind.row()]} | {:file, Path.t() | nil}

  @type result(value) :: {:ok, value} | {:error, Error.t()}

  @doc """
  Converts a quoted AST of any dialect. Sourceror's comments become nodes.

      iex> {:ok, document} = Homolog.Meta.Builder.from_quoted(quote(do: x + 5), locations: false)
      iex> document.ast
      {:binary_op, [category: :arithmetic, operator: :+],
       [{:variable, [], "x"}, {:literal, [subtype: :integer], 5}]}
  """
  @spec from_quoted(Macro.t(), [option()]) :: result(Document.t())
  def from_quoted(quoted, options \\ []) do
    {settings, file} = settings!(options)

    case Native.attempt(:meta_from_quoted, [quoted, Parser.quirks(), settings]) do
      {:error, {reason, _, _} = problem} when reason in [:not_ast, :improper_list] ->
        raise ArgumentError, Native.Problem.message(problem)

      result ->
        document(result, :elixir, file)
    end
  end

  @doc """
  `from_quoted/2`, raising `Homolog.Error`.

      iex> Homolog.Meta.Builder.from_quoted!(quote(do: x), locations: false).ast
      {:variable, [], "x"}
  """
  @spec from_quoted!(Macro.t(), [option()]) :: Document.t()
  def from_quoted!(quoted, options \\ []), do: Error.unwrap!(from_quoted(quoted, options))

  @doc ~S"""
  Parses and converts `source`, with its comments. It may be a whole file or a bare expression.

      iex> {:ok, document} = Homolog.Meta.Builder.from_source("\n  total", :elixir)
      iex> document.ast
      {:variable, [line: 2, col: 3, end_line: 2, end_col: 8], "total"}

      iex> {:error, error} = Homolog.Meta.Builder.from_source("def add(x, y):\n  return x +/ y", :python)
      iex> {error.reason, error.line}
      {:syntax, 2}
  """
  @spec from_source(String.t(), atom(), [option()]) :: result(Document.t())
  def from_source(source, language, options \\ []) do
    {settings, file} = settings!(options)

    with :ok <- Languages.check(language), {:ok, text} <- text(source, language) do
      convert(text, language, settings)
    end
    |> document(language, file)
  end

  # Bytes that are no UTF-8 may be a file that names its encoding.
  defp text(source, language) do
    case Reader.split_mark(source) do
      {:ok, _mark, text} -> {:ok, text}
      {:error, error} when language == :elixir -> {:error, error}
      {:error, _error} -> Reader.decode(source, language)
    end
  end

  defp convert(text, :elixir, settings) do
    with {:ok, ast} <- Parser.positioned(text),
         do: Native.attempt(:meta_from_source, [text, ast, Parser.quirks(), settings])
  end

  defp convert(text, language, settings),
    do: Native.meta_from_language(Atom.to_string(language), text, settings)

  @doc """
  `from_source/3`, raising `Homolog.Error`.

      iex> Homolog.Meta.Builder.from_source!("None", :python, locations: false).ast
      {:literal, [subtype: :null], nil}
  """
  @spec from_source!(String.t(), atom(), [option()]) :: Document.t()
  def from_source!(source, language, options \\ []),
    do: Error.unwrap!(from_source(source, language, options))

  @doc """
  Reads and converts a file. Its extension gives the language, unless `:language` does.

      iex> {:ok, document} = Homolog.Meta.Builder.from_file("mix.exs")
      iex> {document.language, document.file}
      {:elixir, "mix.exs"}
  """
  @spec from_file(Path.t(), [option() | {:language, atom()}]) :: result(Document.t())
  def from_file(path, options \\ []) do
    path = IO.chardata_to_string(path)

    {language, options} =
      Keyword.pop(Options.keyword!(options), :language, Languages.of_path(path))

    options = Keyword.put_new(options, :file, Paths.shown(path))

    with :ok <- Languages.check(language), {:ok, source} <- Reader.read(path, language) do
      from_source(source, language, options)
    else
      {:error, error} -> {:error, %{error | file: options[:file]}}
    end
  end

  @doc """
  `from_file/2`, raising `Homolog.Error`.

      iex> Homolog.Meta.Builder.from_file!("gone.py")
      ** (Homolog.Error) gone.py: cannot be read: no such file
  """
  @spec from_file!(Path.t(), [option() | {:language, atom()}]) :: Document.t()
  def from_file!(path, options \\ []), do: Error.unwrap!(from_file(path, options))

  @doc """
  Converts a document or a node to a plain quoted AST.

  Comments go into `:leading_comments` and `:trailing_comments`, those of a literal on the node
  around it. A tree that does not conform, or that Elixir cannot express, gives an error with
  the `:path` of the node.

      iex> call = {:function_call, [name: "IO.puts"], [{:literal, [subtype: :string], "hi"}]}
      iex> {:ok, quoted} = Homolog.Meta.Builder.to_quoted(call)
      iex> Macro.to_string(quoted)
      ~s|IO.puts("hi")|
  """
  @spec to_quoted(Document.t() | AST.t()) :: result(Macro.t())
  def to_quoted(tree),
    do: located(Native.attempt(:meta_to_quoted, [Document.root(tree), false]), tree)

  @doc """
  `to_quoted/1`, raising `Homolog.Error`.

      iex> Homolog.Meta.Builder.to_quoted!({:list, [], [{:literal, [subtype: :integer], 1}]})
      [1]
  """
  @spec to_quoted!(Document.t() | AST.t()) :: Macro.t()
  def to_quoted!(tree), do: Error.unwrap!(to_quoted(tree))

  @doc ~S"""
  Prints a document or a node as formatted source, each comment in its place.

  It is the same code, but not the same text: a tree has no layout, and `0xFF` is `255`.

      iex> "unless a && b, do: 0xFF # Why."
      ...> |> Homolog.Meta.Builder.from_source!(:elixir)
      ...> |> Homolog.Meta.Builder.to_source()
      {:ok, "# Why.\nunless a && b do\n  255\nend"}

  With another language than its own, the code is translated. What cannot be gives an error with
  the node's `:path` and place. The manual's page on translation has the rules.

      iex> "def half(n):\n    return n // 2"
      ...> |> Homolog.Meta.Builder.from_source!(:python)
      ...> |> Homolog.Meta.Builder.to_source(language: :elixir)
      {:ok, "def half(n) do\n  Integer.floor_div(n, 2)\nend"}

  ## Options

    * `:language` - defaults to the document's. A node has the language that its metadata first
      names, or else this one, or else `:elixir`
    * `:line_length`, `:locals_without_parens` - for Elixir, as for `Code.format_string!/2`
  """
  @spec to_source(Document.t() | AST.t(), keyword()) :: result(String.t())
  def to_source(tree, options \\ []) do
    own = own_language(tree)

    {language, options} =
      options
      |> Options.validate!(
        language: {own || :elixir, &is_atom/1, "an atom"},
        line_length: {98, &(is_integer(&1) and &1 > 0), "a whole number from 1 up"},
        locals_without_parens: {[], &Keyword.keyword?/1, "a keyword list"}
      )
      |> Map.pop(:language)

    with :ok <- Languages.check(language),
         {:ok, printed} <- write(tree, own || language, language) do
      if language == :elixir,
        do: Printer.print(printed, Map.to_list(options)),
        else: {:ok, printed}
    end
  end

  @doc """
  `to_source/2`, raising `Homolog.Error`.

      iex> Homolog.Meta.Builder.to_source!({:literal, [subtype: :null], nil})
      "nil"
  """
  @spec to_source!(Document.t() | AST.t(), keyword()) :: String.t()
  def to_source!(tree, options \\ []), do: Error.unwrap!(to_source(tree, options))

  # A document of a language that Homolog does not know is taken as it is.
  defp own_language(%Document{language: language}), do: known(language)

  defp own_language(node) do
    if AST.conforms?(node),
      do: node |> AST.nodes() |> Enum.find_value(&known(AST.get_meta(&1, :language)))
  end

  defp known(language), do: if(Languages.check(language) == :ok, do: language)

  defp write(tree, :elixir, :elixir),
    do: located(Native.attempt(:meta_to_quoted, [Document.root(tree), true]), tree)

  defp write(tree, from, to),
    do: located(Native.meta_to_language(Document.root(tree), "#{from}", "#{to}"), tree)

  defp located({:ok, result}, _tree), do: {:ok, result}

  defp located({:error, problem}, tree) do
    file = if is_struct(tree, Document), do: tree.file
    {:error, %{Native.Problem.to_error(problem) | file: file}}
  end

  defp settings!(options) do
    options =
      Options.validate!(options,
        locations: Options.boolean(true),
        lower: Options.boolean(false),
        op_kinds: {[], &is_list/1, "a list of rows"},
        file: Options.file()
      )

    {{options.locations, options.lower, OpKind.Rows.for_native!(options.op_kinds)}, options.file}
  end

  defp document({:ok, ast}, language, file),
    do: {:ok, %Document{ast: ast, language: language, file: file}}

  defp document({:error, problem}, _language, file),
    do: {:error, %{Native.Problem.to_error(problem) | file: file}}
end
