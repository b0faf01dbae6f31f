defmodule Homolog.Meta.OpKind do
  @moduledoc """
  What a call does, whatever it is called: the `:op_kind` of a `:function_call`.

      iex> source = "alias MyApp.Repo, as: DB; User |> DB.get!(id)"
      iex> {:block, _, [_alias, call]} = Homolog.Meta.Builder.from_source!(source, :elixir, lower: true).ast
      iex> Homolog.Meta.AST.get_meta(call, :op_kind)
      [domain: :db, operation: :retrieve, target: "User", framework: :ecto]

  The helpers also take `nil`, which is what a call that no row knows has.

  ## Your own rows

  Calls are looked up in the `:op_kinds` option of `Homolog.Meta.Builder`, then in
  `config :homolog, :op_kinds`, and then in `table/0`. A row has these keys:

    * `:module` - a module, or its name with a `*` at either end for any text there
    * `:functions` - names, each of which also stands for itself with a `!`. `:*` is any
    * `:domain`, `:operation` - as in the result
    * `:framework`, `:async` - optional, as in the result
    * `:target` - optional: the index of the argument that shows it, or `:module`
    * `:language` - defaults to `:elixir`

  ## Examples

      iex> row = [module: Redix, functions: [:command], domain: :cache, operation: :query]
      iex> Homolog.Meta.Builder.from_source!("Redix.command!(conn, c)", :elixir, op_kinds: [row]).ast
      ...> |> Homolog.Meta.AST.get_meta(:op_kind)
      [domain: :cache, operation: :query]
  """

  alias Homolog.Meta.OpKind.Rows

  @domains [:db, :http, :auth, :cache, :queue, :file, :external_api]

  @type domain :: :db | :http | :auth | :cache | :queue | :file | :external_api

  @type t :: [
          domain: domain(),
          operation: atom(),
          target: String.t(),
          async: boolean(),
          framework: atom()
        ]

  @type row :: [
          module: module() | String.t(),
          functions: [atom() | String.t()],
          domain: domain(),
          operation: atom(),
          framework: atom() | nil,
          async: boolean(),
          target: non_neg_integer() | :module | nil,
          language: atom()
        ]

  @doc """
  The built-in rows.

      iex> Homolog.Meta.OpKind.table() |> Enum.map(& &1[:domain]) |> Enum.uniq() |> length()
      7
  """
  @spec table() :: [row()]
  defdelegate table, to: Rows, as: :built_in

  @doc """
  The seven domains.

      iex> Homolog.Meta.OpKind.domains()
      [:db, :http, :auth, :cache, :queue, :file, :external_api]
  """
  @spec domains() :: [domain(), ...]
  def domains, do: @domains

  for domain <- @domains do
    @doc """
    Whether the domain is `#{inspect(domain)}`.

        iex> Homolog.Meta.OpKind.#{domain}?(domain: #{inspect(domain)}, operation: :query)
        true
    """
    @spec unquote(:"#{domain}?")(t() | nil) :: boolean()
    def unquote(:"#{domain}?")(op_kind), do: domain(op_kind) == unquote(domain)
  end

  @doc """
  The domain.

      iex> Homolog.Meta.OpKind.domain(domain: :db, operation: :query)
      :db
  """
  @spec domain(t() | nil) :: domain() | nil
  def domain(op_kind), do: op_kind[:domain]

  @doc """
  The operation within the domain, such as `:retrieve`.

      iex> Homolog.Meta.OpKind.operation(domain: :db, operation: :query)
      :query
  """
  @spec operation(t() | nil) :: atom()
  def operation(op_kind), do: op_kind[:operation]

  @doc """
  The schema, table, path or the like that is worked on, if the call shows it.

      iex> Homolog.Meta.OpKind.target(domain: :db, operation: :query, target: "User")
      "User"
  """
  @spec target(t() | nil) :: String.t() | nil
  def target(op_kind), do: op_kind[:target]

  @doc """
  The library, such as `:ecto`.

      iex> Homolog.Meta.OpKind.framework(domain: :db, operation: :query, framework: :ecto)
      :ecto
  """
  @spec framework(t() | nil) :: atom()
  def framework(op_kind), do: op_kind[:framework]

  @doc """
  Whether the work goes on after the call returns.

      iex> Homolog.Meta.OpKind.async?(domain: :db, operation: :query)
      false
  """
  @spec async?(t() | nil) :: boolean()
  def async?(op_kind), do: op_kind[:async] == true

  @doc """
  Whether the operation is `:retrieve`, `:retrieve_all` or `:query`, or a file's `:read`.

      iex> Homolog.Meta.OpKind.read?(domain: :db, operation: :retrieve_all)
      true
  """
  @spec read?(t() | nil) :: boolean()
  def read?(op_kind), do: operation(op_kind) in [:retrieve, :retrieve_all, :query, :read]

  @doc """
  Whether the operation is `:create`, `:update` or `:delete`, or a file's `:write`.

      iex> Homolog.Meta.OpKind.write?(nil)
      false
  """
  @spec write?(t() | nil) :: boolean()
  def write?(op_kind), do: operation(op_kind) in [:create, :update, :delete, :write]
end
