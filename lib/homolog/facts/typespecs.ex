defmodule Homolog.Facts.Typespecs do
  @moduledoc false
  # The records of a module's specs, callbacks and types.

  alias Homolog.Facts.{TypeAST, TypeText}

  @doc "In the order of their lines."
  @spec specs([tuple()], raw? :: boolean()) :: [Homolog.Facts.spec_record()]
  def specs(forms, raw?) do
    records =
      for {:attribute, anno, kind, {function, clauses}} when kind in [:spec, :callback] <- forms do
        # Erlang allows `-spec module:name(...)`.
        [arity, name | _module] = function |> Tuple.to_list() |> Enum.reverse()
        {name, hidden} = without_prefix(name)
        attribute = if kind == :callback and hidden == 1, do: :macrocallback, else: kind

        formatted =
          if raw?, do: clauses, else: Enum.map(clauses, &clause(&1, attribute, name, hidden))

        %{
          name: name,
          arity: arity - hidden,
          kind: kind,
          line: :erl_anno.line(anno),
          clauses: formatted
        }
      end

    Enum.sort_by(records, &{&1.line, &1.name, &1.arity, &1.kind})
  end

  # A macro is compiled under another name, and takes its caller first.
  defp without_prefix(name) do
    case Atom.to_string(name) do
      "MACRO-" <> macro -> {String.to_atom(macro), 1}
      _ -> {name, 0}
    end
  end

  defp clause({:type, _, :fun, _} = function, attribute, name, hidden),
    do: clause({:type, 0, :bounded_fun, [function, []]}, attribute, name, hidden)

  defp clause(
         {:type, _, :bounded_fun,
          [{:type, _, :fun, [{:type, _, :product, inputs}, result]}, constraints]},
         attribute,
         name,
         hidden
       ) do
    inputs = Enum.drop(inputs, hidden)
    {texts, result_text} = {Enum.map(inputs, &TypeText.text/1), TypeText.text(result)}

    %{
      inputs_string: texts,
      return_string: result_text,
      full:
        IO.iodata_to_binary([
          "@#{attribute} ",
          TypeText.head(name, inputs, texts),
          " :: ",
          result_text,
          TypeText.constraints([result | inputs], constraints)
        ]),
      inputs: Enum.map(inputs, &TypeAST.new/1),
      return: TypeAST.new(result)
    }
  end

  @doc "In the order of their lines. Elixir's `@typep` is left out."
  @spec types([tuple()], :elixir | :erlang) :: [Homolog.Facts.type_record()]
  def types(forms, language) do
    exported =
      for {:attribute, _, :export_type, types} <- forms,
          type <- types,
          into: MapSet.new(),
          do: type

    records =
      for {:attribute, anno, attribute, {name, type, variables}}
          when attribute in [:type, :opaque, :nominal] <- forms,
          language == :erlang or {name, length(variables)} in exported do
        kind = if attribute == :opaque, do: :opaque, else: :type

        head =
          TypeText.head(name, variables, Enum.map(variables, &TypeText.variable(elem(&1, 2))))

        %{
          name: name,
          kind: kind,
          params: Enum.map(variables, &elem(&1, 2)),
          line: :erl_anno.line(anno),
          definition: IO.iodata_to_binary(["@#{kind} ", head, " :: ", TypeText.text(type)]),
          ast: TypeAST.new(type)
        }
      end

    Enum.sort_by(records, &{&1.line, &1.name, &1.params})
  end
end
