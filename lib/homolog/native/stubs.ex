defmodule Homolog.Native.Stubs do
  @moduledoc false
  # Makes the stub of a NIF from its spec, so that the two cannot disagree.

  @doc "`nif name(argument :: type) :: result` defines the stub and its spec."
  @spec nif(Macro.t()) :: Macro.t()
  defmacro nif({:"::", _, [{name, _, arguments}, _result]} = spec) do
    ignored =
      for {:"::", _, [{argument, _, _}, _type]} <- arguments, do: Macro.var(:"_#{argument}", nil)

    quote do
      @spec unquote(spec)
      def unquote(name)(unquote_splicing(ignored)), do: :erlang.nif_error(not_loaded())
    end
  end

  @doc """
  The same for a NIF that gives up on large input, and has a twin on a dirty scheduler for that.
  The result is the value inside `{:ok, _}`. It also notes the NIF in `@scheduled`.
  """
  @spec scheduled(Macro.t()) :: Macro.t()
  defmacro scheduled({:"::", _, [{name, _, arguments}, value]}) do
    quote do
      @scheduled {unquote(name), unquote(length(arguments))}
      nif(
        unquote(name)(unquote_splicing(arguments)) ::
          outcome(unquote(value)) | {:error, :over_budget}
      )

      nif(unquote(:"#{name}_dirty")(unquote_splicing(arguments)) :: outcome(unquote(value)))
    end
  end
end
