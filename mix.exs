# A compiler has to exist before anything is compiled, so this one is loaded from source.
Code.require_file("mix/compile.homolog_nif.exs", __DIR__)

defmodule Homolog.MixProject do
  use Mix.Project

  def project do
    [
      app: :homolog,
      version: "0.1.0",
      elixir: "~> 1.14",
      description:
        "Finds duplicated Elixir code, and normalizes, hashes and compares quoted ASTs",
      compilers: [:homolog_nif | Mix.compilers()],
      elixirc_paths: elixirc_paths(Mix.env()),
      test_ignore_filters: [&String.starts_with?(&1, "test/fixtures/")],
      # Mix would drop the Credo that `ERL_LIBS` names for the tests.
      prune_code_paths: Mix.env() != :test,
      package: package(),
      deps: []
    ]
  end

  def application, do: []

  defp elixirc_paths(:test), do: ["lib", "test/support"]
  defp elixirc_paths(_env), do: ["lib"]

  defp package do
    [
      licenses: ["MIT"],
      links: %{},
      files: ~w(lib mix native priv/report docs mix.exs Cargo.toml Cargo.lock README.md LICENSE)
    ]
  end
end
