defmodule Homolog.Compare.ScopesTest do
  use ExUnit.Case

  alias Homolog.Compare
  alias Homolog.Test.{CompilerScopes, Dialects}

  # Each name in order, with the number of its declaration, or with `?` if it is free.
  defp assert_binds(source, expected) do
    for ast <- Dialects.all(source) do
      results = Enum.to_list(Compare.compare(ast, ast))
      declared = for %Compare.MatchingDeclaration{} = found <- results, do: found.left_declaration

      shown =
        for %{left_declaration: declaration} <- results,
            do: "#{declaration.name}#{Enum.find_index(declared, &(&1 == declaration)) || "?"}"

      assert Enum.join(shown, " ") == expected
    end
  end

  describe "agrees with the compiler on" do
    for body <- [
          "x = x + 1; x = {x, y}; x",
          "{x, x, ^x} = {y, x, y}; x",
          "x = y = x; {x, y}",
          "^x = (x = y); x",
          "{x = 1, x, [y = x, y]}; {x, y}",
          "(x = 1) |> max(x); x",
          "(x = y) |> case do _ -> x end",
          "if x = y do y = x; y else y end; {x, y}",
          "unless x, do: (x = 1), else: x; x",
          "(x = 1) && (y = x); (y = 2) or (x = y); {x, y}",
          "case x = y do {y, ^y} when y > x -> y; x -> {x, y} end; {x, y}",
          "cond do x = y -> x; x -> y = x; y end; {x, y}",
          "fn x, x when x > y -> x; ^x, y -> {x, y} end; x",
          "with x <- x, y = x, {^x, y} when y <- y do {x, y} else y -> {x, y} end; {x, y}",
          "with _ <- (x = 1), do: x",
          "for x <- x, y = x, x <- (y = y), into: x, do: {x, y}; {x, y}",
          "for x when x > y <- x, reduce: x do y -> {x, y} end",
          "for <<y, x::size(y) <- x>>, do: {x, y}",
          "receive(after: (x -> y)); x",
          "receive do {^x, y} -> y after x -> y = x; y end; y",
          "try do x = 1; x rescue y in [A] -> {x, y}; x -> x catch x, y -> {x, y} else x -> x after y end; x",
          "<<x, y::size(x), z::binary-size(y)>> = x; {x, y, z}",
          "%x{a: y} = %{^x => z} = y; \"a\" <> z = z; {x, y, z}",
          "match?({x, ^y} when x > 1, x); x",
          "destructure([x, y], x); {x, y}",
          "&{&1, x = y, x}; &x.f/1; x",
          "var!(x) = y; x",
          "quote(do: (x = unquote(x); unquote_splicing([y]))); x"
        ] do
      test body do
        assert {count, []} = CompilerScopes.check_source("def f(x, y) do #{unquote(body)} end")
        assert count > 3
      end
    end

    test "a function's own rescue" do
      assert {7, []} =
               CompilerScopes.check_source(
                 "def f(x) when x do x = x; x rescue _ -> x after x end"
               )
    end

    test "every variable of some of Elixir's own modules, as their macros expanded" do
      for module <- [Enum, Kernel, String, Macro, URI, Task.Supervised] do
        results =
          for clause <- CompilerScopes.clauses(:code.which(module)),
              do: CompilerScopes.disagreements(clause)

        assert {module, Enum.flat_map(results, &elem(&1, 1))} == {module, []}
        assert results |> Enum.map(&elem(&1, 0)) |> Enum.sum() > 200
      end
    end
  end

  test "a default sees no parameter, and a function none of its module's variables" do
    assert_binds("x = 1; def f(x, y \\\\ x), do: {y, z}", "x0 f1 x2 y3 x? y3 z?")

    assert_binds(
      "x = 1; defmodule A do y = x; def f, do: {y, unquote(y)} end; y",
      "x0 y1 x0 f2 y? y1 y?"
    )
  end

  test "a quote has variables of its own, and unquote leads back out" do
    assert_binds("fn x -> quote(do: (x = unquote(x); x)) end", "x0 x1 x0 x1")
    assert_binds("fn x -> quote(do: def(f(x), do: {x, unquote(x)})) end", "x0 f1 x2 x2 x0")

    assert_binds(
      "fn x -> quote(bind_quoted: [x: x], do: def(f, do: unquote(x))) end",
      "x0 x1 x0 f2 x1"
    )

    assert_binds("fn x -> quote(do: x.unquote(x)(x)) end", "x0 x? x0 x?")
    assert_binds("quote(do: (var!(x) = 1; var!(x)))", "x? x?")
  end

  test "what one quote leaves free keeps its name in the others" do
    assert_binds("[quote(do: {x, y} = 1), quote(do: x)]", "x? y0 x?")
    assert_binds("def f(x), do: x; def g, do: quote(do: f(1))", "x0 x0 g1")
  end

  test "what binding/0 sees keeps its name" do
    assert_binds("fn x -> f(binding()); y = x; y end", "x? y0 x? y0")
  end

  test "functions are known by name and arity, within their module" do
    assert_binds(
      "def f(1), do: g(); def f(2), do: f(1, 2); defp g(), do: 1 |> f()",
      "f0 g1 f0 g1 f0"
    )

    assert_binds("def f(a \\\\ 1); [f(), &f/1, &f/2, __MODULE__.f(1), A.f(1)]", "f0 a1 f0 f0 f0")

    assert_binds(
      "@spec f(t) :: t when t: var; @compile {:inline, f: 1}; def f(_), do: @f(1)",
      "f0 f0 f0"
    )

    assert_binds("def f, do: 1; defmodule A do def g, do: f() end", "f0 g1")
    assert_binds("defdelegate f(a), to: A; defdelegate g(a), to: A, as: :f", "a0 g1 a2")
  end

  test "an unknown macro is a call, with clauses like those of case and for" do
    assert_binds("assert {x, _} = f(); lock x do y = x end; {x, y}", "x0 x0 y1 x0 x0 y?")

    assert_binds(
      "switch do x -> x end; each x <- xs, y <- x do y end; x",
      "x0 x0 x1 xs? y2 x1 y2 x?"
    )

    assert_binds("check all x <- a(), y <- x do {x, y} end", "x0 y1 x0 x0 y1")
  end

  test "match? takes no pattern where Kernel's is not imported" do
    assert_binds(
      "defmodule A do import Kernel, except: [match?: 2]; match?(x, 1) end; match?(x, 1)",
      "x? x0"
    )
  end

  test "the unquote that Elixir 1.20 expands a quote to is a plain call" do
    assert_binds("def f(x), do: :elixir_quote.unquote(x)", "f0 x1 x1")
    assert_binds("x = 1; def f(x), do: :lists.unquote(x)", "x0 f1 x2 x0")
  end

  test "hygiene keeps variables of one name apart" do
    for [one, other] <- [
          [Macro.var(:x, A), Macro.var(:x, B)],
          Enum.map(1..2, fn _ -> Macro.unique_var(:x, A) end)
        ] do
      ast = quote(do: fn unquote(one), unquote(other) -> unquote(one) end)
      assert {:ok, _} = Compare.isomorphism(ast, quote(do: fn a, b -> a end))
      assert {:error, _} = Compare.isomorphism(ast, quote(do: fn a, b -> b end))
    end
  end
end
