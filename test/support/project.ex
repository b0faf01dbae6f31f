defmodule Homolog.Test.Project do
  @moduledoc "Small projects on disk, and code to put in them."

  import ExUnit.Assertions
  import ExUnit.CaptureIO

  @doc "Writes `files`, a map of path to text, into a folder that is removed after the test."
  def write(files) do
    folder =
      Path.join(
        System.tmp_dir!(),
        "homolog-#{System.pid()}-#{:erlang.unique_integer([:positive])}"
      )

    File.mkdir_p!(folder)
    ExUnit.Callbacks.on_exit(fn -> File.rm_rf!(folder) end)

    for {name, text} <- files, path = Path.join(folder, name) do
      File.mkdir_p!(Path.dirname(path))
      File.write!(path, text)
    end

    folder
  end

  @doc "Runs `job` with a new project as the working folder. The test must not be async."
  def inside(files, job), do: File.cd!(write(files), job)

  @doc "Writes files in the working folder. A text of `nil` deletes one."
  def change(files) do
    for {path, text} <- files do
      File.mkdir_p!(Path.dirname(path))
      if text, do: File.write!(path, text), else: File.rm!(path)
    end
  end

  @doc "Runs `job` with these variables set. The test must not be async."
  def with_env(variables, job) do
    before = for {name, _value} <- variables, do: {name, System.get_env(name)}

    put =
      &for(
        {name, it} <- &1,
        do: if(it, do: System.put_env(name, it), else: System.delete_env(name))
      )

    put.(variables)

    try do
      job.()
    after
      put.(before)
    end
  end

  def module(name, body), do: "defmodule #{name} do\n#{body}\nend\n"

  @doc """
  Scans one module for each of `bodies`, in `1.ex`, `2.ex` and so on, and checks the laws. It gives
  all that is found, whatever its worth.
  """
  def clones(bodies, options \\ []) do
    files = for {body, n} <- Enum.with_index(bodies, 1), do: {"#{n}.ex", module("M#{n}", body)}
    report = Homolog.Clones.analyze(write(files), options ++ [config: false, min_worth: 0])
    assert report.skipped == []
    for clone <- report.clones, it <- [clone | clone.parts], do: assert_true_fragments(it)
    report.clones
  end

  @doc "Runs a Mix task, and gives its exit status, stdout and stderr."
  def run(task, arguments) do
    job = fn ->
      try do
        with :ok <- task.run(arguments), do: 0
      catch
        :exit, {:shutdown, status} -> status
      end
    end

    {{status, out}, err} = with_io(:stderr, fn -> with_io(job) end)
    %{status: status, out: out, err: err}
  end

  @doc "Runs `elixir` in a new VM that has Homolog, and gives its output and status."
  def new_vm(arguments, options) do
    path = {"PATH", vm_path()}
    options = Keyword.update(options, :env, [path], &[path | &1])
    System.cmd("elixir", ["-pa", Application.app_dir(:homolog, "ebin") | arguments], options)
  end

  @doc "The `PATH` for a new VM. This one put its own `erl` first, which may not know where OTP is."
  def vm_path, do: "#{:code.root_dir()}/bin:#{System.get_env("PATH")}"

  @doc "A function of mass 30 to 60."
  def small do
    """
    def overdue(invoices, today) do
      invoices
      |> Enum.filter(fn invoice -> Date.diff(today, invoice.due) > 30 end)
      |> Enum.reject(fn invoice -> invoice.disputed or invoice.paid end)
      |> Enum.sort_by(fn invoice -> invoice.amount end, :desc)
    end\
    """
  end

  @doc "A function heavy enough for near misses."
  def large do
    """
    def checkout(cart, user, options) do
      items = Enum.reject(cart.items, fn item -> item.quantity == 0 end)
      subtotal = items |> Enum.map(fn item -> item.price * item.quantity end) |> Enum.sum()
      rate = Keyword.get(options, :tax, 0.2)
      discount = Coupons.best(user, subtotal)
      total = round((subtotal - discount) * (1 + rate))

      case Payments.charge(user.card, total) do
        {:ok, receipt} -> {:ok, %{receipt: receipt, total: total, items: items}}
        {:error, reason} -> {:error, {:declined, reason}}
      end
    end\
    """
  end

  defp assert_true_fragments(clone) do
    for {file, fragments} <- Enum.group_by(clone.fragments, & &1.file),
        lines = file |> File.read!() |> String.split("\n"),
        fragment <- fragments do
      [first | _] = own = Enum.slice(lines, (fragment.line - 1)..(fragment.end_line - 1))

      text =
        own
        |> List.update_at(-1, &String.slice(&1, 0, fragment.end_column - 1))
        |> Enum.join("\n")

      assert text == String.slice(first, 0, fragment.column - 1) <> fragment.source
      assert fragment.source == String.trim(fragment.source)
    end

    sorted = Enum.sort_by(clone.fragments, &{&1.file, &1.line, &1.column})

    for {left, right} <- Enum.zip(sorted, tl(sorted)) do
      assert {left.file, left.end_line, left.end_column} <= {right.file, right.line, right.column}
    end
  end
end
