defmodule HomologTest do
  use ExUnit.Case, async: true

  alias Homolog.Test.Dialects

  doctest Homolog

  @function ~S"""
  def label(%User{name: name, age: age} = user, ...) when is_binary(name) and age > -1 do
    tags = ~w(a b)a ++ [2.5, 18_446_744_073_709_551_616, @extra, ~r/é/u]
    !user.hidden && "#{name}\n" |> String.pad_leading(10) |> then(&{&1, tags})
  end
  """

  # Users store hashes. If one of these changes, the encoding needs a new version.
  @golden [
    {"x + 1", [], "d21218f60f3147d11e2b384e97682a9884c58cc0a5351346725cdf5f65917f59"},
    {@function, [], "face158a24e1f1131e39cf14fb8145ed458d1142d21aa93c7cf6d64d6a0d5093"},
    {@function, [literal_mode: :abstract, normalize_pipes: true],
     "89f281605f7ef2756e35fce53845ebac282dcf50ed560efd67d29f50a2dc0c02"},
    {@function, [normalize_variables: false],
     "a7ee8682697382d1fb3533cffcbe3bc7cce46be18241039de8aa36334cadf961"}
  ]

  test "hash/2 gives the pinned values in every dialect" do
    for {code, options, expected} <- @golden, ast <- Dialects.all(code) do
      assert Base.encode16(Homolog.hash(ast, options), case: :lower) == expected
    end
  end

  test "mass/1 counts the unwrapped tree" do
    masses = [
      {":a", 1},
      {"[]", 0},
      {"{1, x}", 3},
      {"f(a: 1)", 4},
      {"A.B.f(x)", 2},
      {"(not x)", 2}
    ]

    for {code, mass} <- masses, ast <- Dialects.all(code) do
      assert {code, Homolog.mass(ast)} == {code, mass}
    end
  end
end
