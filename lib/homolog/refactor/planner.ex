defmodule Homolog.Refactor.Planner do
  @moduledoc false
  # Runs Rust's planning of fixes, and parses or formats for it when it asks.

  alias Homolog.Clones.{Clone, Config, Refusal, Report}
  alias Homolog.{Native, Parallel}
  alias Homolog.Refactor.Style
  alias Homolog.Source.Parser

  @enforce_keys [:planning]
  defstruct [:planning, styles: %{}]

  @type t :: %__MODULE__{planning: reference(), styles: Style.known()}

  @typedoc "The module for code from several modules, the name of its file, and that file's text."
  @type home :: {String.t(), String.t(), String.t()} | nil

  @type edit :: {name :: String.t(), Path.t(), old :: String.t(), new :: String.t()}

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
  @spec round(t(), reference(), String.t() | nil, home()) ::
          {{:fixed, [Clone.t()], [edit()]} | {:left, [Clone.t()]}, t()}
  def round(planner, workspace, only, home) do
    case ask(planner, &Native.plan_round(&1, workspace, only, home)) do
      {{:fixed, fixed, edits}, planner} ->
        {{:fixed, for({clone, it} <- fixed, do: %{clone | suggestion: it}), edits}, planner}

      {{:left, left}, planner} ->
        {{:left, for({clone, it} <- left, do: %{clone | refusal: Refusal.new(it)})}, planner}
    end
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
