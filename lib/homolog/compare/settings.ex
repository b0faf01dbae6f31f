defmodule Homolog.Compare.Settings do
  @moduledoc false
  # Turns the options of a comparison into the tuple that the NIF reads.

  alias Homolog.Options

  @switches [:pipes, :boolean_operators, :field_order]

  @doc "The settings, and the caller's own normal forms as one function. Takes only `keys`."
  @spec read!(term(), [atom()]) :: {tuple(), (Macro.t() -> Macro.t())}
  def read!([], _keys), do: {{[], [], false, false, false, false}, & &1}

  def read!(options, keys) do
    forms =
      ":pipes, :boolean_operators, :field_order, associative: operators, " <>
        "commutative: operators, a function of one argument, or a list of these"

    schema = [
      reconcile: {[], &Enum.all?(List.wrap(&1), fn form -> form?(form) end), forms},
      free_variables: {:same, &(&1 in [:same, :map]), ":same or :map"}
    ]

    options = Options.validate!(options, Keyword.take(schema, keys))
    forms = List.wrap(options.reconcile)
    operators = fn law -> for {^law, names} <- forms, name <- List.wrap(names), do: name end
    functions = Enum.filter(forms, &is_function/1)

    settings =
      [operators.(:associative), operators.(:commutative)] ++
        Enum.map(@switches, &(&1 in forms)) ++ [options[:free_variables] == :map]

    {List.to_tuple(settings), &Enum.reduce(functions, &1, fn form, ast -> form.(ast) end)}
  end

  defp form?({law, operators}) when law in [:associative, :commutative],
    do: Enum.all?(List.wrap(operators), &is_atom/1)

  defp form?(form), do: form in @switches or is_function(form, 1)
end
