defmodule Homolog.LSP.Server do
  @moduledoc false
  # Answers an editor. It takes all waiting messages before it compares, so typing builds no queue.

  alias Homolog.{Command, Languages, Paths}
  alias Homolog.LSP.{Actions, Project, Wire}

  @capabilities [
    positionEncoding: "utf-16",
    codeActionProvider: [codeActionKinds: ["quickfix"]],
    textDocumentSync: [openClose: true, change: 1, save: [includeText: false]]
  ]
  @errors [
    parse: -32700,
    invalid_request: -32600,
    unknown_method: -32601,
    not_initialized: -32002
  ]

  @deleted 4

  # `:owed` has the documents that are to be answered even if their diagnostics stay the same.
  defstruct [
    :device,
    :project,
    :complaint,
    phase: :new,
    stale?: false,
    watches?: false,
    owed: [],
    published: %{}
  ]

  @doc "Serves `device`, which must be in binary mode, and gives the exit status."
  @spec run(IO.device(), Project.t()) :: 0 | 1
  def run(device, project) do
    server = self()
    spawn_link(fn -> forward(device, server) end)
    loop(%__MODULE__{device: device, project: project})
  end

  defp forward(device, server) do
    message = Wire.read(device)
    send(server, {__MODULE__, message})

    unless message == :closed or match?({:ok, %{"method" => "exit"}}, message),
      do: forward(device, server)
  end

  defp loop(state) do
    receive do
      {__MODULE__, :closed} -> status(state)
      {__MODULE__, {:ok, %{"method" => "exit"}}} -> status(state)
      {__MODULE__, :invalid} -> loop(refuse(state, nil, :parse, "the message is no JSON object"))
      {__MODULE__, {:ok, message}} -> loop(handle(state, message))
    after
      if(state.stale? and state.phase == :running, do: 0, else: :infinity) -> loop(publish(state))
    end
  end

  defp status(state), do: if(state.phase == :stopped, do: 0, else: 1)

  defp handle(state, %{"id" => id, "method" => method} = request)
       when is_integer(id) or is_binary(id) do
    case {state.phase, method} do
      {:new, "initialize"} ->
        state = %{
          state
          | project: %{
              state.project
              | root: enter(request["params"]),
                creates_files?: creates_files?(request["params"])
            },
            watches?: watches?(request["params"])
        }

        result = [
          capabilities: @capabilities,
          serverInfo: [name: "homolog", version: Command.version()]
        ]

        reply(%{state | phase: :running}, id, result: result)

      {:new, _} ->
        refuse(state, id, :not_initialized, "the first request must be initialize")

      {:running, "shutdown"} ->
        reply(%{if(state.stale?, do: publish(state), else: state) | phase: :stopped}, id,
          result: nil
        )

      {:running, "textDocument/codeAction"} ->
        state = if state.stale?, do: publish(state), else: state
        reply(state, id, result: actions(state, request["params"]))

      {:running, method} when method != "initialize" ->
        refuse(state, id, :unknown_method, "Homolog has no such method")

      _ ->
        refuse(state, id, :invalid_request, "this request comes too late")
    end
  end

  defp handle(%{phase: :running} = state, %{"method" => method} = notification) do
    case {method, notification["params"]} do
      {"textDocument/didOpen",
       %{"textDocument" => %{"uri" => "file:" <> _ = uri, "text" => text}}}
      when is_binary(text) ->
        change(state, [uri], &Project.edit(&1, uri, text))

      {"textDocument/didChange",
       %{"textDocument" => %{"uri" => "file:" <> _ = uri}, "contentChanges" => [_ | _] = changes}} ->
        with %{"text" => text} = whole when is_binary(text) and not is_map_key(whole, "range") <-
               List.last(changes),
             do: change(state, [uri], &Project.edit(&1, uri, text)),
             else: (_ -> state)

      {"textDocument/didSave", %{"textDocument" => %{"uri" => "file:" <> _ = uri}}} ->
        change(state, [uri], &Project.forget_disk/1)

      {"textDocument/didClose", %{"textDocument" => %{"uri" => "file:" <> _ = uri}}} ->
        change(state, [], &Project.close(&1, uri))

      {"initialized", _params} ->
        if state.watches?, do: Wire.write(state.device, watch_request())
        change(state, [], &Project.forget_disk/1)

      {"workspace/didChangeWatchedFiles", _params} ->
        change(state, [], &Project.forget_disk/1)

      _ ->
        state
    end
  end

  defp handle(state, _message), do: state

  defp actions(state, %{
         "textDocument" => %{"uri" => uri},
         "range" => %{"start" => %{"line" => first}, "end" => %{"line" => last}}
       }) do
    ids =
      for found <- state.published[uri] || [],
          found[:range][:start][:line] <= last and first <= found[:range][:end][:line],
          do: found[:code]

    # After a complaint the workspace may be out of date.
    if state.complaint, do: [], else: Actions.for_codes(state.project, uri, ids)
  rescue
    error in [ArgumentError, Homolog.Error] ->
      complain(state, Exception.message(error))
      []
  end

  defp actions(_state, _params), do: []

  # An editor may start the server anywhere, or in one project of several below its root.
  defp enter(%{"rootUri" => "file:" <> _ = uri}) do
    root = Paths.from_uri(uri)

    real = Paths.real(root)
    _ = List.starts_with?(Path.split(Paths.working_folder()), Path.split(real)) or File.cd(root)
    {root, real}
  end

  defp enter(_params), do: nil

  defp creates_files?(%{
         "capabilities" => %{
           "workspace" => %{"workspaceEdit" => %{"resourceOperations" => [_ | _] = kinds}}
         }
       }),
       do: "create" in kinds

  defp creates_files?(_params), do: false

  defp watches?(params) do
    match?(
      %{
        "capabilities" => %{
          "workspace" => %{"didChangeWatchedFiles" => %{"dynamicRegistration" => true}}
        }
      },
      params
    )
  end

  # A baseline is JSON. A deleted folder is told as one event, whatever it held.
  defp watch_request do
    extensions = Languages.extensions([:templates | Languages.all()]) ++ ~w(.json .gitignore)
    files = [globPattern: "**/*{#{Enum.join(extensions, ",")}}"]
    # A commit changes what drift is found against.
    commits = [globPattern: "**/.git/logs/HEAD"]
    watchers = [files, commits, [globPattern: "**/*", kind: @deleted]]

    registration = [
      id: "files",
      method: "workspace/didChangeWatchedFiles",
      registerOptions: [watchers: watchers]
    ]

    [id: "watch", method: "client/registerCapability", params: [registrations: [registration]]]
  end

  defp change(state, uris, update),
    do: %{state | project: update.(state.project), stale?: true, owed: uris ++ state.owed}

  defp publish(state) do
    {project, names} = Project.refresh(state.project)

    {names, before} =
      if names == :all,
        do: {Map.keys(project.diagnostics), Map.keys(state.published)},
        else: {Enum.uniq(names), []}

    uris = Enum.uniq(state.owed ++ before ++ Enum.map(names, &Project.uri(project, &1)))

    changed =
      for uri <- uris,
          diagnostics = Project.diagnostics(project, uri),
          uri in state.owed or diagnostics != Map.get(state.published, uri, []) do
        notify(state, "textDocument/publishDiagnostics", uri: uri, diagnostics: diagnostics)
        {uri, diagnostics}
      end

    # The VM cannot see how much Rust holds for a workspace that was replaced.
    if project.workspace != state.project.workspace, do: :erlang.garbage_collect()
    published = Enum.into(changed, state.published)
    %{state | project: project, published: published, stale?: false, owed: [], complaint: nil}
  rescue
    error in [ArgumentError, Homolog.Error] ->
      complaint = Exception.message(error)
      if complaint != state.complaint, do: complain(state, complaint)
      %{state | stale?: false, complaint: complaint}
  end

  defp complain(state, text),
    do: notify(state, "window/showMessage", type: 1, message: "Homolog: " <> text)

  defp notify(state, method, params), do: Wire.write(state.device, method: method, params: params)
  defp reply(state, id, outcome), do: tap(state, &Wire.write(&1.device, [id: id] ++ outcome))

  defp refuse(state, id, error, message),
    do: reply(state, id, error: [code: @errors[error], message: message])
end
