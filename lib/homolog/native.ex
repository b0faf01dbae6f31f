defmodule Homolog.Native do
  @moduledoc false
  # The NIF stubs. Nothing outside Homolog may call them.

  alias Homolog.Native.Problem

  @on_load :load

  # Each of these has a twin that runs on a dirty scheduler, for input over the budget.
  @scheduled [
    normalize: 2,
    hash: 2,
    mass: 1,
    similarity: 3,
    strip_metadata: 1,
    normalize_variables: 1,
    annotate_source: 5,
    range: 3,
    slices: 3,
    patch: 3,
    equal: 2,
    isomorphism: 3,
    start_comparison: 3,
    next_findings: 2,
    generalize: 3,
    check_rule: 1,
    search: 1,
    rewrite: 1,
    meta_from_source: 4,
    meta_from_quoted: 3,
    meta_to_quoted: 2,
    meta_validate: 1,
    meta_equivalent: 2,
    meta_hash: 2,
    meta_mass: 1,
    meta_similarity: 3
  ]

  @direct [
    find_files: 3,
    read_file: 2,
    screen_source: 1,
    read_for_clones: 6,
    compare_parsers: 3,
    has_grammars: 0,
    version_mark: 0,
    decode_declared: 2,
    meta_from_language: 3,
    meta_to_language: 3,
    grammar_parses: 2,
    read_language_for_clones: 4,
    detect_clones: 4,
    make_baseline: 2,
    utf16_columns: 1,
    load_for_clones: 4,
    store_cached: 2,
    explain_clones: 3,
    open_for_refactoring: 3,
    plan_refactoring: 3,
    apply_refactoring: 2,
    verify_refactoring: 3,
    differences: 2,
    common_lines: 2,
    search_source: 3,
    rewrite_source: 3,
    source_meaning: 1,
    unified_diff: 2,
    op_kinds: 0,
    clause_facts: 4,
    count_atoms: 1,
    find_beams: 1,
    encode_toon: 1,
    encode_compact_json: 1,
    decode_json: 1,
    encode_json: 1
  ]

  @doc "Calls a scheduled NIF, on a dirty scheduler if need be. Raises `ArgumentError`."
  @spec call(atom(), [term()]) :: term()
  def call(name, arguments) do
    case attempt(name, arguments) do
      {:ok, result} -> result
      {:error, problem} -> raise ArgumentError, Problem.message(problem)
    end
  end

  @doc "`call/2` without the raising."
  @spec attempt(atom(), [term()]) :: {:ok, term()} | {:error, Problem.t()}
  for {name, arity} <- @scheduled do
    arguments = Macro.generate_arguments(arity, __MODULE__)

    def attempt(unquote(name), unquote(arguments)) do
      with {:error, :over_budget} <- unquote(name)(unquote_splicing(arguments)) do
        unquote(:"#{name}_dirty")(unquote_splicing(arguments))
      end
    end
  end

  twins = for {name, arity} <- @scheduled, do: {:"#{name}_dirty", arity}

  for {name, arity} <- @scheduled ++ twins ++ @direct do
    @doc false
    @spec unquote(name)(unquote_splicing(List.duplicate(quote(do: term()), arity))) :: term()
    def unquote(name)(unquote_splicing(List.duplicate(Macro.var(:_, nil), arity))) do
      :erlang.nif_error(:not_loaded)
    end
  end

  @doc "The atoms in Rust's records. Serde writes a string for an atom that does not exist yet."
  @spec record_atoms() :: [atom(), ...]
  def record_atoms do
    [Homolog.Clones.Clone, Homolog.Clones.Fragment, Homolog.Clones.Suggestion] ++
      ~w(clones stats stale accepted files lines duplicated_lines duplicated_percent searches_cut_short
         id type type_i type_ii type_iii mass similarity fragments suggestion refusal
         kind name parameters returns calls extract_function call_existing extract_macro behaviour
         no_expression other_shape outside_function quote unknown_macro environment directive
         pattern_differs macro_argument_differs evaluation attribute_redefined
         binds_and_gives_value module_bound needs_into too_many_parameters no_gain
         file line column end_line end_column module function source
         places code boilerplate excluded suppressed nothing
         directives docs declarations wiring data patterns
         measures overlap exact min_similarity trivial substance min_substance min_lighter_mass)a
  end

  defp load do
    :homolog |> :code.priv_dir() |> :filename.join(~c"native/homolog_nif") |> :erlang.load_nif(0)
  end
end
