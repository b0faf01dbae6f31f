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
    strip_metadata: 1,
    normalize_variables: 1
  ]

  @direct []

  @doc "Calls a scheduled NIF, on a dirty scheduler if need be. Raises `ArgumentError`."
  @spec call(atom(), [term()]) :: term()
  def call(name, arguments) do
    case attempt(name, arguments) do
      {:ok, result} -> result
      {:error, problem} -> raise ArgumentError, Problem.message(problem)
    end
  end

  for {name, arity} <- @scheduled do
    arguments = Macro.generate_arguments(arity, __MODULE__)

    defp attempt(unquote(name), unquote(arguments)) do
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

  defp load do
    :homolog |> :code.priv_dir() |> :filename.join(~c"native/homolog_nif") |> :erlang.load_nif(0)
  end
end
