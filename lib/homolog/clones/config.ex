defmodule Homolog.Clones.Config do
  @moduledoc false
  # Layers the options of a scan: the defaults, then the config file, then what the caller gave.

  alias Homolog.Clones.{ConfigFile, ExDNA, LiveView, Schema}
  alias Homolog.{Files, Languages, Options, Paths}

  # Some kinds of clone may go below the default of a threshold, but not below one that is set.
  @lower_limits [
    min_small_mass: {:min_mass, 15},
    min_small_fuzzy_mass: {:min_fuzzy_mass, 20},
    min_loose_similarity: {:min_similarity, 0.8}
  ]

  @type t :: %{atom() => term()}

  @doc """
  Raises `ArgumentError` on a wrong option. `config:` names another config file, or none with `false`.

  `own` may have a function that gives the `:name` of an option in a message, and the `:folder` of
  the project, if that is not the working folder. `:updating` is set if the baseline is to be
  written anew. The result has `:notes` for the user.
  """
  @spec load!([Path.t()], keyword(), keyword()) :: t()
  def load!(paths, options, own \\ []) do
    {name, folder} = {own[:name] || (& &1), own[:folder] || Paths.working_folder()}
    root = ConfigFile.root(folder)
    options = Options.keyword!(options)
    found = ConfigFile.find(folder, root)
    held_back? = !own[:updating] and ExDNA.postdates?(found, options[:baseline])
    file = Keyword.get(options, :config, not held_back? && found)
    {options, unused} = options |> Keyword.delete(:config) |> ExDNA.translate()
    {stored, unused_keys} = from_file!(file, file != found)

    given = options |> validate!(name) |> rebase(folder, false)
    given = if paths == [], do: given, else: Map.merge(given, validate!([paths: paths], name))
    given = stored |> Map.merge(given) |> ExDNA.with_output()
    ex_dna? = is_binary(file) and Path.basename(file) == ExDNA.file()
    given = if ex_dna?, do: Map.merge(ExDNA.defaults(given, folder), given), else: given

    notes = [
      held_back? &&
        "#{found} is passed over until --update-baseline, since the baseline was written without it.",
      ex_dna? && "Read #{file}, with ExDNA's defaults. A .homolog.exs takes its place.",
      unused_keys != [] && "#{file}: #{passed_over(unused_keys)}",
      unused != [] && passed_over(Enum.map(unused, name))
    ]

    Map.new(Schema.options(), fn {key, {_type, default, _description}} -> {key, default} end)
    |> Map.merge(
      Map.new(@lower_limits, fn {key, {option, default}} -> {key, given[option] || default} end)
    )
    |> Map.merge(given)
    |> Map.merge(%{root: root, notes: Enum.filter(notes, & &1)})
    |> Map.update!(:language, &languages!/1)
  end

  defp passed_over(keys),
    do: "passed over, since Homolog needs no such setting: #{Enum.join(keys, ", ")}"

  defp rebase(options, folder, named?),
    do:
      if(folder == Paths.working_folder(),
        do: options,
        else: ConfigFile.rebase(options, folder, named?)
      )

  defp languages!(given) do
    for language <- Languages.all(), language in given or :all in given do
      with {:error, error} <- Languages.check(language), do: raise(ArgumentError, error.message)
      language
    end
  end

  @doc "The files that a scan with `config` looks at."
  @spec scope(t()) :: Files.scope()
  def scope(%{language: languages} = config) do
    templates = if config.templates and :elixir in languages, do: [:templates], else: []
    Files.scope(config.paths, config.ignore, languages ++ templates)
  end

  @doc "The options that decide what is found, as the NIF reads them."
  @spec for_native(t()) :: map()
  def for_native(config) do
    thresholds = [:min_mass, :min_fuzzy_mass, :min_similarity, :min_occurrences, :min_worth]

    config
    |> Map.take([:normalize_pipes, :templates | thresholds] ++ Keyword.keys(@lower_limits))
    |> Map.merge(%{
      abstract_literals: config.literal_mode == :abstract,
      excluded_macros: config.exclude_macro,
      ignored_attributes: config.ignore_attribute,
      included: config.include,
      braces: LiveView.braces(config.root),
      has_baseline: config.baseline != nil,
      detail: Map.get(config, :detail, :searched)
    })
  end

  # Of a repeated key the first counts, as in any keyword list.
  defp validate!(options, name) do
    for {given, value} <- Enum.reverse(options), into: %{} do
      key = Schema.resolve(given)

      # ExDNA's `:output_file` is checked as `:output` is.
      case List.keyfind(Schema.options(), if(key == :output_file, do: :output, else: key), 0) do
        {_, {_type, nil, _description}} when value == nil ->
          {key, nil}

        {_, {type, _default, _description}} ->
          case Schema.cast(type, value) do
            {:ok, value} ->
              {key, value}

            :error ->
              raise ArgumentError, invalid(name.(given), value, type)
          end

        nil ->
          raise ArgumentError, Options.unknown(given, Keyword.keys(Schema.options()))
      end
    end
  end

  defp invalid(name, value, type) do
    # The command line gives a list for any flag that can be repeated.
    shown = with [only] when is_binary(name) <- value, do: only
    message = Options.invalid(name, shown, Schema.describe(type))
    if meant = Schema.meant(type, value), do: "#{message}. Did you mean #{meant}?", else: message
  end

  defp from_file!(file, _named?) when file in [false, nil], do: {%{}, []}

  defp from_file!(file, named?) when is_binary(file) do
    {options, unused} = file |> ConfigFile.read!() |> ExDNA.translate()
    {options |> validate!(& &1) |> rebase(Path.dirname(Paths.expand(file)), named?), unused}
  catch
    kind, reason ->
      cause =
        if is_exception(reason),
          do: Exception.message(reason),
          else: Exception.format_banner(kind, reason)

      reraise ArgumentError, [message: "#{file}: #{cause}"], __STACKTRACE__
  end

  defp from_file!(other, _named?),
    do: raise(ArgumentError, Options.invalid(:config, other, "a path or false"))
end
