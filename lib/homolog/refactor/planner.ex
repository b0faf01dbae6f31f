defmodule Homolog.Refactor.Planner do
  @moduledoc false
  # Runs Rust's planning of fixes, and parses or formats for it when it asks.

  alias Homolog.Clones.{Clone, Config, Refusal, Report}
  alias Homolog.{Native, Parallel}
  alias Homolog.Refactor.{Build, Home, Style}
  alias Homolog.Source.Parser

  @enforce_keys [:planning]
  defstruct [:planning, styles: %{}]

  @type t :: %__MODULE__{planning: reference(), styles: Style.known()}

  @type edit :: {name :: String.t(), Path.t(), old :: String.t(), new :: String.t()}

  @typedoc """
  The function that a fix has the copies call; the functions that it removes in favour of that one,
  each as its module and its name; the modules whose templates it edits; and the functions in which
  it cuts an Ecto query in two.
  """
  @type claim :: %{
          module: String.t() | nil,
          name: String.t(),
          arity: arity(),
          retired: [{String.t(), String.t()}],
          rendering: [String.t()],
          querying: [{String.t(), String.t()}]
        }

  @typedoc "One fix. Its clone has the suggestion."
  @type step :: %{clone: Clone.t(), claim: claim(), edits: [edit()]}

  @doc """
  A planner for `round/4`. Takes `:name`, that of the new function; `:build`, the project's last
  compilation; and `:withdrawn`, the ids of clones to leave alone.
  """
  @spec for_fixing(reference(), Home.t() | nil, keyword()) :: t()
  def for_fixing(workspace, home, options \\ []) do
    orders = %{
      compilation: Build.facts(options[:build]),
      name: options[:name],
      withdrawn: options[:withdrawn] || [],
      apart: if(home, do: home.apart, else: []),
      unseen: if(home, do: home.unseen, else: [])
    }

    %__MODULE__{planning: Native.start_fixing(workspace, orders)}
  end

  @doc "Adds suggestions and refusals to some clones of the planner's report, unless `config` declines."
  @spec advise(t(), Report.t(), Config.t()) :: Report.t()
  def advise(_planner, report, %{suggest: false}), do: report

  def advise(planner, report, _config) do
    ids = for clone <- report.clones ++ report.notices, it <- [clone | clone.parts], do: it.id
    {{:advice, advice}, _planner} = ask(planner, &Native.advise(&1, ids))
    by_id = Map.new(Enum.zip(ids, advice))

    %{
      report
      | clones: add_advice(report.clones, by_id),
        notices: add_advice(report.notices, by_id)
    }
  end

  defp add_advice(clones, by_id) do
    for clone <- clones do
      {suggestion, reason} = by_id[clone.id]
      parts = add_advice(clone.parts, by_id)
      %{clone | suggestion: suggestion, refusal: reason && Refusal.new(reason), parts: parts}
    end
  end

  @doc """
  One round of verified fixes, or else the clones that are left. Changes no workspace. `only` is a
  clone's whole id. Raises `ArgumentError` on a broken `.formatter.exs`.
  """
  @spec round(t(), reference(), String.t() | nil, Home.t() | nil) ::
          {{:fixed, [step()]} | {:left, [Clone.t()]}, t()}
  def round(planner, workspace, only, home) do
    home = home && {home.module, home.draft.name, home.draft.text}

    case ask(planner, &Native.plan_round(&1, workspace, only, home)) do
      {{:fixed, fixed}, planner} ->
        {{:fixed, Enum.map(fixed, &step/1)}, planner}

      {{:left, left}, planner} ->
        {{:left, for({clone, it} <- left, do: %{clone | refusal: Refusal.new(it)})}, planner}
    end
  end

  defp step({clone, suggestion, {module, name, arity, retired, rendering, querying}, edits}) do
    claim = %{
      module: module,
      name: name,
      arity: arity,
      retired: retired,
      rendering: rendering,
      querying: querying
    }

    %{clone: %{clone | suggestion: suggestion}, claim: claim, edits: edits}
  end

  defp ask(%{planning: planning} = planner, question) do
    case question.(planning) do
      {:trees, texts} ->
        Parallel.each(texts, &byte_size/1, &supply_tree(planning, &1))
        ask(planner, question)

      {:layouts, snippets} ->
        styles = Style.learn(planner.styles, Enum.map(snippets, &elem(&1, 0)))
        jobs = for {file, _, code} = it <- snippets, do: {{it, styles[file]}, byte_size(code)}

        _count =
          Native.supply_layouts(planning, jobs |> Parallel.stream(&lay_out/1) |> Enum.to_list())

        ask(%{planner | styles: styles}, question)

      answer ->
        {answer, planner}
    end
  end

  defp supply_tree(planning, text) do
    ast = with {:ok, ast} <- Parser.for_scan(text), do: ast, else: (_failure -> nil)
    Native.supply_tree(planning, text, ast, Parser.quirks())
  end

  defp lay_out({{_file, margin, code} = snippet, options}),
    do: {snippet, Style.format(code, options, margin)}
end
