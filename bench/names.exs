# Prints the table of the names that `--fix` knows without a compiler, from the compiled libraries.
# With the versions that its first line names, the output equals the table.
#
#     ERL_LIBS=FOLDER elixir bench/names.exs | diff - native/homolog_core/src/refactor/names/exports.tsv
defmodule Bench.Names do
  @modules ~w(
    Kernel Bitwise Integer Logger Supervisor.Spec
    ExUnit.Assertions ExUnit.Callbacks ExUnit.Case ExUnit.DocTest
    Ecto Ecto.Changeset Ecto.Query Ecto.Query.API Ecto.Query.WindowAPI Ecto.Schema
    Gettext.Macros
    Phoenix.Channel Phoenix.Component Phoenix.Controller Phoenix.Controller.Pipeline
    Phoenix.HTML Phoenix.HTML.Form Phoenix.LiveView Phoenix.LiveView.Controller
    Phoenix.LiveView.Helpers Phoenix.Socket Phoenix.Template Phoenix.VerifiedRoutes Phoenix.View
    PhoenixHTMLHelpers.Form PhoenixHTMLHelpers.Format PhoenixHTMLHelpers.Link PhoenixHTMLHelpers.Tag
    Plug.Builder Plug.Conn Plug.Router
  )
  @applications ~w(elixir ecto gettext phoenix phoenix_html phoenix_live_view phoenix_view plug)a

  def run do
    IO.puts("# Made by bench/names.exs from " <> Enum.map_join(@applications, ", ", &version/1))

    for name <- @modules,
        kind <- [:functions, :macros],
        words <- name |> List.wrap() |> Module.concat() |> words(kind) |> Enum.chunk_every(6),
        do: IO.puts("#{name}\t#{kind} #{Enum.join(words, " ")}")
  end

  defp version(application) do
    Application.load(application)
    "#{application} #{Application.spec(application, :vsn)}"
  end

  # An import leaves out the names that start with an underscore.
  defp words(module, kind) do
    for {name, arity} <- module.__info__(kind),
        not String.starts_with?("#{name}", "_"),
        do: "#{name}/#{arity}"
  end
end

Bench.Names.run()
