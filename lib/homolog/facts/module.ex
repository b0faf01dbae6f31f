defmodule Homolog.Facts.Module do
  @moduledoc false
  # The facts of one BEAM file. Its clauses cross to Rust once for each source file.

  alias Homolog.{Error, Native, Paths}
  alias Homolog.Facts.{Beam, Erlang, Inputs, Typespecs}
  alias Homolog.Source.Reader

  @typedoc "`:metadata` may have `:line`, `:column`, and the `:context` and `:file` of a macro."
  @type clause :: %{
          name: atom(),
          kind: Homolog.Facts.kind(),
          metadata: keyword(),
          parameters: [Macro.t()],
          guards: [Macro.t()],
          body: Macro.t()
        }

  @doc "Whatever the file holds, an error names it."
  @spec read(Inputs.beam(), %{raw_specs: boolean()}) :: {:ok, map()} | {:error, Error.t()}
  def read({name, place}, options) do
    with {:ok, info} <- Beam.read(place),
         module = describe(info, place),
         {:ok, entries} <- measure(module) do
      {:ok,
       %{
         beam: name,
         name: inspect(module.name),
         clauses: keyed(entries),
         calls: Enum.flat_map(entries, &elem(&1, 1)),
         specs: Typespecs.specs(module.forms, options.raw_specs),
         types: Typespecs.types(module.forms, module.language),
         struct: module.struct
       }}
    else
      {:error, {reason, _, _}} when reason in [:not_ast, :improper_list] -> malformed(name)
      {:error, problem} -> {:error, %{Native.Problem.to_error(problem) | file: name}}
    end
  rescue
    # The debug info is any term that the file's writer chose.
    _error -> malformed(name)
  end

  defp malformed(name),
    do:
      {:error,
       %Error{
         reason: :corrupt,
         file: name,
         message: "its debug info is not what its compiler writes"
       }}

  defp describe({:elixir, info, forms}, _place) do
    clauses =
      for {{name, _arity}, kind, _metadata, clauses} <- info.definitions,
          {metadata, parameters, guards, body} <- clauses,
          do: %{
            name: name,
            kind: kind,
            metadata: metadata,
            parameters: parameters,
            guards: guards,
            body: body
          }

    file = Paths.shown(Map.get(info, :relative_file, info.file))

    %{
      name: info.module,
      language: :elixir,
      forms: forms,
      files: [{file, info.file, clauses}],
      struct: struct(info, file, clauses)
    }
  end

  defp describe({:erlang, forms, source}, place) do
    [name | _] = for {:attribute, _, :module, name} <- forms, do: name

    files =
      for {file, clauses} <- Erlang.clauses(forms),
          path = erlang_path(file, source, place),
          do: {Paths.shown(path), path, clauses}

    %{name: name, language: :erlang, forms: forms, files: files, struct: nil}
  end

  # Erlang records a path as the compiler was given it, and packages move.
  defp erlang_path(file, source, place) do
    recorded =
      if source && Path.basename(source) == Path.basename(file),
        do: source,
        else: Paths.expand(file)

    beside =
      for {:path, beam} <- [place],
          folder <- ~w(../src ../include .),
          do: Paths.expand("#{folder}/#{Path.basename(file)}", Path.dirname(beam))

    Enum.find([recorded | beside], recorded, &File.regular?/1)
  end

  defp struct(%{struct: fields, module: module}, file, clauses) when is_list(fields) do
    %{
      name:
        module
        |> Atom.to_string()
        |> String.split(".")
        |> List.last()
        |> Macro.underscore()
        |> String.to_atom(),
      module: inspect(module),
      fields: Map.new(fields, &{&1.field, &1[:default]}),
      file: file,
      line: Enum.find_value(clauses, 0, &(&1.name == :__struct__ && &1.metadata[:line]))
    }
  end

  defp struct(_info, _file, _clauses), do: nil

  defp measure(module) do
    Enum.reduce_while(module.files, {:ok, []}, fn file, {:ok, earlier} ->
      case measure(module, file) do
        {:ok, entries} -> {:cont, {:ok, earlier ++ entries}}
        error -> {:halt, error}
      end
    end)
  end

  defp measure(module, {file, path, clauses}) do
    clauses = Enum.sort_by(clauses, &{&1.metadata[:line] || 0, &1.name, length(&1.parameters)})

    trees =
      for clause <- clauses,
          do:
            {:def, [],
             [{:when, [], [{:clause, [], clause.parameters}, clause.guards]}, [do: clause.body]]}

    heads =
      for %{metadata: metadata} = clause <- clauses,
          do: {clause.name, metadata[:line] || 0, metadata[:column] || 0, metadata[:context]}

    source =
      with true <- File.regular?(path),
           {:ok, text} <- Reader.read(path),
           do: text,
           else: (_ -> nil)

    place = %{module: inspect(module.name), file: file, absolute: Paths.valid(path)}

    with {:ok, results} <- Native.clause_facts(trees, heads, source, module.language == :erlang),
         do: {:ok, Enum.zip_with(clauses, results, &entry(&1, &2, place))}
  end

  defp entry(
         %{metadata: metadata} = clause,
         {end_line, pattern, guard, source_sha, ast_sha, complexity, depth, calls},
         place
       ) do
    {name, arity, line} =
      {Atom.to_string(clause.name), length(clause.parameters), metadata[:line] || 0}

    # Under `location: :keep`, the lines inside the clause are those of the macro's file.
    {file, macro_line} =
      with {file, line} <- metadata[:file] || {place.file, nil},
           do: {if(line, do: Paths.shown(file), else: file), line}

    info = %{
      name: name,
      arity: arity,
      line: line,
      start_line: line,
      end_line: end_line,
      kind: clause.kind,
      guard: guard,
      pattern: pattern,
      source_file: place.file,
      source_file_absolute: place.absolute,
      source_sha: source_sha,
      ast_sha: ast_sha,
      generated_by: metadata[:context] && inspect(metadata[:context]),
      macro_source: macro_line && "#{file}:#{macro_line}",
      complexity: complexity,
      max_nesting_depth: depth
    }

    calls =
      for {line, module, function, callee_arity, arguments, capture?} <- calls do
        %{
          type: if(module, do: :remote, else: :local),
          capture: capture?,
          caller: %{
            module: place.module,
            function: name,
            arity: arity,
            kind: clause.kind,
            file: file,
            line: line
          },
          callee: %{
            module: module || place.module,
            function: function,
            arity: callee_arity,
            args: arguments
          }
        }
      end

    {info, calls}
  end

  defp keyed(entries) do
    {pairs, _counts} =
      Enum.map_reduce(entries, %{}, fn {info, _calls}, counts ->
        key = "#{info.name}/#{info.arity}:#{info.line}"
        count = Map.get(counts, key, 0) + 1
        {{if(count == 1, do: key, else: "#{key}:#{count}"), info}, Map.put(counts, key, count)}
      end)

    Map.new(pairs)
  end
end
