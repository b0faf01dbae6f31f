defmodule Mix.Tasks.Homolog.Rewrite do
  @shortdoc "Replaces code by pattern"

  @moduledoc """
  Replaces code by pattern. Without `--write` it only prints the diff.

      mix homolog.rewrite 'length(x) == 0' 'x == []' [PATHS]

  `Homolog.Rewrite` explains rules. The files are those of `mix clones`. Put `--` before
  a pattern or a replacement that starts with `-`.

  ## Options

    * `--write` - changes the files, each at once and only if its result parses
    * `--check` - exits with 1 if a file would change
    * `--repeat` - goes on until a pass changes nothing
    * `--max-passes` - the bound on that. Defaults to 20
  #{Homolog.Rewrite.CLI.docs()}
  ## Exit status

    * 0 - done
    * 1 - under `--check`, a file would change
    * 2 - the job could not be done, or a file with matches could not be rewritten
  """

  use Mix.Task

  alias Homolog.{Command, Diff, Options, Rewrite, Terminal}
  alias Homolog.Rewrite.{CLI, Passes, Text}
  alias Homolog.Source.{Reader, Writer}

  @switches [write: :boolean, check: :boolean, repeat: :boolean, max_passes: :integer]

  @hazards [
    scope: "a variable would no longer refer to the same thing",
    capture: "captures would nest, or lose an argument",
    syntax: "the replacement cannot be written in this place"
  ]

  @impl true
  def run(arguments) do
    Command.run(fn ->
      case Command.parse!(arguments, @switches ++ CLI.switches()) do
        {flags, [pattern, replacement | paths]} ->
          rewrite(Rewrite.rule!(pattern, replacement), paths, check!(flags))

        _ ->
          raise ArgumentError, "usage: mix homolog.rewrite PATTERN REPLACEMENT [PATHS]"
      end
    end)
  end

  defp check!(flags) do
    cond do
      flags[:write] && flags[:check] ->
        raise ArgumentError, "give --write or --check, not both"

      Keyword.get(flags, :max_passes, 1) < 1 ->
        raise ArgumentError,
              Options.invalid("--max-passes", flags[:max_passes], "a whole number from 1 up")

      true ->
        flags
    end
  end

  defp rewrite(rule, paths, flags) do
    options = flags |> Keyword.take([:repeat, :max_passes]) |> Passes.options!()

    {files, skipped} =
      CLI.each_file!(paths, flags, &rewrite_file(&1, rule, options, flags[:write]))

    changed = for {_name, %{diff: diff}} = file <- files, diff != "", do: file

    Enum.each(changed, fn {name, file} ->
      IO.write(Diff.render(name, file.diff, flags[:color]))
    end)

    for {name, file} <- files, {hazard, {line, column, _, _}} <- file.left_alone do
      Command.say("#{Terminal.inert(name)}:#{line}:#{column}: left as it is: #{@hazards[hazard]}")
    end

    Command.say(summary(changed, flags[:write]))

    cond do
      Enum.any?(skipped, &(&1.reason in [:unsafe, :no_fixed_point, :unwritable])) -> 2
      flags[:check] && changed != [] -> CLI.status(1, skipped, flags)
      true -> CLI.status(0, skipped, flags)
    end
  end

  defp rewrite_file(path, rule, options, write?) do
    with {:ok, bytes} <- Reader.read_bytes(path),
         {:ok, old} <- Reader.decode(bytes),
         {:ok, %{text: new} = result} <- Text.rewrite(old, [rule], options),
         :ok <- if(write? && new != old, do: Writer.replace(path, bytes, new), else: :ok) do
      diff = Diff.hunks(bytes, old, new)
      {:ok, %{diff: diff, count: result.count, left_alone: result.left_alone}}
    end
  end

  defp summary([], _write?), do: "Nothing to change"

  defp summary(changed, write?) do
    count = changed |> Enum.map(fn {_name, file} -> file.count end) |> Enum.sum()

    what =
      "#{Terminal.count(count, "match", "matches")} in #{Terminal.count(length(changed), "file")}"

    if write?, do: "Replaced #{what}", else: "Would replace #{what}. Give --write to do so"
  end
end
