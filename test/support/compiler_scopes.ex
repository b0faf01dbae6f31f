defmodule Homolog.Test.CompilerScopes do
  @moduledoc "Asks Elixir's compiler which declaration each variable refers to, and compares."

  alias Homolog.Compare

  @doc """
  How many variables `ast` has, as the compiler expanded it, and those that Homolog binds otherwise.
  The compiler numbers each declaration in `:version`, which Homolog never reads.
  """
  def disagreements(ast, versions \\ & &1[:version]) do
    pairs =
      for %{left: {_, metadata, context} = variable, left_declaration: declared}
          when is_atom(context) <-
            Compare.compare(ast, ast),
          declared.kind != :function,
          version = versions.(metadata),
          do: {version, declared.kind == :variable && declared.place.index, variable}

    by_version = Enum.group_by(pairs, &elem(&1, 0), &elem(&1, 1))
    by_index = Enum.group_by(pairs, &elem(&1, 1), &elem(&1, 0))

    wrong =
      for {version, index, variable} <- pairs,
          index == false or hd(by_version[version]) != index or hd(by_index[index]) != version,
          do: variable

    {length(pairs), wrong}
  end

  @doc "The same for `source`, a function as it is written, with the versions that compiling it gives."
  def check_source(source) do
    ast = Code.string_to_quoted!(source, columns: true, emit_warnings: false, warnings: false)
    name = Module.concat(__MODULE__, "Case#{System.unique_integer([:positive])}")
    # Macros such as `if` drop no metadata, so a mark finds each variable again.
    {marked, _count} = Macro.prewalk(ast, 0, &mark/2)

    body =
      quote(
        do:
          (
            @compile :debug_info
            unquote(marked)
          )
      )

    {{:module, _, beam, _}, _warnings} =
      ExUnit.CaptureIO.with_io(:stderr, fn -> Module.create(name, body, file: "nofile") end)

    versions =
      for clause <- clauses(beam),
          {_, metadata, context} when is_atom(context) <- Macro.prewalker(clause),
          metadata[:mark] && metadata[:version],
          into: %{},
          do: {metadata[:mark], metadata[:version]}

    disagreements(marked, &versions[&1[:mark]])
  end

  @doc "Each clause of an Elixir module's BEAM file, as a `def`."
  def clauses(beam) do
    {:ok, {module, [debug_info: {:debug_info_v1, backend, data}]}} =
      :beam_lib.chunks(beam, [:debug_info])

    for {:ok, %{definitions: definitions}} <- [backend.debug_info(:elixir_v1, module, data, [])],
        {_name, _kind, _metadata, clauses} <- definitions,
        {_metadata, parameters, guards, body} <- clauses,
        do: {:def, [], [{:when, [], [{:clause, [], parameters}, guards]}, [do: body]]}
  end

  defp mark({name, metadata, nil}, count), do: {{name, [mark: count] ++ metadata, nil}, count + 1}
  defp mark(node, count), do: {node, count}
end
