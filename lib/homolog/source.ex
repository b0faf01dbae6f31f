defmodule Homolog.Source do
  @moduledoc """
  Parses, locates and edits Elixir source without losing a comment.

  Trees have Sourceror's shape, and pass between the two libraries: literals are wrapped
  in `:__block__`, strings are left escaped, and comments are in the metadata.

  There are two ways to edit. Change the tree, with a walk or `Homolog.Zipper`, and print
  it with `to_string/2`, which formats all of it. Or splice text into the ranges of
  `get_range/2` with `patch_string/2`, which leaves every other byte alone.
  """

  alias Homolog.{Error, Native, Options}
  alias Homolog.Source.{Comments, Parser, Patch, Printer, Reader}

  @type position :: [line: pos_integer(), column: pos_integer()]

  @typedoc "The end is just past the last character."
  @type range :: %{start: position(), end: position()}

  @typedoc "The counts are of the line ends before and after the comment."
  @type comment :: %{
          required(:text) => String.t(),
          optional(:line | :column | :previous_eol_count | :next_eol_count) => non_neg_integer()
        }

  @type patch :: %{
          required(:range) => range(),
          required(:change) => String.t() | (String.t() -> String.t()),
          optional(atom()) => term()
        }

  @doc ~S"""
  Parses `source`, and puts each comment into the metadata of a node.

  A comment before a node or on its line is one of its `:leading_comments`. One that leads
  nothing is among the `:trailing_comments` of the block, list or call around it.

      iex> {:ok, {:__block__, metadata, [:ok]}} = Homolog.Source.parse_string("# Done.\n:ok")
      iex> Enum.map(metadata[:leading_comments], & &1.text)
      ["# Done."]

      iex> {:error, error} = Homolog.Source.parse_string("f(1 +)", file: "a.ex")
      iex> {error.reason, Homolog.Error.place(error)}
      {:syntax, "a.ex:1:6"}

  ## Options

    * `:file` - the name to give in an error
    * `:line` - the number of the first line. Defaults to 1
    * `:existing_atoms_only` - whether a name that is no atom yet is an error
  """
  @spec parse_string(String.t(), keyword()) :: {:ok, Macro.t()} | {:error, Error.t()}
  def parse_string(source, options \\ []) do
    options =
      Options.validate!(options,
        file: Options.file(),
        line: {1, &(&1 in 1..1_000_000_000), "a whole number from 1 up"},
        existing_atoms_only: Options.boolean(false)
      )

    parsing = [line: options.line, existing_atoms_only: options.existing_atoms_only]

    with {:ok, _mark, text} <- Reader.split_mark(source),
         {:ok, ast, comments} <- Parser.with_comments(text, parsing),
         {:ok, {ast, last}} <-
           Native.attempt(:annotate_source, [text, ast, comments, options.line, Parser.quirks()]) do
      {:ok, Comments.end_with(ast, last)}
    else
      {:error, error} -> {:error, %{Native.Problem.to_error(error) | file: options.file}}
    end
  end

  @doc """
  `parse_string/2`, raising `Homolog.Error`.

      iex> {:+, _, [{:a, _, nil}, {:__block__, _, [1]}]} = Homolog.Source.parse_string!("a + 1")
  """
  @spec parse_string!(String.t(), keyword()) :: Macro.t()
  def parse_string!(source, options \\ []), do: Error.unwrap!(parse_string(source, options))

  @doc ~S"""
  Prints `ast` through Elixir's formatter, each comment with its node.

  Nodes may have been added, moved or removed, and may come from `quote`: line numbers are
  put in order first. A tree that was not edited prints as `Code.format_string!/2` prints
  its source, and takes the same options. Raises `ArgumentError` on a tree that has no source,
  such as an `fn` without clauses.

      iex> {:__block__, metadata, [a, b]} = Homolog.Source.parse_string!("a\n# Why b.\nb")
      iex> Homolog.Source.to_string({:__block__, metadata, [b, quote(do: log("b")), a]})
      "# Why b.\nb\nlog(\"b\")\na"
  """
  @spec to_string(Macro.t(), keyword()) :: String.t()
  def to_string(ast, options \\ []), do: Printer.print(ast, Options.keyword!(options))

  @doc ~S"""
  The text that `ast` was parsed from, or `nil` if it has no positions.

  Parentheses around the whole node are not part of it. The range is exact for the nodes of
  `parse_string/2`. For other trees it is as good as their metadata: give the parser
  `columns: true`, `token_metadata: true`, `unescape: false` and a `:literal_encoder`.

      iex> ast = Homolog.Source.parse_string!("# Why.\nnot (a and b)")
      iex> Homolog.Source.get_range(ast)
      %{start: [line: 2, column: 1], end: [line: 2, column: 14]}
      iex> Homolog.Source.get_range(ast, include_comments: true).start
      [line: 1, column: 1]
  """
  @spec get_range(Macro.t(), include_comments: boolean()) :: range() | nil
  def get_range(ast, options \\ []) do
    options = Options.validate!(options, include_comments: Options.boolean(false))
    Native.call(:range, [ast, options.include_comments, Parser.quirks().map_starts_at_brace])
  end

  @doc ~S"""
  Replaces ranges of `source`, and changes no other byte.

  Each patch is a map with these keys. All ranges refer to `source` as it is given, and
  patches that overlap or lie outside it are an error.

    * `:range` - as from `get_range/2`. An empty one inserts
    * `:change` - the new text, or a function from the old text to it. It gets the line
      ends of `source`
    * `:preserve_indentation` - whether its later lines are indented like the line on which
      the range starts. Defaults to `true` for a string and to `false` for a function

  ## Examples

      iex> source = "total  =  sum(a)  # Kept.\n"
      iex> {:=, _, [_, call]} = Homolog.Source.parse_string!(source)
      iex> patch = %{range: Homolog.Source.get_range(call), change: &"round(#{&1})"}
      iex> Homolog.Source.patch_string(source, [patch])
      {:ok, "total  =  round(sum(a))  # Kept.\n"}
  """
  @spec patch_string(String.t(), [patch()]) :: {:ok, String.t()} | {:error, Error.t()}
  def patch_string(source, patches), do: Patch.apply(source, patches)

  @doc """
  `patch_string/2`, raising `Homolog.Error`.

      iex> range = %{start: [line: 1, column: 2], end: [line: 1, column: 2]}
      iex> Homolog.Source.patch_string!("ac", [%{range: range, change: "b"}])
      "abc"
  """
  @spec patch_string!(String.t(), [patch()]) :: String.t()
  def patch_string!(source, patches), do: Error.unwrap!(patch_string(source, patches))

  @doc ~S"""
  Puts `comments` before those that `ast` has. A string serves as a comment.

  `place` is `:leading`, above the node, or `:trailing`, before its closing bracket or `end`,
  or else below it.

      iex> "# Old.\nrun()"
      ...> |> Homolog.Source.parse_string!()
      ...> |> Homolog.Source.prepend_comments(["New."])
      ...> |> Homolog.Source.to_string()
      "# New.\n# Old.\nrun()"
  """
  @spec prepend_comments(Macro.t(), [comment() | String.t()], :leading | :trailing) :: Macro.t()
  def prepend_comments(ast, comments, place \\ :leading),
    do: Comments.add(ast, comments, place, :before)

  @doc ~S"""
  Puts `comments` after those that `ast` has. See `prepend_comments/3`.

      iex> "if ready do\n  run()\nend"
      ...> |> Homolog.Source.parse_string!()
      ...> |> Homolog.Source.append_comments(["# Then stop."], :trailing)
      ...> |> Homolog.Source.to_string()
      "if ready do\n  run()\n  # Then stop.\nend"
  """
  @spec append_comments(Macro.t(), [comment() | String.t()], :leading | :trailing) :: Macro.t()
  def append_comments(ast, comments, place \\ :leading),
    do: Comments.add(ast, comments, place, :after)

  @doc """
  Walks `ast`, each node before its children, as `Macro.prewalk/2` does.

  As in Sourceror, `fun` may also take a state and return `{node, state}`.

      iex> "1 + 2"
      ...> |> Homolog.Source.parse_string!()
      ...> |> Homolog.Source.prewalk(&with({:+, metadata, sides} <- &1, do: {:*, metadata, sides}))
      ...> |> Homolog.Source.to_string()
      "1 * 2"
  """
  @spec prewalk(Macro.t(), (Macro.t() -> Macro.t()) | (Macro.t(), map() -> {Macro.t(), map()})) ::
          Macro.t()
  def prewalk(ast, fun) when is_function(fun, 1), do: Macro.prewalk(ast, fun)
  def prewalk(ast, fun), do: ast |> prewalk(%{acc: nil}, fun) |> elem(0)

  @doc """
  `prewalk/2` with an accumulator.

      iex> Homolog.Source.prewalk({1, 2}, [], &{&1, [&1 | &2]})
      {{1, 2}, [2, 1, {1, 2}]}
  """
  @spec prewalk(Macro.t(), acc, (Macro.t(), acc -> {Macro.t(), acc})) :: {Macro.t(), acc}
        when acc: term()
  defdelegate prewalk(ast, acc, fun), to: Macro

  @doc """
  Walks `ast`, each node after its children. See `prewalk/2`.

      iex> Homolog.Source.postwalk([1, [2]], &if(is_list(&1), do: Enum.sum(&1), else: &1))
      3
  """
  @spec postwalk(Macro.t(), (Macro.t() -> Macro.t()) | (Macro.t(), map() -> {Macro.t(), map()})) ::
          Macro.t()
  def postwalk(ast, fun) when is_function(fun, 1), do: Macro.postwalk(ast, fun)
  def postwalk(ast, fun), do: ast |> postwalk(%{acc: nil}, fun) |> elem(0)

  @doc """
  `postwalk/2` with an accumulator.

      iex> Homolog.Source.postwalk({1, 2}, [], &{&1, [&1 | &2]})
      {{1, 2}, [{1, 2}, 2, 1]}
  """
  @spec postwalk(Macro.t(), acc, (Macro.t(), acc -> {Macro.t(), acc})) :: {Macro.t(), acc}
        when acc: term()
  defdelegate postwalk(ast, acc, fun), to: Macro
end
