# What `mix clones --fix` would do to each folder. It changes no file.
#
#     mix run bench/fix.exs FOLDER...
defmodule Bench.Fix do
  alias Homolog.Refactor.Fixer
  alias Homolog.Workspace

  def run(folders), do: Enum.each(folders, &sweep/1)

  defp sweep(folder) do
    open = fn -> Workspace.open([folder], config: false, cache: false, suggest: false) end
    clones = Workspace.report(open.()).clones
    local = Enum.filter(clones, &local?/1)
    alone = Fixer.run(open.(), [])
    shared = Fixer.run(open.(), into: "Bench.Shared")
    fixed = MapSet.new(alone.fixed, & &1.id)

    IO.puts("""
    #{folder}: #{length(clones)} families
      Type I and II within a module: #{Enum.count(local, &(&1.id in fixed))} of #{length(local)} fixed
        left: #{reasons(Enum.filter(alone.left, &local?/1))}
      --fix: #{outcome(alone)}
      --fix --into: #{outcome(shared)}
        left: #{reasons(shared.left)}
    """)
  end

  defp local?(clone),
    do:
      clone.type != :type_iii and
        match?([_], Enum.uniq_by(clone.fragments, &{&1.file, &1.module}))

  defp outcome(fixer) do
    lines = &length(:binary.matches(&1, "\n"))
    before = &if(&1.new?, do: 0, else: lines.(&1.original))
    removed = for draft <- Fixer.changed(fixer), do: before.(draft) - lines.(draft.text)
    "#{length(fixer.fixed)} fixed, #{Enum.sum(removed)} lines fewer"
  end

  defp reasons(clones) do
    clones
    |> Enum.frequencies_by(& &1.refusal.reason)
    |> Enum.sort_by(fn {_reason, count} -> -count end)
    |> Enum.map_join(", ", fn {reason, count} -> "#{reason} #{count}" end)
  end
end

Bench.Fix.run(System.argv())
