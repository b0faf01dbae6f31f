defmodule Homolog.Test.Editor do
  @moduledoc "A client of `mix clones.lsp`, which runs in a VM of its own."

  import ExUnit.Assertions

  alias Homolog.{Native, Paths}

  @doc "The command line of the server."
  def command do
    [System.find_executable("elixir"), "-pa", Application.app_dir(:homolog, "ebin")] ++
      ["-e", "Mix.Tasks.Clones.Lsp.run(System.argv())", "--", "lib"]
  end

  @doc "Starts a server in `folder`, and initializes it."
  def start(folder, capabilities \\ %{}) do
    [program | arguments] = command()

    options = [
      args: arguments,
      cd: folder,
      env: [{~c"PATH", to_charlist(Homolog.Test.Project.vm_path())}]
    ]

    port = Port.open({:spawn_executable, program}, [:binary, :exit_status | options])

    tell(port,
      id: 1,
      method: "initialize",
      params: [rootUri: Paths.uri(folder), capabilities: capabilities]
    )

    assert %{"id" => 1, "result" => %{"capabilities" => _}} = next(port)
    port
  end

  def tell(port, message) when is_list(message),
    do: tell(port, Native.encode_compact_json([jsonrpc: "2.0"] ++ message))

  def tell(port, body),
    do: Port.command(port, "Content-Length: #{byte_size(body)}\r\n\r\n#{body}")

  @doc "Opens or changes the file at `path`, and gives its diagnostics."
  def edit(port, event, path, text) do
    document = [uri: Paths.uri(path)]

    params =
      if event == "didOpen",
        do: [textDocument: document ++ [text: text]],
        else: [textDocument: document, contentChanges: [[text: text]]]

    tell(port, method: "textDocument/#{event}", params: params)
    diagnostics(port, path)
  end

  @doc "The next diagnostics of `path`."
  def diagnostics(port, path) do
    uri = Paths.uri(path)

    case next(port) do
      %{"params" => %{"uri" => ^uri, "diagnostics" => diagnostics}} -> diagnostics
      %{"method" => "textDocument/publishDiagnostics"} -> diagnostics(port, path)
    end
  end

  @doc "The next message. Anything else on stdout fails the test."
  def next(port) do
    pending = Process.get(port, "")

    with [header, rest] <- :binary.split(pending, "\r\n\r\n"),
         assert("Content-Length: " <> size = header),
         size when size <= byte_size(rest) <- String.to_integer(size) do
      {body, rest} = :erlang.split_binary(rest, size)
      Process.put(port, rest)
      assert {:ok, message} = Native.decode_json(body)
      message
    else
      _incomplete ->
        assert_receive {^port, {:data, more}}, 30_000
        Process.put(port, pending <> more)
        next(port)
    end
  end
end
