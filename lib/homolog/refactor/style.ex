defmodule Homolog.Refactor.Style do
  @moduledoc false
  # Formats as the nearest `.formatter.exs` asks. `mix format` is not asked for its options,
  # since it compiles the project to load plugins, and a plugin may rewrite code.

  alias Homolog.Paths
  alias Homolog.Source.Parser

  @default_line_length 98
  @layout [:line_length, :locals_without_parens, :force_do_end_blocks]

  @doc "The options for the file at `path`. Raises `ArgumentError` on a broken config."
  @spec options(Path.t()) :: keyword()
  def options(path) do
    folders =
      path |> Paths.expand() |> Path.dirname() |> Path.split() |> Enum.scan(&Path.join(&2, &1))

    own = folders |> Enum.reverse() |> Enum.find_value([], &read/1)

    imported =
      for dependency <- Keyword.get(own, :import_deps, []),
          options = read(Path.join(deps_folder(), "#{dependency}")),
          call <- get_in(options, [:export, :locals_without_parens]) || [],
          do: call

    own
    |> Keyword.take(@layout)
    |> Keyword.put_new(:line_length, @default_line_length)
    |> Keyword.update(:locals_without_parens, imported, &(&1 ++ imported))
  end

  @doc "`code` formatted to stand after `margin`, or as it is if it cannot be read alone."
  @spec format(String.t(), keyword(), String.t()) :: String.t()
  def format(code, options, margin \\ "") do
    options = Keyword.update!(options, :line_length, &narrow(&1, byte_size(margin)))

    # This parse also makes sure that there is room for the code's atoms.
    case Parser.positioned(code) do
      {:ok, _ast} -> code |> Code.format_string!(options) |> IO.iodata_to_binary()
      {:error, _error} -> code
    end
  end

  defp narrow(:infinity, _margin), do: :infinity
  defp narrow(length, margin), do: max(length - margin, 1)

  defp deps_folder,
    do: if(Homolog.Files.mix_project?(), do: Mix.Project.deps_path(), else: "deps")

  defp read(folder) do
    path = Path.join(folder, ".formatter.exs")

    try do
      if File.regular?(path), do: path |> Code.eval_file() |> elem(0) |> Keyword.new()
    rescue
      error -> reraise ArgumentError, "#{path}: #{Exception.message(error)}", __STACKTRACE__
    end
  end
end
