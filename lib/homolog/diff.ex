defmodule Homolog.Diff do
  @moduledoc false
  # Unified diffs, as `patch` reads them.

  alias Homolog.{Native, Terminal}

  @doc "From the text `old`, which was read from `bytes`, to `new`."
  @spec hunks(binary() | nil, String.t(), String.t()) :: String.t()
  def hunks(_bytes, same, same), do: ""

  # To `patch`, a byte-order mark is a part of the first line.
  def hunks("\uFEFF" <> _, old, new), do: Native.unified_diff("\uFEFF" <> old, "\uFEFF" <> new)
  def hunks(_bytes, old, new), do: Native.unified_diff(old, new)

  @doc "The hunks below the file's name, safe to print. `color` is what the user asked for."
  @spec render(String.t(), String.t(), boolean() | nil) :: IO.chardata()
  def render(name, hunks, color) do
    paint = &Terminal.paint(&1, &2, color)
    head = for side <- ["--- a", "+++ b"], do: [paint.(Path.join(side, name), :bright), ?\n]

    lines =
      for line <- String.split(hunks, "\n", trim: true),
          text = String.replace_suffix(line, "\r", "") do
        shade = %{?+ => :green, ?- => :red, ?@ => :cyan}[:binary.first(line)]
        [paint.(text, shade), if(text == line, do: "\n", else: "\r\n")]
      end

    [head, lines]
  end
end
