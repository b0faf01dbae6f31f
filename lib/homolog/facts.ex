defmodule Homolog.Facts do
  @moduledoc """
  Reads the functions, calls, specs, types and structs of compiled modules, Elixir and Erlang alike.

  It works on their debug info, so aliases, imports and macros are resolved, and generated
  functions appear. No module is loaded or run. The manual's page on code facts says how each
  field is found, and `mix homolog.facts` writes the same as JSON or TOON.
  """

  alias Homolog.{Error, Options, Parallel}
  alias Homolog.Facts.{Inputs, Module}

  @type kind :: :def | :defp | :defmacro | :defmacrop

  @type clause_info :: %{
          name: String.t(),
          arity: arity(),
          line: non_neg_integer(),
          start_line: non_neg_integer(),
          end_line: non_neg_integer(),
          kind: kind(),
          guard: String.t() | nil,
          pattern: String.t(),
          source_file: String.t(),
          source_file_absolute: String.t(),
          source_sha: String.t() | nil,
          ast_sha: String.t(),
          generated_by: String.t() | nil,
          macro_source: String.t() | nil,
          complexity: pos_integer(),
          max_nesting_depth: non_neg_integer()
        }

  @type call_record :: %{
          type: :remote | :local,
          capture: boolean(),
          caller: %{
            module: String.t(),
            function: String.t(),
            arity: arity(),
            kind: kind(),
            file: String.t(),
            line: non_neg_integer()
          },
          callee: %{module: String.t(), function: String.t(), arity: arity(), args: String.t()}
        }

  @type spec_clause :: %{
          inputs_string: [String.t()],
          return_string: String.t(),
          full: String.t(),
          inputs: [type_ast()],
          return: type_ast()
        }

  @typedoc "Under `raw_specs: true`, the clauses are in Erlang's abstract format."
  @type spec_record :: %{
          name: atom(),
          arity: arity(),
          kind: :spec | :callback,
          line: non_neg_integer(),
          clauses: [spec_clause() | tuple()]
        }

  @type type_record :: %{
          name: atom(),
          kind: :type | :opaque,
          params: [atom()],
          line: non_neg_integer(),
          definition: String.t(),
          ast: type_ast()
        }

  @type struct_record :: %{
          name: atom(),
          module: String.t(),
          fields: %{atom() => term()},
          file: String.t(),
          line: non_neg_integer()
        }

  @type type_ast ::
          %{type: :union, types: [type_ast()]}
          | %{type: :tuple, elements: [type_ast()]}
          | %{type: :list, element_type: type_ast() | nil}
          | %{
              type: :map,
              fields: :any | [%{kind: :required | :optional, key: type_ast(), value: type_ast()}]
            }
          | %{type: :fun, inputs: [type_ast()], return: type_ast()}
          | %{type: :type_ref, module: String.t() | nil, name: atom(), args: [type_ast()]}
          | %{type: :literal, kind: :atom | :integer, value: term()}
          | %{type: :builtin | :var, name: atom()}
          | %{type: :any}

  @typedoc "Grouped by the module's name. A clause's key is like `\"process/1:10\"`."
  @type t :: %{
          schema_version: pos_integer(),
          function_locations: %{String.t() => %{String.t() => clause_info()}},
          calls: [call_record()],
          specs: %{String.t() => [spec_record()]},
          types: %{String.t() => [type_record()]},
          structs: %{String.t() => struct_record()},
          skipped: [Error.t()]
        }

  @typedoc "A BEAM file, a folder of them, a module in the code path, or what `Code.compile_string/2` gives."
  @type input :: Path.t() | module() | {module(), binary()}

  @doc """
  The facts of one input, or of a list.

  A file that is missing, stripped, corrupt or from an unknown compiler is under `:skipped`.
  It is an error only if none of the inputs exists.

      iex> {:ok, facts} = Homolog.Facts.extract(Version.Requirement)
      iex> facts.structs["Version.Requirement"].name
      :requirement
      iex> Enum.find(facts.types["Version.Requirement"], &(&1.name == :t)).kind
      :opaque

  ## Options

    * `:raw_specs` - whether to leave the clauses of specs unformatted. Defaults to `false`
  """
  @spec extract(input() | [input()], raw_specs: boolean()) :: {:ok, t()} | {:error, Error.t()}
  def extract(inputs, options \\ []) do
    options = Options.validate!(options, raw_specs: Options.boolean(false))

    case Inputs.find(inputs) do
      {[], [error | _]} ->
        {:error, error}

      {beams, missing} ->
        {:ok, beams |> Parallel.stream(&Module.read(&1, options)) |> gather(missing)}
    end
  end

  @doc """
  `extract/2`, raising `Homolog.Error`.

      iex> Homolog.Facts.extract!(:ordsets).function_locations |> Map.keys()
      [":ordsets"]
  """
  @spec extract!(input() | [input()], raw_specs: boolean()) :: t()
  def extract!(inputs, options \\ []), do: Error.unwrap!(extract(inputs, options))

  defp gather(results, missing) do
    {found, failed} = Enum.split_with(results, &match?({:ok, _}, &1))

    groups =
      found |> Keyword.values() |> Enum.sort_by(&{&1.name, &1.beam}) |> Enum.chunk_by(& &1.name)

    modules = Enum.map(groups, &hd/1)

    by_name = fn key ->
      for %{^key => value, name: name} when value not in [nil, []] <- modules,
          into: %{},
          do: {name, value}
    end

    repeated =
      for [first | others] <- groups,
          other <- others,
          do: %Error{
            reason: :duplicate,
            file: other.beam,
            message: "#{first.name} was read from #{first.beam}"
          }

    %{
      schema_version: 1,
      function_locations: by_name.(:clauses),
      calls: Enum.flat_map(modules, & &1.calls),
      specs: by_name.(:specs),
      types: by_name.(:types),
      structs: by_name.(:struct),
      skipped: Enum.sort_by(missing ++ Keyword.values(failed) ++ repeated, & &1.file)
    }
  end
end
