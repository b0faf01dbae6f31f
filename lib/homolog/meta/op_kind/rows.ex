defmodule Homolog.Meta.OpKind.Rows do
  @moduledoc false
  # Rows of the table as users write them, and as the NIF reads them.

  alias Homolog.Meta.OpKind
  alias Homolog.{Native, Options}

  @required [:module, :functions, :domain, :operation]

  @doc "`rows`, and then the configured ones. Raises `ArgumentError` on a wrong row."
  @spec for_native!([OpKind.row()]) :: [tuple()]
  def for_native!(rows),
    do: Enum.map(rows ++ List.wrap(Application.get_env(:homolog, :op_kinds)), &pack!/1)

  @doc "See `Homolog.Meta.OpKind.table/0`."
  @spec built_in() :: [OpKind.row()]
  def built_in do
    for {language, module, functions, domain, operation, framework, target, async?} <-
          Native.op_kinds() do
      words = [language: language, domain: domain, operation: operation, framework: framework]

      [
        module: module,
        functions: functions,
        target: if(target == -1, do: :module, else: target),
        async: async?
      ] ++
        for({key, word} <- words, do: {key, word && String.to_atom(word)})
    end
  end

  defp pack!(row) do
    name? = &((is_atom(&1) and &1 != nil) or (is_binary(&1) and String.valid?(&1)))

    fields =
      Options.validate!(row,
        module: {nil, name?, "a module or its name"},
        functions: {nil, &(is_list(&1) and Enum.all?(&1, name?)), "a list of names"},
        domain: {nil, &(&1 in OpKind.domains()), "one of #{inspect(OpKind.domains())}"},
        operation: {nil, &is_atom/1, "an atom"},
        framework: {nil, &is_atom/1, "an atom"},
        async: Options.boolean(false),
        target: {nil, &(&1 in [nil, :module] or &1 in 0..255), "an argument's index, or :module"},
        language: {:elixir, &is_atom/1, "an atom"}
      )

    for key <- @required,
        fields[key] == nil,
        do: raise(ArgumentError, "a row of :op_kinds needs #{inspect(key)}, got: #{inspect(row)}")

    {"#{fields.language}",
     if(is_atom(fields.module), do: inspect(fields.module), else: fields.module),
     Enum.map(fields.functions, &to_string/1), "#{fields.domain}", "#{fields.operation}",
     fields.framework && "#{fields.framework}",
     if(fields.target == :module, do: -1, else: fields.target), fields.async}
  end
end
