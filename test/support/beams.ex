defmodule Homolog.Test.Beams do
  @moduledoc "Compiles fixtures to BEAM files beside their source, and leaves none loaded."

  alias Homolog.Test.Project

  @doc "Gives the folder. `name` ends in `.ex` or `.erl`."
  def compile(name, source, folder \\ Project.write(%{})) do
    File.write!(Path.join(folder, name), source)

    for {module, bytes} <- modules(Path.join(folder, name)),
        do: File.write!(Path.join(folder, "#{module}.beam"), bytes)

    folder
  end

  defp modules(path) do
    if Path.extname(path) == ".erl" do
      {:ok, module, bytes} =
        :compile.file(to_charlist(path), [:binary, :debug_info, :report_errors])

      [{module, bytes}]
    else
      # Newer versions of `mix test` turn debug info off.
      before = Code.get_compiler_option(:debug_info)
      Code.put_compiler_option(:debug_info, true)
      {modules, _warnings} = ExUnit.CaptureIO.with_io(:stderr, fn -> Code.compile_file(path) end)
      Code.put_compiler_option(:debug_info, before)
      for {module, _} <- modules, do: {:code.delete(module), :code.purge(module)}
      modules
    end
  end

  @doc "A BEAM file whose debug info is `term`."
  def with_debug_info(term) do
    {:ok, bytes} =
      :beam_lib.build_module([{~c"Code", <<>>}, {~c"Dbgi", :erlang.term_to_binary(term)}])

    bytes
  end
end
