defmodule Homolog.Refactor.Build do
  @moduledoc false
  # One compilation of the project in the working folder. It has a VM of its own, since this one may
  # be running the project's modules.

  alias Homolog.Refactor.Tracer

  @enforce_keys [:ok?, :output, :modules, :exports]
  defstruct @enforce_keys

  @type t :: %__MODULE__{
          ok?: boolean(),
          output: String.t(),
          modules: %{module() => Tracer.traced()},
          exports: [Tracer.call()]
        }

  @typedoc "What the compiler said, and the files that it named."
  @type complaint :: %{message: String.t(), files: [Path.t()]}

  @start ~r/^(?=\s*(?:warning|error): |== Compilation error)/m
  @place ~r/[^\s"'(]+\.(?:exs?|h?eex)(?=:\d| ==)/

  @doc "Compiles every file of the project again."
  @spec run() :: t()
  def run do
    path =
      Path.join(
        System.tmp_dir!(),
        "homolog-trace-#{System.pid()}-#{System.unique_integer([:positive])}"
      )

    File.write!(path, :erlang.term_to_binary({[], []}), [:exclusive])

    try do
      {output, status} = compile(path)
      {modules, exports} = path |> File.read!() |> :erlang.binary_to_term()
      output = output |> String.chunk(:valid) |> Enum.filter(&String.valid?/1) |> Enum.join()

      %__MODULE__{
        ok?: status == 0,
        output: output,
        modules: Map.new(modules, &{&1.module, &1}),
        exports: exports
      }
    after
      File.rm(path)
    end
  end

  # With no input to read, a question such as "Shall I install Hex?" gets a no and does not wait.
  defp compile(trace) do
    {shell, flag, nothing, separator} =
      if match?({:win32, _}, :os.type()),
        do: {"cmd", "/c", "NUL", ";"},
        else: {"sh", "-c", "/dev/null", ":"}

    script = trace <> ".exs"
    File.write!(script, loader(trace), [:exclusive])
    variable = if shell == "sh", do: "$HOMOLOG_TRACER", else: "%HOMOLOG_TRACER%"

    command =
      ~s(elixir -r "#{variable}" -S mix compile --force --tracer #{inspect(Tracer)} <#{nothing})

    path = Enum.join([Path.join(:code.root_dir(), "bin"), System.get_env("PATH", "")], separator)
    env = [{"MIX_ENV", "#{Mix.env()}"}, {"PATH", path}, {"HOMOLOG_TRACER", script}]

    try do
      System.cmd(shell, [flag, command], env: env, stderr_to_stdout: true)
    after
      File.rm(script)
    end
  end

  defp loader(trace) do
    {Tracer, bytecode, _file} = :code.get_object_code(Tracer)

    """
    :code.load_binary(#{inspect(Tracer)}, ~c"tracer", Base.decode64!("#{Base.encode64(bytecode)}"))
    #{inspect(Tracer)}.start(Base.decode64!("#{Base.encode64(trace)}"))
    """
  end

  @doc "The errors of `build`, and its warnings that `before` does not have."
  @spec complaints(t(), t()) :: [complaint()]
  def complaints(before, build) do
    [old, new] = Enum.map([before, build], &reports/1)
    # A warning that only moves to another file with its code is no new one.
    grown = Enum.map(new, &gist/1) -- Enum.map(old, &gist/1)
    placed = &{gist(&1), &1.files}
    added = Enum.map(new, placed) -- Enum.map(old, placed)

    case Enum.filter(new, &(gist(&1) in grown and placed.(&1) in added)) do
      [] when not build.ok? -> [%{message: last_line(build.output), files: []}]
      found -> Enum.uniq(found)
    end
  end

  # Homolog's own findings are expected to change.
  defp reports(%{output: output}) do
    for block <- String.split(output, @start, trim: true),
        [_all, message] <- [Regex.run(~r/^\s*((?:warning|error): .*|\*\* \(.*)/m, block)],
        not (message =~ "Duplicate code" or message =~ "(errors have been logged)"),
        do: %{
          message: String.trim(message),
          files: @place |> Regex.scan(block) |> Enum.concat() |> Enum.uniq()
        }
  end

  @doc "Whether one of `others` says the same of the same files."
  @spec among?(complaint(), [complaint()]) :: boolean()
  def among?(complaint, others),
    do: Enum.any?(others, &(&1.files == complaint.files and gist(&1) == gist(complaint)))

  # Lines move, so their numbers do not count.
  defp gist(%{message: message}), do: String.replace(message, ~r/(?<=line |:)\d+/, "N")

  defp last_line(output),
    do: output |> String.split("\n", trim: true) |> List.last("the compiler failed")

  @doc "What Rust's planner needs to know of a build, which may be missing."
  @spec facts(t() | nil) :: map()
  def facts(nil), do: %{modules: [], exports: []}

  def facts(%{modules: modules, exports: exports}),
    do: %{
      modules: Enum.map(Map.values(modules), &facts_of_module/1),
      exports: Enum.map(exports, &name/1)
    }

  defp facts_of_module(%{outline: outline} = traced) do
    overridden =
      for {name, arity, _kind, _clauses} <- outline,
          [own, _number] <- [String.split("#{name}", " (overridable ")],
          do: {own, arity}

    definitions =
      for {name, arity, kind, clauses} <- outline do
        %{
          name: "#{name}",
          arity: arity,
          is_macro: kind in [:defmacro, :defmacrop],
          clauses: clauses,
          is_overridden: {"#{name}", arity} in overridden
        }
      end

    # A short name with two meanings belongs to code that a macro wrote.
    aliases =
      for {short, [module]} <- Enum.group_by(traced.aliases, &elem(&1, 0), &elem(&1, 1)),
          do: {spell(short), spell(module)}

    %{
      module: spell(traced.module),
      calls: Enum.map(traced.calls, &name/1),
      imports: Enum.map(traced.imports, &spell/1),
      aliases: aliases,
      definitions: definitions
    }
  end

  defp name({module, name, arity, macro?, imported?}),
    do: %{
      module: spell(module),
      name: "#{name}",
      arity: arity,
      is_macro: macro?,
      is_imported: imported?
    }

  @doc "A module's name as the planner writes it: `Enum` or `ets`."
  @spec spell(module()) :: String.t()
  def spell(module), do: String.replace_prefix("#{module}", "Elixir.", "")
end
