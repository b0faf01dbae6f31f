defmodule Homolog.Test.Interpreters do
  @moduledoc "Runs code under each language's own implementation."

  @commands [
    python: ~w(python3),
    ruby: ~w(ruby),
    javascript: ~w(node),
    erlang: ~w(erl),
    haskell: ~w(runghc)
  ]

  @doc "Whether all of them are installed."
  def available?, do: Enum.all?(@commands, fn {_, [name]} -> System.find_executable(name) end)

  @doc "The value of each `{function, arguments}` in `source`, as `literal/1` would write it."
  def run(source, :elixir, calls, _folder) do
    name = "Translated#{System.unique_integer([:positive])}"
    body = String.replace(source, ~r/\Adefmodule \w+ do\n(.*)end\s*\z/s, "\\1")

    {[{module, _}], _warnings} =
      ExUnit.CaptureIO.with_io(:stderr, fn ->
        Code.compile_string("defmodule #{name} do\n#{body}\nend")
      end)

    for {function, arguments} <- calls, do: literal(apply(module, function, arguments))
  end

  def run(source, language, calls, folder) do
    {file, text, arguments} = program(language, source, calls)
    File.mkdir_p!(folder)
    File.write!(Path.join(folder, file), text)
    [command] = @commands[language]

    {output, status} =
      System.cmd(executable(command), arguments, cd: folder, stderr_to_stdout: true)

    if status != 0, do: raise("#{command} failed:\n#{output}\n#{text}")

    for "=" <> line <- String.split(output, "\n"),
        do:
          line |> String.replace(", ", ",") |> String.replace(~w(True False), &String.downcase/1)
  end

  @doc "A value as all six languages read and print it."
  def literal(value) when is_list(value), do: "[#{Enum.map_join(value, ",", &literal/1)}]"
  def literal(value), do: value |> inspect() |> String.replace(", ", ",")

  # The `erl` that a VM puts first on its path may not know where OTP is.
  defp executable("erl"), do: "#{:code.root_dir()}/bin/erl"
  defp executable(command), do: command

  defp call({function, arguments}),
    do: "#{function}(#{Enum.map_join(arguments, ", ", &literal/1)})"

  defp program(:python, source, calls) do
    lines = for call <- calls, do: "print('=' + json.dumps(#{call(call)}))\n"
    {"main.py", [source, "\nimport json\n", lines], ["main.py"]}
  end

  defp program(:ruby, source, calls) do
    owner = if source =~ ~r/^module Sample/m, do: "Sample.", else: ""
    lines = for call <- calls, do: "puts '=' + #{owner}#{call(call)}.inspect\n"
    {"main.rb", [source, "\n", lines], ["main.rb"]}
  end

  defp program(:javascript, source, calls) do
    lines = for call <- calls, do: "console.log('=' + JSON.stringify(#{call(call)}));\n"
    {"main.js", [source, "\n", lines], ["main.js"]}
  end

  defp program(:erlang, source, calls) do
    head = if source =~ "-module(", do: "", else: "-module(sample).\n-compile(export_all).\n"

    # Erlang has no strings apart from lists.
    show =
      ~S'fun([C | _] = S) when C >= $A -> io:format("=~p~n", [S]); (V) -> io:format("=~w~n", [V]) end'

    values = Enum.map_join(calls, ", ", &"sample:#{call(&1)}")

    run =
      "{ok, _} = compile:file(sample, [report_errors]), lists:foreach(#{show}, [#{values}]), halt()."

    {"sample.erl", [head, source], ["-noshell", "-eval", run]}
  end

  defp program(:haskell, source, calls) do
    lines =
      for {function, arguments} <- calls,
          do:
            "  putStrLn ('=' : show (#{function}#{for value <- arguments, do: " (#{literal(value)})"}))\n"

    source = String.replace(source, "module Sample", "module Main")
    {"Main.hs", [source, "\n\nmain :: IO ()\nmain = do\n", lines], ["Main.hs"]}
  end
end
