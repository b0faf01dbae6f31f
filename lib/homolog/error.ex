defmodule Homolog.Error do
  @moduledoc """
  Why a file or a piece of source could not be used, and where.

  `:reason` is for programs to match on:

    * `:syntax` - Elixir cannot parse it
    * `:encoding` - it is neither UTF-8 nor marked as UTF-16
    * `:limit` - it is larger or more deeply nested than Homolog takes
    * `:unreadable` - the system would not let it be read
    * `:missing` - there is no such file or folder
    * `:range` - a patch lies outside the text
    * `:overlap` - two patches claim the same text
    * `:rule` - a pattern and its replacement make no rule
    * `:no_fixed_point` - repeating the rules keeps changing the code
    * `:unsafe` - the rewritten text would not be the code that the rules give
    * `:unwritable` - the file could not be replaced, or changed after it was read
    * `:language` - Homolog does not know the language
    * `:nonconforming` - a node of a MetaAST breaks the specification
    * `:untranslatable` - the language has no way to say a node
    * `:stripped`, `:corrupt`, `:unknown_compiler` - a BEAM file has no debug info to read
    * `:duplicate` - another BEAM file has the same module
    * `:internal` - a bug in Homolog

  `:message` is for people. `:path` leads to a node of a MetaAST, as `Homolog.Meta.Validator`
  explains. It, `:file`, `:line` and `:column` are `nil` where they do not apply.
  """

  defexception [:reason, :file, :line, :column, :message, :path]

  @type t :: %__MODULE__{
          reason: atom(),
          file: Path.t() | nil,
          line: pos_integer() | nil,
          column: pos_integer() | nil,
          message: String.t(),
          path: [atom() | non_neg_integer()] | nil
        }

  @impl true
  def message(%__MODULE__{} = error) do
    case place(error) do
      "" -> error.message
      place -> "#{place}: #{error.message}"
    end
  end

  @doc false
  @spec unwrap!({:ok, value} | {:error, t()}) :: value when value: term()
  def unwrap!({:ok, value}), do: value
  def unwrap!({:error, %__MODULE__{} = error}), do: raise(error)

  @doc """
  Where the error is, in the form that terminals and editors open.

      iex> Homolog.Error.place(%Homolog.Error{file: "lib/a.ex", line: 4, column: 2})
      "lib/a.ex:4:2"
  """
  @spec place(t()) :: String.t()
  def place(%__MODULE__{file: nil, line: line} = error) when line != nil do
    place(%{error | file: "nofile"})
  end

  def place(%__MODULE__{} = error) do
    [error.file, error.line, error.column] |> Enum.take_while(& &1) |> Enum.join(":")
  end
end
