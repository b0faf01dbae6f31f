defmodule Homolog.Test.Dialects do
  @moduledoc "Parses one piece of code in each of the ways that Homolog accepts."

  @rich [columns: true, token_metadata: true]

  def all(code), do: [plain(code), plain(code, @rich), wrapped(code), sourceror(code)]

  def plain(code, options \\ []) do
    Code.string_to_quoted!(code, [emit_warnings: false] ++ options)
  end

  def wrapped(code, options \\ []) do
    plain(code, [literal_encoder: &{:ok, {:__block__, &2, [&1]}}] ++ @rich ++ options)
  end

  @doc "Wrapped, left escaped, marked with comments and put in a trailing-comment block."
  def sourceror(code) do
    mark = fn node -> Macro.update_meta(node, &([leading_comments: []] ++ &1)) end
    comment = %{line: 9, text: "# last", previous_eol_count: 1, next_eol_count: 1}
    trailing = [__sourceror__: %{trailing_block: true}, trailing_comments: [comment]]
    {:__block__, trailing, [code |> wrapped(unescape: false) |> Macro.prewalk(mark)]}
  end
end
