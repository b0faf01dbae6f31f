Code.require_file("timing.exs", __DIR__)

defmodule Bench.Corpus do
  @moduledoc "Reads the source folders that a benchmark is given."

  @doc "The folders on the command line; stops with `usage` if there are none."
  def folders!(arguments, usage) do
    if arguments == [] or not Enum.all?(arguments, &File.dir?/1), do: Mix.raise("usage: #{usage}")
    arguments
  end

  @doc "Every Elixir file below `folders`."
  def files(folders), do: Enum.flat_map(folders, &Path.wildcard(Path.join(&1, "**/*.{ex,exs}")))

  @doc "Runs `job` in a project whose `lib` is a copy of `folder`. It gets the files, the smallest first."
  def in_copy(folder, job) do
    project = Path.join(System.tmp_dir!(), "homolog-bench-#{System.pid()}")
    File.mkdir_p!(project)

    try do
      File.cp_r!(folder, Path.join(project, "lib"))
      formatter = Path.expand("../.formatter.exs", Path.expand(folder))
      if File.exists?(formatter), do: File.cp!(formatter, Path.join(project, ".formatter.exs"))

      File.cd!(project, fn ->
        files = Enum.sort_by(files(["lib"]), &File.stat!(&1).size)
        lines = files |> Enum.map(&length(:binary.matches(File.read!(&1), "\n"))) |> Enum.sum()
        IO.puts("#{length(files)} files, #{lines} lines; #{Bench.Timing.machine()}")
        job.(files)
      end)
    after
      File.rm_rf!(project)
    end
  end

  @doc "The middle one of `files`, and its text."
  def median(files), do: files |> Enum.at(div(length(files), 2)) |> then(&{&1, File.read!(&1)})

  @doc "`text` with one more statement in its first function, which also moves all that follows."
  def edited(text, number) do
    with ^text <-
           String.replace(text, ~r/^ +defp? .* do\n/m, "\\0    edit(:n#{number})\n", global: false),
         do: "edit(:n#{number})\n" <> text
  end

  @doc "`{path, source, ast}` for each file that the running Elixir parses."
  def parsed(folders, options \\ []) do
    for path <- files(folders),
        source = File.read!(path),
        {:ok, ast} <- [parse(source, options)],
        do: {path, source, ast}
  end

  @doc "The `{path, source}` of those files, and what `check` gives for each, on all cores."
  def check_each(folders, check) do
    files = for {path, source, _ast} <- parsed(folders), do: {path, source}
    {files, files |> Task.async_stream(check, timeout: :infinity) |> Enum.map(&elem(&1, 1))}
  end

  @doc "`Code.string_to_quoted/2` without its warnings."
  def parse(source, options \\ []) do
    Code.string_to_quoted(source, [emit_warnings: false] ++ options)
  rescue
    error -> {:error, error}
  end

  @doc "Every `def` and `defp` clause in `ast`."
  def functions(ast) do
    for {kind, _, [_head, _body]} = function when kind in [:def, :defp] <- Macro.prewalker(ast),
        do: function
  end
end
