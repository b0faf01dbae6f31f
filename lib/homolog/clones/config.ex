defmodule Homolog.Clones.Config do
  @moduledoc false
  # Layers the options of a scan: the defaults, then the config file, then what the caller gave.

  alias Homolog.Clones.{LiveView, Schema}
  alias Homolog.{Files, Languages, Options}

  @default_file ".homolog.exs"
  @version 1

  # Some kinds of clone may go below the default of a threshold, but not below one that is set.
  @lower_limits [
    min_small_mass: {:min_mass, 15},
    min_small_fuzzy_mass: {:min_fuzzy_mass, 20},
    min_loose_similarity: {:min_similarity, 0.8}
  ]

  @type t :: %{atom() => term()}

  @doc """
  Raises `ArgumentError` on a wrong option, naming it with `name`. `config:` names another
  config file, or none with `false`.
  """
  @spec load!([Path.t()], keyword(), (atom() -> atom() | String.t())) :: t()
  def load!(paths, options, name \\ & &1) do
    options = Options.keyword!(options)
    {file, options} = Keyword.pop(options, :config, File.exists?(@default_file) && @default_file)
    options = if paths == [], do: options, else: [{:paths, paths} | options]

    given = Map.merge(from_file!(file), validate!(options, name))

    Map.new(Schema.options(), fn {key, {_type, default, _description}} -> {key, default} end)
    |> Map.merge(
      Map.new(@lower_limits, fn {key, {option, default}} -> {key, given[option] || default} end)
    )
    |> Map.merge(given)
    |> Map.update!(:language, &languages!/1)
  end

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
      braces: LiveView.braces(),
      has_baseline: config.baseline != nil,
      detail: Map.get(config, :detail, :searched)
    })
  end

  # Of a repeated key the first counts, as in any keyword list.
  defp validate!(options, name) do
    for {given, value} <- Enum.reverse(options), into: %{} do
      key = Schema.resolve(given)

      case List.keyfind(Schema.options(), key, 0) do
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

  defp from_file!(file) when file in [false, nil], do: %{}

  defp from_file!(file) when is_binary(file) do
    {version, options} = file |> evaluate() |> Keyword.pop(:version, @version)

    if version != @version do
      raise ArgumentError,
            "its version is #{inspect(version)}, and this Homolog reads #{@version}"
    end

    validate!(options, & &1)
  catch
    kind, reason ->
      cause =
        if is_exception(reason),
          do: Exception.message(reason),
          else: Exception.format_banner(kind, reason)

      reraise ArgumentError, [message: "#{file}: #{cause}"], __STACKTRACE__
  end

  defp from_file!(other),
    do: raise(ArgumentError, Options.invalid(:config, other, "a path or false"))

  defp evaluate(file) do
    source = with {:ok, source} <- Homolog.Source.Reader.read(file), do: source
    with {:error, error} <- source, do: raise(error)
    {value, _bindings} = Code.eval_string(source, [], file: file)
    options = if is_map(value), do: Map.to_list(value), else: value || []

    if Keyword.keyword?(options),
      do: options,
      else: raise(ArgumentError, "expected a keyword list or a map, got: #{inspect(value)}")
  end
end
