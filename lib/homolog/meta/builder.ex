defmodule Homolog.Meta.Builder do
  @moduledoc """
  Converts code to MetaAST, and back. The manual's page on MetaAST shows what each form becomes.

  ## Options

  The functions that build a document take these:

    * `:locations` - whether nodes get `:line`, `:col`, `:end_line` and `:end_col`. Defaults to
      `true`. A quoted tree gives those that its metadata has
    * `:lower` - whether pipes become calls, and `with` becomes `:pattern_match`.
      Defaults to `false`
    * `:op_kinds` - more rows for the table of `Homolog.Meta.OpKind`
    * `:file` - the name to give in the document and in an error
  """

  alias Homolog.{Error, Files, Native, Options}
  alias Homolog.Meta.{AST, Document, OpKind}
  alias Homolog.Meta.Builder.Printer
  alias Homolog.Source.{Parser, Reader}

  @type option ::
          {:locations | :lower, boolean()} | {:op_kinds, [OpKind.row()]} | {:file, Path.t() | nil}

  @type result(value) :: {:ok, value} | {:error, Error.t()}

  @languages %{".ex" => :elixir, ".exs" => :elixir}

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

  @doc "`from_quoted/2`, raising `Homolog.Error`."
  @spec from_quoted!(Macro.t(), [option()]) :: Document.t()
  def from_quoted!(quoted, options \\ []), do: Error.unwrap!(from_quoted(quoted, options))

  @doc ~S"""
  Parses and converts `source`, with its comments.

      iex> {:ok, document} = Homolog.Meta.Builder.from_source("\n  total", :elixir)
      iex> document.ast
      {:variable, [line: 2, col: 3, end_line: 2, end_col: 8], "total"}
  """
  @spec from_source(String.t(), atom(), [option()]) :: result(Document.t())
  def from_source(source, language, options \\ []) do
    {settings, file} = settings!(options)

    with :ok <- check_language(language),
         {:ok, _mark, text} <- Reader.split_mark(source),
         {:ok, ast} <- Parser.positioned(text) do
      Native.attempt(:meta_from_source, [text, ast, Parser.quirks(), settings])
    end
    |> document(language, file)
  end

  @doc "`from_source/3`, raising `Homolog.Error`."
  @spec from_source!(String.t(), atom(), [option()]) :: Document.t()
  def from_source!(source, language, options \\ []),
    do: Error.unwrap!(from_source(source, language, options))

  @doc "Reads and converts a file. Its extension gives the language, unless `:language` does."
  @spec from_file(Path.t(), [option() | {:language, atom()}]) :: result(Document.t())
  def from_file(path, options \\ []) do
    path = IO.chardata_to_string(path)

    {language, options} =
      Keyword.pop(Options.keyword!(options), :language, @languages[Path.extname(path)])

    options = Keyword.put_new(options, :file, Files.shown(path))

    with :ok <- check_language(language), {:ok, source} <- Reader.read(path) do
      from_source(source, language, options)
    else
      {:error, error} -> {:error, %{error | file: options[:file]}}
    end
  end

  @doc "`from_file/2`, raising `Homolog.Error`."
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
  def to_quoted(tree), do: quoted(tree, false)

  @doc "`to_quoted/1`, raising `Homolog.Error`."
  @spec to_quoted!(Document.t() | AST.t()) :: Macro.t()
  def to_quoted!(tree), do: Error.unwrap!(to_quoted(tree))

  @doc ~S"""
  Prints a document or a node as formatted source, each comment in its place.

  It is the same code, but not the same text: a tree has no layout, and `0xFF` is `255`.

      iex> "unless a && b, do: 0xFF # Why."
      ...> |> Homolog.Meta.Builder.from_source!(:elixir)
      ...> |> Homolog.Meta.Builder.to_source()
      {:ok, "# Why.\nunless a && b do\n  255\nend"}

  ## Options

    * `:language` - defaults to the document's, and for a node to `:elixir`
    * `:line_length`, `:locals_without_parens` - as for `Code.format_string!/2`
  """
  @spec to_source(Document.t() | AST.t(), keyword()) :: result(String.t())
  def to_source(tree, options \\ []) do
    own = if is_struct(tree, Document), do: tree.language, else: :elixir

    {language, options} =
      options
      |> Options.validate!(
        language: {own, &is_atom/1, "an atom"},
        line_length: {98, &(is_integer(&1) and &1 > 0), "a whole number from 1 up"},
        locals_without_parens: {[], &Keyword.keyword?/1, "a keyword list"}
      )
      |> Map.pop(:language)

    with :ok <- check_language(language),
         {:ok, quoted} <- quoted(tree, true),
         do: Printer.print(quoted, Map.to_list(options))
  end

  @doc "`to_source/2`, raising `Homolog.Error`."
  @spec to_source!(Document.t() | AST.t(), keyword()) :: String.t()
  def to_source!(tree, options \\ []), do: Error.unwrap!(to_source(tree, options))

  defp quoted(tree, for_source?) do
    with {:error, problem} <- Native.attempt(:meta_to_quoted, [Document.root(tree), for_source?]) do
      {:error,
       %{Native.Problem.to_error(problem) | file: if(is_struct(tree, Document), do: tree.file)}}
    end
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

  defp check_language(language) do
    known = @languages |> Map.values() |> Enum.uniq()

    problem =
      if language,
        do: "unknown language #{inspect(language)}",
        else: "no language has this extension"

    message = "#{problem}. The languages are #{Enum.map_join(known, ", ", &inspect/1)}"
    if language in known, do: :ok, else: {:error, %Error{reason: :language, message: message}}
  end

  defp document({:ok, ast}, language, file),
    do: {:ok, %Document{ast: ast, language: language, file: file}}

  defp document({:error, problem}, _language, file),
    do: {:error, %{Native.Problem.to_error(problem) | file: file}}
end
