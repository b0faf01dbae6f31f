defmodule Homolog.Clones.Refusal do
  @messages [
    no_expression: "the copies are not expressions that a call could replace",
    other_shape: "the copies do not have the same statements or clauses",
    outside_function: "the code is not in a plain function of a module",
    quote: "the code quotes, or is quoted",
    unknown_macro: "a call in or around the code may be a macro that reads or binds variables",
    environment: "the code depends on the function that it is in, as `__ENV__` and `super` do",
    directive: "an alias or an import holds for only a part of the copies",
    pattern_differs: "the copies differ in a pattern or a guard",
    macro_argument_differs: "the copies differ where code is read as syntax",
    evaluation: "code that differs would run earlier, more often or unconditionally",
    attribute_redefined: "an attribute may be set anew between the copies",
    binds_and_gives_value: "later code needs both the value and the variables of the code",
    module_bound: "the code uses its module's attributes, functions, imports or name",
    needs_into: "the copies are in several modules. Name one for them with --into",
    too_many_parameters: "the function would take or return too many values",
    no_gain: "the code would not get smaller",
    struct_update: "the code updates a struct that a pattern outside it has matched",
    generated_clauses: "a macro may give the function more clauses than are written",
    only_forwards: "the function would only pass its arguments on to one call",
    hides_text: "a path or a message would become a parameter, for little gain",
    no_name: "the code suggests no name that is free. Give one with --only and --name",
    name_taken: "the module already has that name, or imports it",
    out_of_reach: "an application of the umbrella would call one that it does not depend on",
    layout: "a component would change white space that shows on the page",
    withdrawn: "the compiler objected to the fix",
    unverified: "the edited code could not be shown to be the same",
    language: "only Elixir code is refactored",
    template: "a template cannot be read, or its module is not known",
    changed: "a file changed after it was scanned",
    internal: "Homolog failed on this clone, which is a bug"
  ]

  @moduledoc """
  Why `mix clones --fix` leaves a clone as it is: a `:message` for people, and a `:reason`.

  #{for {reason, message} <- @messages, do: "  * `#{inspect(reason)}` - #{message}\n"}
  """

  @enforce_keys [:reason, :message]
  defstruct @enforce_keys

  @type t :: %__MODULE__{reason: atom(), message: String.t()}

  @doc """
  The refusal for `reason`.

      iex> Homolog.Clones.Refusal.new(:no_gain).message
      "the code would not get smaller"
  """
  @spec new(atom()) :: t()
  def new(reason), do: %__MODULE__{reason: reason, message: Keyword.fetch!(@messages, reason)}
end
