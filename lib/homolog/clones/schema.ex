defmodule Homolog.Clones.Schema do
  @moduledoc false
  # The options of a scan. Validation, defaults, flags and docs all come from this list.

  alias Homolog.Options

  @boilerplate [:directives, :docs, :declarations, :wiring, :data, :patterns]

  @options [
    paths: {{:list, :string}, [], "the files and folders to scan when none are named"},
    language:
      {{:commas, {:one_of, [:all | Homolog.Languages.all()]}}, [:elixir], "the languages to scan"},
    templates: {:boolean, true, "whether `~H` sigils and `.heex` files are compared"},
    min_worth:
      {:share, 0.5, "how likely a maintainer must be to act on a clone, from 0 to 1; 0 shows all"},
    min_mass:
      {{:integer, 1}, 30,
       "the least mass of a fragment; see `Homolog.mass/1`. Unless it is set, " <>
         "whole functions and exact copies may be half as heavy"},
    min_fuzzy_mass:
      {{:integer, 1}, 60,
       "the least mass of a near miss, in its heavier copy. Unless it is set, " <>
         "lighter ones count if they are more alike"},
    min_similarity:
      {:fraction, 0.85,
       "how alike near misses must be; 1.0 turns them off. Unless it is set, " <>
         "two whole functions need only 0.8"},
    min_occurrences: {{:integer, 2}, 2, "the fewest copies worth reporting"},
    literal_mode: {{:one_of, [:keep, :abstract]}, :abstract, "whether literal values count"},
    normalize_pipes: {:boolean, true, "whether `x |> f()` equals `f(x)`"},
    ignore: {{:list, :string}, [], "a glob of files or folders to leave out"},
    exclude_macro: {{:list, :name}, [], "a macro or function whose calls are left out"},
    ignore_attribute: {{:list, :name}, [], "a module attribute whose definitions are left out"},
    include: {{:list, {:one_of, @boilerplate}}, [], "a kind of boilerplate to compare after all"},
    baseline: {:string, nil, "a file of accepted clones, which are then not reported"},
    since: {:string, nil, "a git ref; only the clones that are new or have grown since it fail"},
    fail_on_drift:
      {:boolean, false, "whether `mix clones --since` fails when an edit misses a copy"},
    cache: {:boolean, true, "whether the index is kept for the next scan"},
    cache_dir: {:string, nil, "where to keep it, in place of the project's `_build`"},
    suggest: {:boolean, true, "whether a report says how to remove its clones"},
    max_clones: {{:integer, 0}, 0, "how many clones `mix clones` allows before it fails"},
    strict: {:boolean, false, "whether `mix clones` fails when it skips a file"},
    format:
      {{:one_of, [:console, :json, :sarif, :html, :github, :gitlab]}, :console,
       "the kind of report"},
    output: {:string, nil, "a file to write the report to"},
    top: {{:integer, 0}, 10, "how many clones the console shows; 0 shows all"},
    color: {:boolean, nil, "forces colour on or off; otherwise only a terminal gets it"}
  ]

  # The names that ExDNA's config uses for the same things.
  @aliases [excluded_macros: :exclude_macro, ignored_attributes: :ignore_attribute]

  @type type ::
          :boolean
          | :fraction
          | :name
          | :share
          | :string
          | {:integer, least :: integer()}
          | {:one_of, [atom()]}
          | {:list | :commas, type()}

  @doc "Each option's type, default and description."
  @spec options() :: [{atom(), {type(), term(), String.t()}}]
  def options, do: @options

  @doc "The other names of options."
  @spec aliases() :: [atom(), ...]
  def aliases, do: Keyword.keys(@aliases)

  @doc "The option that `key` stands for."
  @spec resolve(term()) :: term()
  def resolve(key), do: with({_alias, name} <- List.keyfind(@aliases, key, 0, key), do: name)

  @doc "Checks `value` and brings it to its one form. A lone value serves as a list of one."
  @spec cast(type(), term()) :: {:ok, term()} | :error
  def cast({:integer, least}, value) when is_integer(value) and value >= least,
    do: {:ok, min(value, 2 ** 32 - 1)}

  def cast(:fraction, value) when is_number(value) and value > 0 and value <= 1,
    do: {:ok, value / 1}

  def cast(:share, value) when value == 0, do: {:ok, 0.0}
  def cast(:share, value), do: cast(:fraction, value)
  def cast(:boolean, value) when is_boolean(value), do: {:ok, value}
  def cast(:string, value) when is_binary(value), do: {:ok, value}
  def cast(:name, value) when is_atom(value), do: cast(:name, Atom.to_string(value))
  def cast(:name, value) when is_binary(value), do: {:ok, String.trim_leading(value, "@")}

  def cast({:one_of, choices}, value) do
    Enum.find_value(choices, :error, &(value in [&1, Atom.to_string(&1)] and {:ok, &1}))
  end

  def cast({:commas, type}, values) do
    with {:ok, []} <- cast({:list, type}, split(values)), do: :error
  end

  def cast({:list, type}, values) when is_list(values) do
    results = Enum.map(values, &cast(type, &1))
    if :error in results, do: :error, else: {:ok, Keyword.values(results)}
  end

  def cast({:list, type}, value), do: cast({:list, type}, [value])
  def cast(_type, _value), do: :error

  @doc "What a type takes, in words."
  @spec describe(type()) :: String.t()
  def describe({:integer, least}), do: "a whole number from #{least} up"
  def describe(:fraction), do: "a number above 0 and up to 1"
  def describe(:share), do: "a number from 0 to 1"
  def describe(:boolean), do: "true or false"
  def describe(:string), do: "a string"
  def describe(:name), do: "a name"
  def describe({:one_of, choices}), do: "one of " <> Enum.join(choices, ", ")

  def describe({kind, type}) when kind in [:list, :commas],
    do: describe(type) <> ", or a list of such"

  @doc "The choice of `type` that a wrong `value` may have meant, or nil."
  @spec meant(type(), term()) :: String.t() | nil
  def meant({:one_of, choices} = type, value) when is_atom(value) or is_binary(value) do
    if cast(type, value) == :error,
      do: Options.nearest(String.downcase("#{value}"), Enum.map(choices, &Atom.to_string/1))
  end

  def meant({:commas, type}, values), do: meant({:list, type}, split(values))
  def meant({:list, type}, values), do: Enum.find_value(List.wrap(values), &meant(type, &1))
  def meant(_type, _value), do: nil

  @doc "A Markdown list of the options, as keys or as flags."
  @spec docs(:keys | :flags) :: String.t()
  def docs(form) do
    options = if form == :flags, do: Keyword.delete(@options, :paths), else: @options

    Enum.map_join(options, "\n", fn {key, {type, default, description}} ->
      name = if form == :flags, do: usage(Options.flag(key), type), else: inspect(key)
      "  * `#{name}` - #{description}#{choices(type)}#{default(type, default, form)}"
    end)
  end

  defp split(text) when is_binary(text), do: String.split(text, [",", " "], trim: true)
  defp split(values) when is_list(values), do: Enum.flat_map(values, &split/1)
  defp split(value), do: List.wrap(value)

  defp usage("--" <> name, :boolean), do: "--[no-]#{name}"
  defp usage(flag, _type), do: flag

  defp choices({kind, type}) when kind in [:list, :commas], do: choices(type)
  defp choices({:one_of, choices}), do: " (#{Enum.map_join(choices, ", ", &"`#{&1}`")})"
  defp choices(_type), do: ""

  defp default({:commas, _}, [only], :flags), do: ", with commas between. Defaults to `#{only}`"
  defp default({:commas, _}, default, :keys), do: ". Defaults to `#{inspect(default)}`"
  defp default({:list, _}, _default, :flags), do: ". Can be repeated"
  defp default({:list, _}, _default, :keys), do: ". Takes a list"
  defp default(_type, nil, _form), do: ""
  defp default(_type, default, _form), do: ". Defaults to `#{default}`"
end
