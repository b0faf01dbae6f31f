defmodule Bench.Renaming do
  @moduledoc "Gives each declaration a name of its own, as Homolog's scopes bind them."

  alias Homolog.Compare

  @doc "`{place, old name, new name}` for each use of a declaration that `keep?` picks."
  def uses(ast, keep? \\ fn _declaration -> true end) do
    for %{left_declaration: %{kind: kind} = declared} = found <- Compare.compare(ast, ast),
        kind != :free and keep?.(declared),
        do: {found, declared.name, name(declared)}
  end

  @doc "`ast` with the node at each index renamed."
  def apply(ast, names) do
    rename = fn
      {_old, metadata, rest}, name -> {name, metadata, rest}
      _key, name -> name
    end

    unwrapped = Macro.postwalk(ast, &with({:__block__, _, [only]} <- &1, do: only))

    {renamed, _count} =
      Macro.prewalk(unwrapped, 0, &{if(names[&2], do: rename.(&1, names[&2]), else: &1), &2 + 1})

    renamed
  end

  defp name(%{name: name, place: place}) do
    [_, stem, mark] = Regex.run(~r/^(.*?)([?!]?)$/su, Atom.to_string(name))
    :"#{stem}_#{place.index}#{mark}"
  end
end
