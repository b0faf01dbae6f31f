defmodule Homolog.Meta.ValidatorTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Nodes

  alias Homolog.Error
  alias Homolog.Meta.{AST, Builder, Traversal, Validator}

  doctest Validator

  @x var("x")
  @getter {:function_def, [name: "name", params: []], [{:variable, [scope: :instance], "@name"}]}

  # One of each type, with just the keys that it must have.
  @least [
    int(1),
    @x,
    arithmetic(:+, @x, @x),
    {:unary_op, [category: :boolean, operator: :not], [@x]},
    call("f"),
    {:conditional, [], [@x, @x, nil]},
    {:early_return, [], [@x]},
    {:block, [], []},
    {:list, [], []},
    {:map, [], []},
    {:pair, [], [@x, @x]},
    {:tuple, [], []},
    {:assignment, [], [@x, @x]},
    {:inline_match, [], [:_, @x]},
    {:range, [], [@x, @x]},
    {:string_interpolation, [], []},
    {:literal, [subtype: :bytes], [{:bin_segment, [], [@x]}]},
    {:comment, [], "a"},
    {:loop, [loop_type: :while], [@x, @x]},
    {:lambda, [params: []], []},
    {:collection_op, [op_type: :reduce], [@x, @x, @x]},
    {:pattern_match, [], [@x]},
    arm(:_, @x),
    {:exception_handling, [], [@x, [], nil]},
    {:async_operation, [op_type: :await], [@x]},
    {:comprehension, [], [@x]},
    {:generator, [], [@x, @x]},
    {:filter, [], [@x]},
    {:container, [container_type: :class, name: "A"], []},
    @getter,
    param("x"),
    {:attribute_access, [attribute: "a"], [@x]},
    {:augmented_assignment, [operator: :+], [@x, @x]},
    {:property, [name: "name"], [@getter, nil]},
    {:import, [source: "a", import_type: :import], []},
    {:type_annotation, [annotation_type: :hint], []},
    {:language_specific, [language: :python], %{name: "cache"}}
  ]

  @fixed ~w(binary_op unary_op conditional early_return pair assignment inline_match range loop collection_op exception_handling
            async_operation generator filter attribute_access augmented_assignment property import)a

  test "takes each of the 37 types" do
    assert %{layer: :native, counts: counts} = Validator.validate!({:block, [], @least})
    assert Enum.sort(Map.keys(counts)) == Enum.sort([:_ | Traversal.types()])
    assert length(Traversal.types()) == 37
  end

  test "refuses each without a key, with a key of the wrong type, or with the wrong children" do
    for {type, metadata, last} <- @least do
      for {key, _} <- metadata do
        refute AST.conforms?({type, Keyword.delete(metadata, key), last})
        refute AST.conforms?({type, Keyword.put(metadata, key, 1.5), last})
      end

      if type != :language_specific, do: refute(AST.conforms?({type, metadata, :nothing}))
      if is_list(last), do: refute(AST.conforms?({type, metadata, last ++ [1]}))
      if type in @fixed, do: refute(AST.conforms?({type, metadata, last ++ [@x]}))
    end
  end

  test "says where a node is out of place" do
    segment = {:bin_segment, [], [@x]}

    for {node, path, message} <- [
          {segment, [], "only in a :literal"},
          {{:list, [], [@x, segment]}, [1], "only in a :literal"},
          {{:literal, [subtype: :bytes], [{:bin_segment, [endianness: :middle], [@x]}]}, [0],
           "one of :big, :little, :native"},
          {{:map, [], [@x]}, [0], "expected a :pair"},
          {{:pattern_match, [], [@x, arm(:_, @x), @x]}, [2], "expected a :match_arm"},
          {{:comprehension, [], [@x, @x]}, [1], "a :generator or a :filter"},
          {{:exception_handling, [], [@x, [@x], nil]}, [1, 0], "expected a :match_arm"},
          {{:conditional, [], [@x, nil, nil]}, [1], "expected a node"},
          {{:lambda, [params: [param("a"), @x]], []}, [:params, 1], "expected a :param"},
          {{:range, [step: 2], [@x, @x]}, [:step], "expected a node"},
          {{:literal, [subtype: :float], 1}, [], "does not fit"},
          {{:variable, [line: "1"], "x"}, [], "whole number"},
          {{:function_call, [name: "f", op_kind: [domain: :x, operation: :y]], []}, [],
           "one of :db"},
          {{:language_specific, [language: :elixir], {:|>, [], [@x, {:tuple, [], [1]}]}}, [1, 0],
           "expected a node"}
        ] do
      assert {:error, %Error{reason: :nonconforming, path: ^path} = error} =
               Validator.validate(node)

      assert error.message =~ message
    end
  end

  test "answers for any term" do
    for term <- [
          nil,
          1,
          "a",
          [],
          [@x],
          %{},
          self(),
          {:unknown, [], []},
          {:list, [1], []},
          {:list, [], [@x | @x]},
          {:_, [], []}
        ] do
      refute AST.conforms?(term)
      assert {:error, %Error{}} = Builder.to_source(term)
    end

    huge = Enum.reduce(1..40, @x, fn _, node -> {:tuple, [], [node, node]} end)
    assert {:error, %Error{reason: :limit}} = Validator.validate(huge)
  end

  test "gives the layer" do
    assert Enum.map(
             ["x + 1", "fn -> 1 end", "use A", "a |> f()"],
             &Validator.validate!(tree(&1)).layer
           ) == [:core, :extended, :extended, :native]
  end
end
