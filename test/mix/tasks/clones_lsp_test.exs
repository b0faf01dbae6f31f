defmodule Mix.Tasks.Clones.LspTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Editor
  import Homolog.Test.Markup
  import Homolog.Test.Project

  setup do
    folder =
      write(%{
        "lib/a é.ex" => module("A", small()),
        "lib/b.ex" => module("B", small()),
        ".homolog.exs" => ~s[IO.puts("")\n\[\]]
      })

    %{folder: folder, a: "#{folder}/lib/a é.ex", b: "#{folder}/lib/b.ex"}
  end

  test "follows a buffer, and keeps its result while it does not parse",
       %{a: a, b: b} = context do
    port = start(context.folder)
    assert [found] = edit(port, "didOpen", b, File.read!(b))
    assert [%{"location" => %{"uri" => uri}}] = found["relatedInformation"]
    assert Homolog.Paths.from_uri(uri) == a
    assert found["range"]["start"] == %{"line" => 1, "character" => 0}
    assert edit(port, "didChange", b, "defmodule B do (") == [found]
    assert edit(port, "didSave", b, "") == [found]
    assert edit(port, "didChange", b, ":other") == []
    assert diagnostics(port, a) == []
    assert [_on_disk] = edit(port, "didClose", b, "")
  end

  test "follows templates, and the code around one that stays broken", %{b: b} = context do
    File.write!("#{context.folder}/lib/c.heex", card())
    File.write!(b, module("B", page("<p>")))
    port = start(context.folder)
    assert [found] = edit(port, "didOpen", "#{context.folder}/lib/d.heex", "\n  " <> card())
    assert found["range"]["start"] == %{"line" => 1, "character" => 2}
    assert edit(port, "didChange", "#{context.folder}/lib/d.heex", "<section") == [found]
    assert [_code] = edit(port, "didOpen", b, module("B", page("<p>") <> "\n" <> small()))
  end

  test "a code action makes the edit of --fix in the buffer", %{b: b} = context do
    copy = &String.replace(large(), ["checkout", "0.2"], fn old -> old <> &1 end)
    text = String.replace(module("B", copy.("1") <> "\n\n" <> copy.("2")), "\n", "\r\n")
    port = start(context.folder)
    assert [found, _other] = edit(port, "didOpen", b, text)
    uri = Homolog.Paths.uri(b)

    ask =
      &tell(port,
        id: 2,
        method: "textDocument/codeAction",
        params: [textDocument: [uri: uri], range: &1]
      )

    ask.(found["range"])
    assert %{"id" => 2, "result" => [%{"edit" => %{"changes" => %{^uri => edits}}}]} = next(port)

    edited =
      List.foldr(edits, String.split(text, ~r/(?<=\n)/), fn %{"range" => range} = edit, lines ->
        Enum.take(lines, range["start"]["line"]) ++
          [edit["newText"] | Enum.drop(lines, range["end"]["line"])]
      end)

    File.write!(b, text)

    assert {_, 0} =
             new_vm(["-e", "Mix.start(); Mix.Tasks.Clones.run(~w(lib --fix))"],
               cd: context.folder,
               stderr_to_stdout: true
             )

    assert Enum.join(edited) == File.read!(b)

    ask.(start: [line: 0, character: 0], end: [line: 0, character: 0])
    assert %{"id" => 2, "result" => []} = next(port)
  end

  test "a code action moves copies from two files to a new module, or else to this one",
       context do
    creating = %{workspace: %{workspaceEdit: %{resourceOperations: ["create"]}}}

    [a, b, shared] =
      Enum.map([context.a, context.b, "#{context.folder}/lib/a/shared.ex"], &Homolog.Paths.uri/1)

    [new, own] =
      for capabilities <- [creating, %{}] do
        port = start(context.folder, capabilities)
        assert [found] = edit(port, "didOpen", context.a, File.read!(context.a))
        assert [_] = diagnostics(port, context.b)

        tell(port,
          id: 2,
          method: "textDocument/codeAction",
          params: [textDocument: [uri: a], range: found["range"]]
        )

        assert %{"id" => 2, "result" => [%{"edit" => edit}]} = next(port)
        edit
      end

    assert [%{"kind" => "create", "uri" => ^shared} | changes] = new["documentChanges"]
    assert Enum.sort(Enum.map(changes, & &1["textDocument"]["uri"])) == Enum.sort([a, b, shared])
    assert [%{"newText" => ""}, %{"newText" => call}] = own["changes"][b]
    assert call =~ "A.overdue(invoices, today)"
  end

  test "a file that is opened after a rename is not a copy of its old name", %{b: b} = context do
    port = start(context.folder)
    assert [_] = edit(port, "didOpen", context.a, File.read!(context.a))
    File.rename!(b, c = Path.join(context.folder, "lib/c.ex"))
    assert [%{"relatedInformation" => [_one]}] = edit(port, "didOpen", c, File.read!(c))
  end

  test "a file that the client spells otherwise loses the diagnostics of its first URI",
       context do
    File.rename!(context.b, path = Path.join(context.folder, "lib/@b.ex"))
    port = start(context.folder)
    tell(port, method: "initialized")
    assert [_] = diagnostics(port, path)
    document = [uri: String.replace(Homolog.Paths.uri(path), "%40", "@"), text: File.read!(path)]
    tell(port, method: "textDocument/didOpen", params: [textDocument: document])
    assert diagnostics(port, path) == []
  end

  test "a project that is opened through a link keeps that spelling", context do
    File.ln_s!(context.folder, link = Path.join(write(%{}), "link"))
    port = start(link)
    assert [found] = edit(port, "didOpen", "#{link}/lib/b.ex", File.read!(context.b))
    assert [%{"location" => %{"uri" => uri}}] = found["relatedInformation"]
    assert Homolog.Paths.from_uri(uri) == "#{link}/lib/a é.ex"
    assert edit(port, "didChange", "#{link}/lib/b.ex", ":other") == []
  end

  test "asks to be told of files, and drops a copy that is deleted on disk", %{b: b} = context do
    port = start(context.folder, workspace: [didChangeWatchedFiles: [dynamicRegistration: true]])
    tell(port, method: "initialized")
    assert %{"method" => "client/registerCapability", "id" => id, "params" => params} = next(port)
    assert [%{"registerOptions" => %{"watchers" => [files | _]}}] = params["registrations"]
    assert files["globPattern"] =~ ".heex"
    tell(port, ~s({"jsonrpc": "2.0", "id": "#{id}", "result": null}))
    assert [_] = diagnostics(port, b)

    File.rm!(context.a)
    changes = [[uri: Homolog.Paths.uri(context.a), type: 3]]
    tell(port, method: "workspace/didChangeWatchedFiles", params: [changes: changes])
    assert diagnostics(port, b) == []
  end

  test "shows drift against the last commit as the user types, and offers its patch",
       %{b: b} = context do
    File.write!(a = Path.join(context.folder, "lib/a.ex"), module("A", large()))
    File.write!(b, module("B", large()))

    for arguments <- [~w(init -q), ~w(add -A), ~w(commit -qm start)],
        do: Homolog.Test.Git.git(["-C", context.folder | arguments])

    port = start(context.folder)
    drift = &Enum.filter(&1, fn it -> String.starts_with?(it["code"], "drift") end)
    assert drift.(edit(port, "didOpen", b, File.read!(b))) == []

    fixed = String.replace(File.read!(b), "== 0", "<= 0")

    assert [%{"message" => "This edit is missing from a copy in lib/a.ex:3"} = found] =
             drift.(edit(port, "didChange", b, fixed))

    assert [%{"message" => "This copy lacks the edit in lib/b.ex:3"}] =
             drift.(diagnostics(port, a))

    place = [textDocument: [uri: Homolog.Paths.uri(b)], range: found["range"]]
    tell(port, id: 2, method: "textDocument/codeAction", params: place)
    assert %{"id" => 2, "result" => [%{"edit" => %{"changes" => changes}}]} = next(port)

    assert [%{"newText" => "", "range" => %{"start" => %{"line" => 2}}}, %{"newText" => line}] =
             changes[Homolog.Paths.uri(a)]

    assert line =~ "item.quantity <= 0"
    assert drift.(edit(port, "didOpen", a, String.replace(fixed, "B", "A"))) == []
  end

  test "columns count UTF-16 units", %{b: b} = context do
    text = module("B", ~s(@x "😀é"; ) <> small())
    assert [found] = context.folder |> start() |> edit("didOpen", b, text)
    assert found["range"]["start"] == %{"line" => 1, "character" => 10}
  end

  test "wrong messages are refused, and the server ends as it is asked to", context do
    port = start(context.folder)
    tell(port, "{not json")
    assert %{"error" => %{"code" => -32700}} = next(port)
    tell(port, method: "textDocument/didOpen", params: [textDocument: 1])
    tell(port, id: 2, method: "textDocument/hover")
    assert %{"id" => 2, "error" => %{"code" => -32601}} = next(port)
    tell(port, id: 3, method: "shutdown")
    assert %{"id" => 3, "result" => nil} = next(port)
    tell(port, method: "exit")
    assert_receive {^port, {:exit_status, 0}}, 30_000
  end

  test "a wrong config is shown, and the server goes on", %{b: b} = context do
    File.write!("#{context.folder}/.homolog.exs", "[min_mas: 1]")
    port = start(context.folder)
    tell(port, method: "initialized")
    assert next(port)["params"]["message"] =~ "min_mas"
    File.rm!("#{context.folder}/.homolog.exs")
    assert [_] = edit(port, "didSave", b, "")
  end

  @tag :neovim
  test "Neovim shows a clone until it is edited away", %{folder: folder} do
    script = Path.expand("../../fixtures/neovim.lua", __DIR__)
    env = [{"SERVER", Enum.join(command(), "\n")}, {"PATH", vm_path()}, {"HOME", folder}]
    arguments = ~w(--headless --clean -n lib/b.ex -S) ++ [script]

    assert System.cmd("nvim", arguments, cd: folder, env: env) ==
             {"2 Duplicate code (identical, mass 32), also in lib/a é.ex:2\n--\n--\n", 0}
  end
end
