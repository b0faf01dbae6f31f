defmodule Homolog.Clones.ExDNA do
  @moduledoc false
  # What the config and the flags of ExDNA, up to its version 1.5, mean here.

  # Homolog finds runs at their full length, compares any sizes, and needs no time limit.
  @passed_over [
    max_window_size: :integer,
    max_module_forms: :integer,
    mass_tolerance: :float,
    parse_timeout: :integer,
    cache_path: :string
  ]

  @formats [
    {Elixir.ExDNA.Reporter.Console, :console},
    {Elixir.ExDNA.Reporter.JSON, :json},
    {Elixir.ExDNA.Reporter.HTML, :html},
    {Elixir.ExDNA.Reporter.SARIF, :sarif}
  ]
  @outputs %{html: "ex_dna_report.html", sarif: "ex_dna.sarif"}

  @doc "The name of its config."
  @spec file() :: String.t()
  def file, do: ".ex_dna.exs"

  @doc "Whether `config` is its config, and `baseline` is of version 1, for which none was read."
  @spec postdates?(Path.t() | nil, term()) :: boolean()
  def postdates?(config, baseline) do
    with true <- is_binary(baseline) and config != nil and Path.basename(config) == file(),
         {:ok, text} <- Homolog.Source.Reader.read(baseline),
         do: text =~ ~r/"schema_version":\s*1\b/,
         else: (_other -> false)
  end

  @doc "Its flags that Homolog has no option for."
  @spec switches() :: keyword()
  def switches, do: Keyword.drop(@passed_over, [:parse_timeout, :cache_path])

  @doc "Its short flags."
  @spec short_flags() :: keyword()
  def short_flags,
    do: [m: :min_mass, o: :min_occurrences, s: :min_similarity, i: :ignore, f: :format]

  @doc "The keys that only it has."
  @spec keys() :: [atom()]
  def keys, do: [:reporters, :output_file | Keyword.keys(@passed_over)]

  @doc "`options` in Homolog's terms, and the keys that have no effect here."
  @spec translate(keyword()) :: {keyword(), [atom()]}
  def translate(options) do
    translated = Enum.map(options, &{elem(&1, 0), translate_one(&1)})
    {Enum.flat_map(translated, &(elem(&1, 1) || [])), for({key, nil} <- translated, do: key)}
  end

  defp translate_one({:reporters, modules}) do
    formats = for {module, format} <- @formats, module in List.wrap(modules), do: [format: format]
    List.last(formats)
  end

  defp translate_one({:min_fuzzy_mass, nil}), do: []
  defp translate_one({key, _value} = option), do: if(@passed_over[key], do: nil, else: [option])

  @doc "Its defaults for what `given` leaves out, in a project whose config is in `folder`."
  @spec defaults(map(), Path.t()) :: map()
  def defaults(given, folder) do
    {mass, lib} = {Map.get(given, :min_mass, 30), Path.join(folder, "lib")}

    %{
      paths: if(File.dir?(lib), do: [Homolog.Paths.shown(lib)], else: []),
      min_mass: mass,
      min_fuzzy_mass: min(2 * mass, 2 ** 32 - 1),
      min_similarity: 1.0,
      literal_mode: :keep,
      normalize_pipes: false,
      templates: false,
      output: @outputs[given[:format]]
    }
  end

  @doc "`given` with its `:output_file` as the `:output`. It writes only HTML and SARIF there."
  @spec with_output(map()) :: map()
  def with_output(given) do
    {path, given} = Map.pop(given, :output_file)
    if path && @outputs[given[:format]], do: Map.put_new(given, :output, path), else: given
  end
end
