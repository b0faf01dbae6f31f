defmodule Homolog.Credo do
  @explanation """
  Code that is written twice must be read, tested and fixed twice, and its copies drift apart.

  This check reports each copy with the places of the others, also where names or values
  differ, or a copy was edited. Move the shared part into one function, or run
  `mix clones.explain FILE:LINE FILE:LINE` to see the copies side by side.
  """

  @moduledoc """
  `mix clones` as a Credo check, and as a plugin.

  #{@explanation}
  In `.credo.exs`, the plugin takes the place of `Credo.Check.Design.DuplicatedCode` and leaves
  the other checks as they are:

      %{configs: [%{name: "default", plugins: [{Homolog.Credo, []}]}]}

  Or list `{Homolog.Credo, []}` among the checks. Either way, the parameters are Credo's general
  ones and those of `Homolog.Clones.analyze/2`, which are laid over `.homolog.exs`.

  The code is compared with all the files that `mix clones` scans, and the issues are those in
  the files that Credo looks at. If it looks at none of them, its own files are compared.

  Credo is no dependency of Homolog. The functions here are the callbacks that it calls.
  """

  alias Homolog.Clones.{Config, ExDNA, Finding, Schema}
  alias Homolog.{Files, Parallel, Paths, Terminal, Workspace}

  @params Schema.options()
          |> Keyword.drop([:format, :output, :top, :color, :max_clones, :strict, :fail_on_drift])

  @doc "Makes this module a plugin."
  @spec init(struct()) :: struct()
  def init(exec), do: credo(Plugin, :append_task, [exec, :resolve_config, __MODULE__])

  @doc "The plugin's step, which changes the checks once Credo has read its config."
  @spec call(struct(), keyword()) :: struct()
  def call(%{checks: %{enabled: checks}} = exec, _options) do
    params = exec.plugins[__MODULE__] || []

    own =
      with {_check, given} when is_list(given) <-
             List.keyfind(checks, __MODULE__, 0, {__MODULE__, []}),
           do: {__MODULE__, Keyword.merge(params, given)}

    others =
      Enum.reject(checks, &(elem(&1, 0) in [__MODULE__, Credo.Check.Design.DuplicatedCode]))

    put_in(exec.checks.enabled, others ++ [own])
  end

  @doc "Adds one issue for each copy in `source_files`."
  @spec run_on_all_source_files(struct(), [struct()], keyword()) :: :ok
  def run_on_all_source_files(exec, source_files, params \\ []) do
    credo(Execution.ExecutionIssues, :append, [
      exec,
      issues(source_files, params, working_dir(exec))
    ])

    :ok
  end

  @doc "The issues of one file."
  @spec run(struct(), keyword()) :: [struct()]
  def run(source_file, params), do: issues([source_file], params, Paths.working_folder())

  # `--working-dir` sets this, and so does `mix credo diff` for its checkout of the earlier code.
  defp working_dir(%{cli_options: %{switches: %{working_dir: folder}}}), do: Paths.expand(folder)
  defp working_dir(_exec), do: Paths.working_folder()

  defp issues([], _params, _folder), do: []

  defp issues(source_files, params, folder) do
    config =
      Config.load!(
        [],
        for({key, _} = param <- params, Schema.resolve(key) in param_names(), do: param),
        folder: folder
      )

    elsewhere? = config.paths == [] and folder != Paths.working_folder()

    config =
      if elsewhere?, do: %{config | paths: Files.usual_paths(folder), cache: false}, else: config

    # `mix credo diff` knows an issue by its message, so that names no line and no checkout.
    name = fn at, _number ->
      owner = Enum.join(Enum.reject([at.module, at.function], &is_nil/1), ".")
      Terminal.inert(String.trim("#{Path.relative_to(Paths.expand(at.file), folder)} #{owner}"))
    end

    by_name = Map.new(source_files, &{Paths.shown(Paths.expand(&1.filename)), &1})
    report = Parallel.apart(fn -> report(by_name, config) end)

    for %{fragment: at} = finding <- Finding.all(report), source_file = by_name[at.file] do
      format_issue(credo(IssueMeta, :for, [source_file, params]),
        message: Finding.message(finding, name),
        line_no: at.line,
        column: at.column,
        trigger: at.source |> String.split("\n", parts: 2) |> hd(),
        severity: length(finding.clone.fragments) - 1
      )
    end
  end

  # Credo's own trees have no positions for literals, so its texts are used. Those that equal the
  # disk are not parsed again.
  defp report(by_name, config) do
    {files, _unlisted} = Files.find(Files.scope(config.paths, config.ignore))
    in_project? = Enum.any?(files, fn {{_path, name}, _size} -> is_map_key(by_name, name) end)
    config = if in_project?, do: config, else: %{config | paths: Map.keys(by_name), cache: false}
    workspace = Workspace.load(config)
    texts = for {name, file} <- by_name, do: {name, credo(SourceFile, :source, [file])}
    _changes = Workspace.edit(workspace, texts)
    workspace |> Workspace.gate() |> Workspace.snapshot() |> elem(0)
  end

  @doc "Builds an issue."
  @spec format_issue(term(), keyword()) :: struct()
  def format_issue(issue_meta, options),
    do: credo(Check, :format_issue, [issue_meta, options, __MODULE__])

  @doc "The same as that of the check that it replaces."
  @spec base_priority() :: :higher
  def base_priority, do: :higher

  @doc "The category of its issues."
  @spec category() :: :design
  def category, do: :design

  @doc "The exit status that its issues give."
  @spec exit_status() :: non_neg_integer()
  def exit_status, do: credo(Check, :to_exit_status, [category()])

  @doc "The text of `mix credo explain`."
  @spec explanations() :: keyword()
  def explanations,
    do: [
      check: @explanation,
      params: for({key, {_type, _default, text}} <- @params, do: {key, text})
    ]

  @doc "The first part of that."
  @spec explanation() :: String.t()
  def explanation, do: @explanation

  @doc "The defaults, which `.homolog.exs` may change."
  @spec param_defaults() :: keyword()
  def param_defaults, do: for({key, {_type, default, _text}} <- @params, do: {key, default})

  @doc "The parameters besides Credo's general ones."
  @spec param_names() :: [atom()]
  def param_names, do: [:config | Keyword.keys(@params)] ++ Schema.aliases() ++ ExDNA.keys()

  @doc "The name of the check in reports."
  @spec id() :: String.t()
  def id, do: inspect(__MODULE__)

  @doc "Where the check is documented."
  @spec docs_uri() :: String.t()
  def docs_uri, do: "https://hexdocs.pm/homolog/Homolog.Credo.html"

  @doc "The versions of Elixir that it runs under."
  @spec elixir_version() :: String.t()
  def elixir_version, do: ">= 1.14.0"

  @doc "It needs all files at once."
  @spec run_on_all?() :: true
  def run_on_all?, do: true

  @doc "It has no tags."
  @spec tags() :: []
  def tags, do: []

  defp credo(module, function, arguments),
    do: apply(Module.concat(Credo, module), function, arguments)
end
