defmodule Homolog.History.Commits do
  @moduledoc false
  # The first-parent commits of a range, and the files that each has changed.

  alias Homolog.{Git, Paths}

  @type commit :: %{
          id: String.t(),
          parent: String.t() | nil,
          date: String.t(),
          subject: String.t()
        }

  @doc "The newest first, and what ends them. Raises `ArgumentError` if there is none."
  @spec list!(Path.t(), String.t()) :: {[commit(), ...], :root | :range | :shallow}
  def list!(top, range) do
    shallow? = Git.shallow?(top)
    format = ~w(--first-parent --encoding=UTF-8 --format=%H%x00%P%x00%cI%x00%s)
    listing = if range =~ ~r/\A[^-]/, do: Git.ask(top, ["rev-list" | format] ++ [range, "--"])

    commits =
      for line <- :binary.split(listing || "", "\n", [:global]),
          [id, parents, date, subject] <- [:binary.split(line, <<0>>, [:global])],
          do: %{
            id: id,
            parent: List.first(String.split(parents)),
            date: date,
            subject: Paths.valid(subject)
          }

    case List.last(commits) do
      nil -> raise ArgumentError, "#{inspect(range)} names no commits. " <> remedy(shallow?)
      %{parent: nil} -> {commits, if(shallow?, do: :shallow, else: :root)}
      _oldest -> {commits, :range}
    end
  end

  defp remedy(true), do: "This clone is shallow: run git fetch --unshallow"
  defp remedy(false), do: "Give a commit, or a range such as v1.0..HEAD"

  @doc "By the id of a commit, each file that it changed, with its blob before. That is nil if it was no file."
  @spec changes!(Path.t(), [commit()]) :: %{String.t() => [{Path.t(), String.t() | nil}]}
  def changes!(top, commits) do
    pairs = for commit <- commits, do: "#{commit.id} #{commit.parent}" |> String.trim()

    options =
      ~w(diff-tree --stdin --root -r -z --raw --no-abbrev --no-renames --ignore-submodules)

    listing =
      Git.converse(top, options, pairs) ||
        raise(ArgumentError, "git cannot compare these commits. Run git fetch")

    listing |> :binary.split(<<0>>, [:global, :trim_all]) |> group(nil, %{})
  end

  defp group([], _commit, changes), do: changes

  defp group([":" <> about, path | rest], commit, changes) do
    [mode, _new_mode, blob | _] = String.split(about)
    file = {path, if(String.starts_with?(mode, "100"), do: blob)}
    group(rest, commit, Map.update(changes, commit, [file], &[file | &1]))
  end

  defp group([commit | rest], _commit, changes), do: group(rest, commit, changes)
end
