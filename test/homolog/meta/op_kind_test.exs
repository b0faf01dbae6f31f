defmodule Homolog.Meta.OpKindTest do
  use ExUnit.Case

  import Homolog.Test.Nodes

  alias Homolog.Meta.{AST, OpKind}

  doctest OpKind

  defp op_kind(source, options \\ []),
    do: source |> tree(options) |> AST.nodes() |> Enum.find_value(&AST.get_meta(&1, :op_kind))

  test "knows calls in each domain, and their targets" do
    for {source, expected} <- [
          {"MyApp.Repo.insert!(%User{})", {:db, :create, "User", :ecto}},
          {"%User{} |> User.changeset(a) |> Repo.update()", {:db, :update, "User", :ecto}},
          {"from(p in Post, limit: 1) |> where(a: 1) |> Repo.all()",
           {:db, :retrieve_all, "Post", :ecto}},
          {"Repo.one(query)", {:db, :retrieve, nil, :ecto}},
          {~s|Req.get!("https://example.com")|, {:http, :get, "https://example.com", :req}},
          {"Finch.request(a, b)", {:http, :request, nil, :finch}},
          {"Tesla.post(client, a, b)", {:http, :post, nil, :tesla}},
          {"HTTPoison.delete(a)", {:http, :delete, nil, :httpoison}},
          {~s|alias File, as: F; "a.txt" \|> F.read!()|, {:file, :read, "a.txt", nil}},
          {"Cachex.get(:users, a)", {:cache, :retrieve, "users", :cachex}},
          {":ets.insert(:table, a)", {:cache, :create, "table", :ets}},
          {"a |> Mailer.new() |> Oban.insert()", {:queue, :enqueue, "Mailer", :oban}},
          {"Broadway.push_messages(Orders, a)", {:queue, :enqueue, "Orders", :broadway}},
          {"MyApp.Guardian.encode_and_sign(a)", {:auth, :generate_token, nil, :guardian}},
          {"Bcrypt.verify_pass(a, b)", {:auth, :verify_password, nil, :bcrypt}},
          {~s|ExAws.S3.get_object("bucket", a)|, {:external_api, :retrieve, "bucket", :ex_aws}},
          {"Stripe.Customer.create(a)", {:external_api, :create, "Customer", :stripe}}
        ],
        lower <- [false, true] do
      found = op_kind(source, lower: lower)

      assert {OpKind.domain(found), OpKind.operation(found), OpKind.target(found),
              OpKind.framework(found)} == expected
    end

    assert OpKind.async?(op_kind("Oban.insert(a)"))
  end

  test "is not misled by a name" do
    for source <- [
          "alias My.File; File.read(a)",
          "Map.get(a, b)",
          "get(a)",
          "repo.get(a)",
          "@spec f(File.stat()) :: a"
        ],
        do: assert(op_kind(source) == nil)
  end

  test "takes the option's rows, then the configured ones, then its own" do
    row = &[module: "Fi*", functions: [:*], domain: :cache, operation: &1, target: 1]
    Application.put_env(:homolog, :op_kinds, [row.(:configured)])
    on_exit(fn -> Application.delete_env(:homolog, :op_kinds) end)
    assert op_kind("File.read(a, :b)") == [domain: :cache, operation: :configured, target: "b"]
    assert op_kind("File.read(a)", op_kinds: [row.(:given)])[:operation] == :given
    assert_raise ArgumentError, ~r/needs :functions/, fn -> tree("a", op_kinds: [[module: A]]) end
    assert op_kind("File.read(a)", op_kinds: OpKind.table())[:domain] == :file
  end
end
