defmodule Homolog.Refactor.Transaction do
  @moduledoc false
  # Writes all the files of a fix or none, and takes them back if the compiler objects.

  alias Homolog.Command
  alias Homolog.Refactor.Draft
  alias Homolog.Source.{Reader, Writer}

  @doc "Raises `ArgumentError`, with the files as they were, unless all went well."
  @spec commit!([Draft.t()]) :: :ok
  def commit!([]), do: :ok

  def commit!(drafts) do
    if File.regular?("mix.exs"), do: write_and_compile!(drafts), else: write!(drafts, [])
  end

  defp write_and_compile!(drafts) do
    Command.say("Compiling before and after the fix")
    {before, status} = compile()

    if status != 0,
      do: raise(ArgumentError, "the project does not compile, so nothing was changed:\n#{before}")

    write!(drafts, [])
    {output, status} = compile()

    case {status, warnings(output) -- warnings(before)} do
      {0, []} -> :ok
      {0, new} -> undo!(drafts, "the fix brought new warnings:\n#{Enum.join(new, "\n")}")
      _failed -> undo!(drafts, "the fix does not compile:\n#{output}")
    end
  end

  # In a VM of its own: this one may be running the project's modules.
  defp compile do
    path =
      Enum.join([Path.join(:code.root_dir(), "bin"), System.get_env("PATH", "")], separator())

    env = [{"MIX_ENV", "#{Mix.env()}"}, {"PATH", path}]
    {output, status} = System.cmd("mix", ~w(compile --force), env: env, stderr_to_stdout: true)
    {output |> String.chunk(:valid) |> Enum.filter(&String.valid?/1) |> Enum.join(), status}
  end

  defp separator, do: if(match?({:win32, _}, :os.type()), do: ";", else: ":")

  # Lines move, so numbers of lines do not count. Homolog's own findings are expected to change.
  defp warnings(output) do
    for [warning] <- Regex.scan(~r/warning: .*/, output),
        not (warning =~ "Duplicate code"),
        do: String.replace(warning, ~r/(?<=line |:)\d+/, "N")
  end

  defp write!([], _written), do: :ok

  defp write!([draft | rest], written) do
    case write(draft) do
      :ok -> write!(rest, [draft | written])
      {:error, error} -> undo!(written, "#{draft.name}: #{error.message}")
    end
  end

  defp write(%{new?: true} = draft) do
    _ = File.mkdir_p(Path.dirname(draft.path))

    if File.exists?(draft.path),
      do: {:error, %{message: "it was created after the scan. Run the command again"}},
      else: Writer.write(draft.path, draft.text)
  end

  defp write(draft),
    do: if_it_has(draft, draft.original, &Writer.replace(draft.path, &1, draft.text))

  # What someone saved in the meantime is not overwritten.
  defp if_it_has(draft, text, write) do
    with {:ok, bytes} <- Reader.read_bytes(draft.path) do
      if Reader.decode(bytes) == {:ok, text},
        do: write.(bytes),
        else: {:error, %{message: "it changed after it was read. Run the command again"}}
    end
  end

  @spec undo!([Draft.t()], String.t()) :: no_return()
  defp undo!(written, cause) do
    case for(draft <- written, restore(draft) != :ok, do: draft.name) do
      [] ->
        raise ArgumentError, "#{cause}\nAll files are as they were."

      kept ->
        raise ArgumentError, "#{cause}\nThese could not be restored: #{Enum.join(kept, ", ")}"
    end
  end

  defp restore(%{new?: true} = draft),
    do: if_it_has(draft, draft.text, fn _ -> File.rm(draft.path) end)

  defp restore(draft),
    do: if_it_has(draft, draft.text, &Writer.replace(draft.path, &1, draft.original))
end
