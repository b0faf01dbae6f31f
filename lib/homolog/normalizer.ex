defmodule Homolog.Normalizer do
  @moduledoc """
  Rewrites an AST so that two spellings of the same code become the same term.

  Every function takes the output of `quote`, of `Code.string_to_quoted/2` or of
  Sourceror, and can be called from a macro at compile time. A term that is no AST
  raises `ArgumentError`.

  Variables are told apart by name and hygiene, not by scope: the two `x` of
  `{fn x -> x end, fn x -> x end}` get one placeholder.
  """

  alias Homolog.Native
  alias Homolog.Normalizer.Settings

  @type option ::
          {:literal_mode, :keep | :abstract}
          | {:normalize_pipes, boolean()}
          | {:normalize_variables, boolean()}
          | {:escaped, :auto | boolean()}

  @doc """
  Returns the normal form of `ast`.

  Metadata is removed, `&&`, `||` and `!` become `and`, `or` and `not`, `~w` and `~W`
  become lists, and variables become `{:"$0", [], nil}`, `{:"$1", [], nil}` and so on,
  in order of first occurrence. The result is for comparing and printing; it does
  not mean what the input meant.

      iex> Homolog.Normalizer.normalize(quote(do: !ready && total > 1))
      {:and, [], [{:not, [], [{:"$0", [], nil}]}, {:>, [], [{:"$1", [], nil}, 1]}]}

      iex> quote(do: %{name: "Ada", age: 36} |> save())
      ...> |> Homolog.Normalizer.normalize(literal_mode: :abstract, normalize_pipes: true)
      ...> |> Macro.to_string()
      "save(%{age: :__integer__, name: :__string__})"

  ## Options

    * `:literal_mode` - `:keep` (the default) or `:abstract`. The latter replaces
      literals with `:__integer__`, `:__float__` and `:__string__`, sorts the fields
      of maps and structs, and names every call in a guard `:__guard__`, except
      `and`, `or` and `not`. Atoms stay. The text in a sigil, or in an atom or a charlist
      with interpolation, becomes `"__string__"`, since only a string prints there.

    * `:normalize_pipes` - whether `x |> f(y)` becomes `f(x, y)`. Defaults to `false`.

    * `:normalize_variables` - whether variables become placeholders. If `false`, each
      keeps its name and gets the context `nil`. Defaults to `true`.

    * `:escaped` - whether the strings in `ast` still hold their escape sequences, as
      they do when parsed with `unescape: false`. The default, `:auto`, assumes so where
      the metadata has `:leading_comments`, which Sourceror adds.
  """
  @spec normalize(Macro.t(), [option()]) :: Macro.t()
  def normalize(ast, options \\ []), do: Native.call(:normalize, [ast, Settings.new(options)])

  @doc """
  Empties the metadata of every node, and unwraps Sourceror's literals.

      iex> Homolog.Normalizer.strip_metadata(Code.string_to_quoted!("total + 1"))
      {:+, [], [{:total, [], nil}, 1]}
  """
  @spec strip_metadata(Macro.t()) :: Macro.t()
  def strip_metadata(ast), do: Native.call(:strip_metadata, [ast])

  @doc """
  Replaces variables with placeholders, and leaves every other node as it is.

      iex> Homolog.Normalizer.normalize_variables(Code.string_to_quoted!("b + a"))
      {:+, [line: 1], [{:"$0", [], nil}, {:"$1", [], nil}]}
  """
  @spec normalize_variables(Macro.t()) :: Macro.t()
  def normalize_variables(ast), do: Native.call(:normalize_variables, [ast])
end
