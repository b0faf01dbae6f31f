defmodule Homolog.LSP.Workspace do
  @moduledoc false
  # The project's files with the editor's buffers laid over them, and their diagnostics.

  alias Homolog.Clones.{Clone, Config, Finding, Index}
  alias Homolog.{Native, Parallel, Paths}
  alias Homolog.Source.Reader

  @warning 2

  defstruct [:options, :index, buffers: %{}, clones: [], unread: MapSet.new()]

  @typedoc "A buffer has its last text, and what Rust made of the last one that parsed."
  @type t :: %__MODULE__{
          options: {[Path.t()], keyword()},
          index: Index.t() | nil,
          buffers: %{String.t() => %{uri: String.t(), text: String.t(), parsed: String.t() | nil}},
          clones: [Clone.t()],
          unread: MapSet.t(String.t())
        }

  @doc "Nothing is read until `refresh/1`."
  @spec new([Path.t()], keyword()) :: t()
  def new(paths, options), do: %__MODULE__{options: {paths, options}}

  @doc "Sets the text of a buffer."
  @spec edit(t(), String.t(), String.t()) :: t()
  def edit(workspace, uri, text) do
    name = name(uri)

    known? =
      workspace.index == nil or is_map_key(workspace.buffers, name) or
        is_map_key(workspace.index.files, name)

    buffers =
      Map.update(
        workspace.buffers,
        name,
        %{uri: uri, text: text, parsed: nil},
        &%{&1 | text: text}
      )

    workspace = %{workspace | buffers: buffers, unread: MapSet.put(workspace.unread, name)}
    if known?, do: workspace, else: forget_disk(workspace)
  end

  @doc "The file on disk counts again."
  @spec close(t(), String.t()) :: t()
  def close(workspace, uri),
    do: forget_disk(%{workspace | buffers: Map.delete(workspace.buffers, name(uri))})

  @doc "Files, the config or the baseline may have changed."
  @spec forget_disk(t()) :: t()
  def forget_disk(workspace), do: %{workspace | index: nil}

  @doc "Reads what changed, and finds the clones. Raises `ArgumentError` on a wrong config."
  @spec refresh(t()) :: t()
  def refresh(%__MODULE__{index: nil, options: {paths, options}} = workspace) do
    index = Index.load(Config.load!(paths, options))
    refresh(%{workspace | index: index, unread: MapSet.new(Map.keys(workspace.buffers))})
  end

  def refresh(%__MODULE__{} = workspace) do
    workspace.unread
    |> Enum.filter(&(is_map_key(workspace.buffers, &1) and scanned?(workspace.index, &1)))
    |> Enum.reduce(%{workspace | unread: MapSet.new()}, &read_buffer/2)
    |> then(&%{&1 | clones: Index.report(&1.index).clones})
  end

  defp read_buffer(name, %{index: index} = workspace) do
    buffer = workspace.buffers[name]

    Enum.find_value([buffer.text, buffer.parsed], workspace, fn text ->
      with true <- text != nil,
           {:ok, _mark, source} <- Reader.split_mark(text),
           {:ok, _file} = result <-
             Parallel.apart(fn -> Index.read_text(name, source, index.config) end) do
        %{
          workspace
          | index: Index.put(index, name, result),
            buffers: %{workspace.buffers | name => %{buffer | parsed: text}}
        }
      else
        _ -> nil
      end
    end)
  end

  # A file that is not saved yet counts where its neighbours do.
  defp scanned?(index, name) do
    neighbour? = fn ->
      Enum.any?(Map.keys(index.files), &(Path.dirname(&1) == Path.dirname(name)))
    end

    is_map_key(index.files, name) or is_map_key(index.skipped, name) or
      (Homolog.Languages.of_path(name, index.config.language) != nil and not File.exists?(name) and
         neighbour?.())
  end

  @doc "The diagnostics of each file that has any, by its URI."
  @spec diagnostics(t()) :: %{String.t() => [keyword()]}
  def diagnostics(%__MODULE__{index: index, clones: clones} = workspace) do
    fragments = Enum.flat_map(clones, & &1.fragments)

    places =
      for at <- fragments,
          do: {index.files[at.file], {at.line, at.column}, {at.end_line, at.end_column}}

    uris = fragments |> Enum.uniq_by(& &1.file) |> Map.new(&{&1.file, uri(workspace, &1.file)})
    key = &{&1.file, &1.line, &1.column, &1.end_line, &1.end_column}

    locations =
      for {at, {start, stop}} <- Enum.zip(fragments, Native.utf16_columns(places)), into: %{} do
        range = [
          start: [line: at.line - 1, character: start],
          end: [line: at.end_line - 1, character: stop]
        ]

        {key.(at), [uri: uris[at.file], range: range]}
      end

    clones
    |> Enum.flat_map(&Finding.of/1)
    |> Enum.group_by(&uris[&1.fragment.file], fn finding ->
      [
        range: locations[key.(finding.fragment)][:range],
        severity: @warning,
        source: "homolog",
        code: finding.clone.id,
        message: finding.message,
        relatedInformation:
          for(
            other <- finding.related,
            do: [location: locations[key.(other)], message: "Another copy"]
          )
      ]
    end)
  end

  @doc "The URI of a file. Clients know a buffer by the spelling that they gave it."
  @spec uri(t(), String.t()) :: String.t()
  def uri(workspace, name),
    do: get_in(workspace.buffers, [name, :uri]) || Paths.uri(Paths.expand(name))

  defp name(uri), do: Paths.shown(Paths.from_uri(uri))
end
