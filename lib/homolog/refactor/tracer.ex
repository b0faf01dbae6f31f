defmodule Homolog.Refactor.Tracer do
  @moduledoc false
  # Runs in the VM that compiles the user's project, and writes down what the compiler sees. It must
  # call no other module of Homolog, since Mix may take them off the code path.

  @typedoc "A name that a module calls: its module, name and arity, and whether it is a macro's and imported."
  @type call :: {module(), atom(), arity(), boolean(), boolean()}

  @typedoc "`:definitions` is a compressed term, since few of them are ever looked at."
  @type traced :: %{
          module: module(),
          file: Path.t(),
          calls: [call()],
          imports: [module()],
          aliases: [{module(), module()}],
          outline: [{atom(), arity(), kind :: atom(), clauses :: non_neg_integer()}],
          definitions: binary()
        }

  @doc "Starts to listen. When the VM exits, `path` gets `{[traced], [call]}`: modules, and what they can import."
  @spec start(Path.t()) :: :ok
  def start(path) do
    {:ok, _owner} =
      Agent.start(fn -> :ets.new(__MODULE__, [:named_table, :public, :ordered_set]) end)

    System.at_exit(fn _status -> File.write!(path, :erlang.term_to_binary(gathered())) end)
  end

  @doc "The callback of a compilation tracer."
  @spec trace(tuple() | atom(), Macro.Env.t()) :: :ok
  def trace({:imported_function, _meta, module, name, arity}, env),
    do: note(env, :call, {module, name, arity, false, true})

  def trace({:imported_macro, _meta, module, name, arity}, env),
    do: note(env, :call, {module, name, arity, true, true})

  def trace({:remote_macro, _meta, module, name, arity}, env),
    do: note(env, :call, {module, name, arity, true, false})

  def trace({:import, _meta, module, _options}, env), do: note(env, :import, module)
  def trace({:alias_expansion, _meta, short, module}, env), do: note(env, :alias, {short, module})

  def trace({:on_module, _bytecode, _ignored}, %{module: module} = env) do
    definitions =
      for function <- Module.definitions_in(module),
          {:v1, kind, _meta, clauses} <- [Module.get_definition(module, function)],
          into: %{},
          do: {function, {kind, clauses}}

    outline =
      for {{name, arity}, {kind, clauses}} <- definitions,
          do: {name, arity, kind, length(clauses)}

    packed = :erlang.term_to_binary(definitions, compressed: 1)
    :ets.insert(__MODULE__, {{module, :module, nil}, {env.file, outline, packed}})
    :ok
  end

  def trace(_event, _env), do: :ok

  defp note(env, kind, fact) do
    :ets.insert(__MODULE__, {{env.module, kind, fact}, nil})
    :ok
  end

  defp gathered do
    modules =
      for [module, {file, outline, packed}] <-
            :ets.match(__MODULE__, {{:"$1", :module, nil}, :"$2"}) do
        [calls, imports, aliases] =
          for kind <- [:call, :import, :alias],
              do: Enum.concat(:ets.match(__MODULE__, {{module, kind, :"$1"}, :_}))

        %{
          module: module,
          file: file,
          calls: calls,
          imports: imports,
          aliases: aliases,
          outline: outline,
          definitions: packed
        }
      end

    {modules, modules |> Enum.flat_map(& &1.imports) |> Enum.uniq() |> Enum.flat_map(&exports/1)}
  end

  defp exports(module) do
    for {kind, macro?} <- [functions: false, macros: true],
        Code.ensure_loaded?(module) and function_exported?(module, :__info__, 1),
        {name, arity} <- module.__info__(kind),
        do: {module, name, arity, macro?, true}
  end
end
