defmodule Homolog.Native do
  @moduledoc false
  # The NIF stubs. Nothing outside Homolog may call them. The Rust function of the same name says
  # what each does.

  import Homolog.Native.Stubs

  alias Homolog.Clones.{Clone, Report, Suggestion}
  alias Homolog.{Error, Files}
  alias Homolog.Native.Problem
  alias Homolog.Normalizer.Settings

  @on_load :load
  Module.register_attribute(__MODULE__, :scheduled, accumulate: true)

  @typep outcome(value) :: {:ok, value} | {:error, Problem.t()}
  @typep parsed(value) :: outcome(value) | {:error, :needs_ast}
  @typep text :: String.t()
  @typep count :: non_neg_integer()
  @typep quirks :: %{atom() => boolean()}
  @typep meta :: tuple()
  # A tree from `Homolog.Source.Parser.for_scan/1`, or `nil` for Rust's parser to try.
  @typep scanned :: term()
  @typep source :: {text(), scanned()}
  @typep pairs :: [{count(), count()}]
  @typep need :: {:trees, [text()]} | {:layouts, [snippet()]}
  @typep snippet :: {file :: text(), margin :: text(), code :: text()}

  # Quoted trees.
  scheduled normalize(ast :: Macro.t(), settings :: Settings.t()) :: Macro.t()
  scheduled hash(ast :: Macro.t(), settings :: Settings.t()) :: <<_::256>>
  scheduled mass(ast :: Macro.t()) :: count()
  scheduled similarity(left :: Macro.t(), right :: Macro.t(), settings :: Settings.t()) :: float()
  scheduled strip_metadata(ast :: Macro.t()) :: Macro.t()
  scheduled normalize_variables(ast :: Macro.t()) :: Macro.t()
  scheduled equal(left :: Macro.t(), right :: Macro.t()) :: boolean()

  scheduled isomorphism(left :: Macro.t(), right :: Macro.t(), form :: tuple()) ::
              [tuple()] | {term(), [tuple()]}

  scheduled start_comparison(left :: Macro.t(), right :: Macro.t(), form :: tuple()) ::
              {term(), reference()}

  scheduled next_findings(comparison :: reference(), most :: count()) :: [tuple()]

  scheduled generalize(trees :: [Macro.t()], prefix :: text(), context :: atom()) ::
              {[Macro.t()], keyword([Macro.t()])}

  scheduled check_rule(trees :: [Macro.t()]) :: nil | :matches_everything | {:unbound, Macro.t()}
  scheduled search(trees :: [Macro.t()]) :: [tuple()]
  scheduled rewrite(trees :: [Macro.t()]) :: [Macro.t()]

  # Source text.
  scheduled annotate_source(
              source :: text(),
              ast :: Macro.t(),
              comments :: [map()],
              line :: pos_integer(),
              quirks :: quirks()
            ) :: {Macro.t(), [map()]}

  scheduled range(ast :: Macro.t(), comments? :: boolean(), map_starts_at_brace? :: boolean()) ::
              map() | nil

  scheduled slices(source :: text(), ranges :: [map()], quirks :: quirks()) :: [text() | nil]

  scheduled patch(source :: text(), patches :: [{map(), text(), boolean()}], quirks :: quirks()) ::
              text() | {:outside, count()} | {:overlap, count(), count()}

  nif screen_source(source :: text()) ::
        {:tokens | :digits | :brackets, count(), count(), count()} | nil

  nif compare_parsers(source :: text(), ast :: scanned(), quirks :: quirks()) ::
        parsed([text()] | nil)

  nif template_tokens(source :: text(), ast :: scanned() | :heex, quirks :: quirks()) ::
        parsed([[tuple()] | nil])

  nif search_source(source :: source(), pattern :: source(), quirks :: quirks()) ::
        parsed([tuple()])

  nif rewrite_source(source :: source(), rules :: [{source(), source()}], quirks :: quirks()) ::
        parsed({{text(), term(), count()} | nil, [{atom(), tuple()}]})

  nif source_meaning(source :: source()) :: parsed(term())
  nif differences(left :: text(), right :: text()) :: [pairs()]
  nif common_lines(left :: [text()], right :: [text()]) :: pairs()
  nif unified_diff(old :: text(), new :: text()) :: text()

  # MetaAST and the other languages.
  scheduled meta_from_source(
              source :: text(),
              ast :: Macro.t(),
              quirks :: quirks(),
              settings :: tuple()
            ) :: meta()

  scheduled meta_from_quoted(ast :: Macro.t(), quirks :: quirks(), settings :: tuple()) :: meta()
  scheduled meta_to_quoted(tree :: meta(), for_source? :: boolean()) :: Macro.t()
  scheduled meta_validate(tree :: term()) :: {atom(), count(), keyword(count())}
  scheduled meta_equivalent(left :: meta(), right :: meta()) :: boolean()
  scheduled meta_hash(tree :: meta(), settings :: Settings.t()) :: <<_::256>>
  scheduled meta_mass(tree :: meta()) :: count()
  scheduled meta_similarity(left :: meta(), right :: meta(), settings :: Settings.t()) :: float()

  nif meta_from_language(language :: text(), source :: text(), settings :: tuple()) ::
        outcome(meta())

  nif meta_to_language(tree :: meta(), from :: text(), to :: text()) ::
        outcome(text() | Macro.t())

  nif grammar_parses(language :: text(), source :: text()) :: boolean()
  nif has_grammars() :: boolean()
  nif op_kinds() :: [tuple()]

  # Files.
  nif find_files(scope :: Files.scope()) ::
        {:ok, {[Files.file()], [Error.t()]}} | {:error, text()}

  nif find_beams(folder :: binary()) :: [{binary(), size :: count()}]
  nif real_path(path :: binary()) :: binary()
  nif read_file(path :: binary(), max_bytes :: count()) :: {:ok, binary()} | {:error, Error.t()}
  nif decode_text(bytes :: binary(), language :: text()) :: {:ok, text()} | {:error, Error.t()}
  nif check_utf8(bytes :: binary()) :: {:ok, text()} | {:error, Error.t()}

  # A workspace, and a batch of files on its way into one.
  nif open_workspace(
        options :: map(),
        languages :: [{text(), [text()]}],
        scope :: Files.scope(),
        cache :: {binary(), binary()} | nil
      ) :: {:ok, {workspace :: reference(), batch :: reference()}} | {:error, text()}

  nif batch_of_disk(workspace :: reference(), scope :: Files.scope()) :: reference()

  nif names_in_workspace(workspace :: reference(), paths :: [binary()]) :: [text() | nil]
  nif blob_ids(workspace :: reference(), batch :: reference()) :: [{text(), text()}]
  nif batch_of_base(workspace :: reference(), edits :: [{text(), binary() | nil}]) :: reference()
  nif batch_of_edits(workspace :: reference(), edits :: [{text(), binary() | nil}]) :: reference()
  nif advance_batch(batch :: reference()) :: {count(), count(), [{count(), [text()]}]}

  nif supply_batch(
        batch :: reference(),
        number :: count(),
        source :: text(),
        ast :: scanned(),
        quirks :: quirks()
      ) :: parsed(count())

  nif skip_in_batch(batch :: reference(), number :: count(), text :: text(), error :: map()) ::
        count()

  nif resume_in_batch(batch :: reference(), number :: count()) :: [text()]

  nif apply_batch(
        workspace :: reference(),
        batch :: reference(),
        gate ::
          {text() | nil, root :: binary(), base :: reference() | nil, only_drift? :: boolean()}
          | nil,
        changes? :: boolean()
      ) :: {:ok, Homolog.Workspace.Changes.t() | nil} | {:error, text()}

  nif report_workspace(workspace :: reference(), shown :: count() | nil) ::
        {Report.t(), Report.types(), planner :: reference()}

  nif find_drift(workspace :: reference()) :: [
        {Homolog.Clones.Drift.t(), [{text(), text(), text()}]}
      ]

  nif track_copies(workspace :: reference()) :: reference()

  nif rewind_commit(workspace :: reference(), tracks :: reference(), batch :: reference()) ::
        {[map()], map()}

  nif count_files(workspace :: reference()) :: {count(), [Error.t()]}

  nif make_baseline(
        workspace :: reference(),
        old :: text() | nil,
        root :: binary(),
        only :: text() | nil
      ) ::
        {:ok | :error, text()}

  nif utf16_columns(workspace :: reference(), ids :: [text()]) :: [pairs()]

  nif explain_worth(workspace :: reference(), id :: text()) :: map()

  nif explain_places(
        workspace :: reference(),
        left :: {text(), count()},
        right :: {text(), count()}
      ) :: map()

  # Suggestions and fixes.
  nif advise(planner :: reference(), ids :: [text()]) ::
        {:advice, [{Suggestion.t() | nil, atom()}]} | need()

  nif start_fixing(workspace :: reference(), orders :: map()) :: reference()

  nif plan_round(
        planner :: reference(),
        workspace :: reference(),
        only :: text() | nil,
        home :: {text(), text(), text()} | nil
      ) ::
        {:fixed, [{Clone.t(), Suggestion.t(), tuple(), [{text(), binary(), text(), text()}]}]}
        | {:left, [{Clone.t(), atom()}]}
        | need()

  nif supply_tree(planner :: reference(), source :: text(), ast :: scanned(), quirks :: quirks()) ::
        outcome(count())

  nif supply_layouts(planner :: reference(), layouts :: [{snippet(), text()}]) :: count()

  # Facts and formats.
  nif clause_facts(
        clauses :: term(),
        heads :: [tuple()],
        source :: text() | nil,
        erlang? :: boolean()
      ) :: outcome([tuple()])

  nif count_atoms(encoded :: binary()) :: count() | nil
  nif encode_toon(value :: term()) :: text()
  nif encode_json(value :: term()) :: text()
  nif encode_compact_json(value :: term()) :: text()
  nif decode_json(json :: binary()) :: {:ok, term()} | :invalid
  nif version_mark() :: text()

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

  # If this failed, the VM would drop the module, and a caller would only be told that it is undefined.
  defp load do
    with folder when is_list(folder) <- :code.priv_dir(:homolog),
         :ok <- :erlang.load_nif(:filename.join(folder, ~c"native/homolog_nif"), 0) do
      :ok
    else
      {:error, cause} -> :persistent_term.put(__MODULE__, cause)
    end
  end

  defp not_loaded do
    cause = with {_kind, text} <- :persistent_term.get(__MODULE__, :unknown), do: text

    RuntimeError.exception("""
    Homolog's Rust library could not be loaded: #{cause}
    An escript cannot hold a native library: make a release or a Mix task instead. \
    Anywhere else, run `mix deps.compile homolog --force`.\
    """)
  end
end
