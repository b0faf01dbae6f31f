defmodule Homolog.Meta.TranslationTest do
  use ExUnit.Case, async: true

  alias Homolog.{Error, Languages}
  alias Homolog.Meta.Builder
  alias Homolog.Test.Interpreters

  @calls [
    {:add, [2, 3], 5},
    {:factorial, [10], 3_628_800},
    {:fibonacci, [0], 0},
    {:fibonacci, [20], 6765},
    {:gcd, [84, 36], 12},
    {:sign, [-2], "negative"},
    {:sign, [0], "zero"},
    {:sign, [9], "positive"},
    {:floored, [7, 2], [3, 1]},
    {:floored, [-7, 2], [-4, 1]},
    {:floored, [7, -2], [-4, -1]},
    {:mean, [[1, 2, 3, 4]], 2.5},
    {:even_squares, [[1, 2, -3, -4]], [4, 16]},
    {:digits, [[4, 0, 7]], 407},
    {:is_prime, [0], false},
    {:is_prime, [2], true},
    {:is_prime, [91], false},
    {:is_prime, [97], true},
    {:collatz, [27], 111},
    {:running, [[3, -1, 4, 5]], [3, 7, 12]},
    {:greet, ["Ada", 2], "Hello, Ada x3"},
    {:weekday, [6], "rest"},
    {:weekday, [3], "work"},
    {:weekday, [9], "none"},
    {:twice, [4, 1], 9},
    {:price, ["cake"], 5},
    {:price, ["soup"], 0},
    {:pairs, [3], [2, 3, 6]}
  ]

  defp translate(source, from, to),
    do: source |> Builder.from_source!(from) |> Builder.to_source(language: to)

  defp assert_results(source, language, calls, folder) do
    results =
      Interpreters.run(
        source,
        language,
        for({name, given, _} <- calls, do: {name, given}),
        folder
      )

    expected = for {name, given, value} <- calls, do: {name, given, Interpreters.literal(value)}
    found = for {{name, given, _}, value} <- Enum.zip(calls, results), do: {name, given, value}
    assert found == expected, "#{inspect(found -- expected)} in #{language}:\n#{source}"
  end

  for from <- Languages.all(), to <- Languages.all() do
    @tag :interpreters
    @tag :tmp_dir
    test "the functions in #{from} give the same results in #{to}", %{tmp_dir: folder} do
      [extension | _] = Languages.extensions([unquote(from)])
      document = Builder.from_file!("test/fixtures/ports/sample#{extension}", lower: true)

      # Haskell has a `gcd` of its own.
      rename = &if(&1 == :gcd and document.language == :haskell, do: :divisor, else: &1)
      calls = for {name, given, value} <- @calls, do: {rename.(name), given, value}
      source = Builder.to_source!(document, language: unquote(to))
      assert_results(source, unquote(to), calls, folder)
    end
  end

  @imperative [
    python: """
    class Account:
        def __init__(self, balance):
            self.balance = balance

        @property
        def doubled(self):
            return self.balance * 2

        def deposit(self, amount=1):
            if amount < 0:
                raise ValueError("negative")
            self.balance += amount
            return self

    def run(*amounts):
        account = Account(10)
        for amount in amounts:
            try:
                account.deposit(amount)
            except Exception:
                account.deposit()
        return [account.balance, account.doubled]
    """,
    ruby: """
    class Account
      attr_reader :balance

      def initialize(balance)
        @balance = balance
      end

      def doubled = balance * 2

      def deposit(amount = 1)
        raise ArgumentError, "negative" if amount < 0
        @balance += amount
        self
      end
    end

    def run(*amounts)
      account = Account.new(10)
      amounts.each do |amount|
        account.deposit(amount)
      rescue
        account.deposit
      end
      [account.balance, account.doubled]
    end
    """,
    javascript: """
    class Account {
      constructor(balance) { this.balance = balance; }
      get doubled() { return this.balance * 2; }
      deposit(amount = 1) {
        if (amount < 0) throw new RangeError("negative");
        this.balance += amount;
        return this;
      }
    }

    export function run(...amounts) {
      const account = new Account(10);
      for (const amount of amounts) {
        try { account.deposit(amount); } catch { account.deposit(); }
      }
      return [account.balance, account.doubled];
    }
    """
  ]

  for {from, source} <- @imperative, {to, _} <- @imperative, from != to do
    @tag :interpreters
    @tag :tmp_dir
    test "a class in #{from} behaves alike in #{to}", %{tmp_dir: folder} do
      assert {:ok, source} = translate(unquote(source), unquote(from), unquote(to))
      assert_results(source, unquote(to), [{:run, [5, -3], [16, 32]}], folder)
    end
  end

  # Each has a function `f` of one number.
  @pitfalls [
    {:elixir, "def f(x) do\n y = 1\n if x > 0, do: (y = 2; y), else: 0\n y\nend", 5, 1},
    {:elixir, "def f(x), do: [div(x, 2), rem(x, 2)]", -7, [-3, -1]},
    {:elixir, "def f(x) do\n g = fn -> x end\n x = x + 1\n [g.(), x]\nend", 1, [1, 2]},
    {:elixir, "def f(x), do: 1 + (case {x, x} do {a, a} -> a; _ -> 0 end)", 4, 5},
    {:javascript, "function f(x) { let y = 1; if (x > 0) { let y = 2; x += y; } return x + y; }",
     1, 4},
    {:javascript, "function f(x) { return x % 3 + 2 ** x * 0; }", 4, 1},
    {:python, "def f(end):\n len = max(end, 2)\n return sum([len, end])", 1, 3},
    {:python, "def g(n):\n return n - 9\ndef f(x):\n return g(x) % g(x + 5)", 7, 1},
    {:python, "def max(a, b):\n return a\ndef f(x):\n return max(x, 9)", 1, 1},
    {:python, "LIMIT = 3\ndef f(x):\n return min(x, LIMIT)", 7, 3},
    {:python,
     "def f(n):\n for a in range(n):\n  for b in range(n):\n   if a * b == 6:\n    return a\n return -1",
     5, 2},
    {:python,
     "def f(x):\n try:\n  y = 10 // x\n  if y > 1:\n   raise ValueError('big')\n except Exception:\n  y = 0\n return y",
     2, 0},
    {:ruby, "def f(x) = [1, 2, 3].map { |n| if n > x then m = n * 2; m else 0 end }", 1,
     [0, 4, 6]},
    {:ruby, "def f(x)\n  t = 0\n  x.times { |i| t += i }\n  t\nend", 4, 6},
    {:erlang, "f(X) -> #{"#"}{k := V} = #{"#"}{k => X}, [H | _] = [V, 2], H.", 8, 8},
    {:haskell, "f x = a where\n  a = b * 2\n  b = x + 1", 1, 4}
  ]

  for to <- Languages.all() do
    @tag :interpreters
    @tag :tmp_dir
    test "code whose meaning is easily lost keeps it in #{to}", %{tmp_dir: folder} do
      refused =
        for {from, source, argument, value} <- @pitfalls, from != unquote(to), reduce: [] do
          refused ->
            case translate(source, from, unquote(to)) do
              {:ok, code} ->
                assert_results(code, unquote(to), [{:f, [argument], value}], folder) && refused

              {:error, error} ->
                [hd(String.split(error.message, ", at ")) | refused]
            end
        end

      expected = [
        "Haskell has no patterns for maps",
        "Haskell has no `try` outside IO",
        "Haskell has no statement that is run for its effect"
      ]

      assert refused == Keyword.get([haskell: expected], unquote(to), [])
    end
  end

  for to <- [:ruby, :javascript, :erlang, :elixir] do
    @tag :interpreters
    @tag :tmp_dir
    test "what Python takes for false is false in #{to}", %{tmp_dir: folder} do
      {:ok, source} = translate("def f(x):\n  return 1 if x else 2", :python, unquote(to))
      calls = [{:f, [0], 2}, {:f, [""], 2}, {:f, [[]], 2}, {:f, [false], 2}, {:f, [[0]], 1}]
      assert_results(source, unquote(to), calls, folder)
    end
  end

  test "writes each language as its users would" do
    source = "def total(xs):\n    t = 0\n    for x in xs:\n        t += x\n    return t"

    assert translate(source, :python, :javascript) ==
             {:ok,
              "function total(xs) {\n  let t = 0;\n  for (const x of xs) {\n    t += x;\n  }\n  return t;\n}"}

    assert translate(source, :python, :ruby) ==
             {:ok, "def total(xs)\n  t = 0\n  xs.each do |x|\n    t += x\n  end\n  t\nend"}

    assert translate(source, :python, :erlang) ==
             {:ok, "total(Xs) ->\n    T = 0,\n    lists:foldl(fun(X, T2) -> T2 + X end, T, Xs)."}

    for from <- Languages.all() -- [:erlang],
        to <- Languages.all() -- [:erlang, :javascript],
        do: assert(translate("x + 5", from, to) == {:ok, "x + 5"})
  end

  test "what has no translation is an error that names the node and its place" do
    for {from, source, to, line, words} <- [
          {:python, "def f(p):\n  with p as q:\n    return q", :ruby, 2,
           ":language_specific (:with)"},
          {:elixir, "def f(a) do\n  a |> g()\nend", :python, 2, "lower: true"},
          {:python, "x = 1\nclass A:\n  pass", :erlang, 2, ":container"},
          {:ruby, "def f(a)\n  a&.b\nend", :python, 2, ":attribute_access"},
          {:python, "def f(xs):\n  xs.append(1)", :elixir, 2, "in place"},
          {:python, "def f(xs):\n  return zip(xs, xs)", :ruby, 2, "Python's zip"},
          {:python, "def f():\n  return None", :haskell, 2, "no null"},
          {:python, "def f(a,\n  b=1):\n  return a", :erlang, 2, "no such parameter"},
          {:python, "try:\n  f()\nexcept KeyError:\n  g()", :ruby, 3, ":match_arm"},
          {:javascript, "let n = 0;\nfunction f() { n += 1; }", :python, 2, "n changes"},
          {:haskell, "main = do\n  print 1", :python, 1, ":block"},
          {:erlang, "f() ->\n  receive X -> X end.", :elixir, 2, "(:receive)"}
        ] do
      assert {:error, %Error{reason: :untranslatable, line: ^line, path: [_ | _]} = error} =
               translate(source, from, to)

      assert error.message =~ words
    end
  end

  test "a function too large to translate is refused, and the largest that is not gets through" do
    nested = &"def f(x):\n  return #{String.duplicate("- ", &1)}x"
    assert {:ok, _} = translate(nested.(4900), :python, :ruby)
    assert {:error, %Error{message: "too large" <> _}} = translate(nested.(4999), :python, :ruby)

    branches = "def f(x):\n" <> String.duplicate("  if x:\n    if x > 1:\n      return 1\n", 40)
    assert {:error, %Error{message: message}} = translate(branches, :python, :erlang)
    assert message =~ "too many ways"
  end

  test "nested code that doubles at each level is refused, with a place" do
    for {from, frame, level} <- [
          {:javascript, "HOLE", "HOLE++"},
          {:javascript, "function f(x) { return HOLE; }",
           "y => { for (let i = 0; i < 3; i += (HOLE)) { if (i) continue; y += i; } return y; }"},
          {:ruby, "def f(x)\nHOLE\nend", "case x\nwhen 1, 2 then HOLE\nelse 2\nend"},
          {:ruby, "def f(x)\nHOLE\nend", "case x\nin [y] | 1 then HOLE\nend"}
        ],
        to <- [:python, :erlang] do
      source = Enum.reduce(1..50, frame, fn _, it -> String.replace(it, "HOLE", level) end)

      assert {:error, %Error{line: line}} =
               translate(String.replace(source, "HOLE", "x"), from, to)

      assert is_integer(line)
    end
  end

  test "a long chain of branches is no such code" do
    arms = Enum.map_join(1..300, &"  elif x == #{&1}:\n    return x * #{&1} + 1\n")
    source = "def f(x):\n  if x == 0:\n    return 0\n#{arms}  return 1"
    assert {:ok, _} = translate(source, :python, :ruby)
  end
end
