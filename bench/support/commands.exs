defmodule Bench.Commands do
  @moduledoc "Command lines that start a new VM of the running Elixir."

  def elixir(code, arguments) do
    # A VM puts its own folder first on the path, and the `erl` there may not know where OTP is.
    path = "PATH=#{:code.root_dir()}/bin:#{System.get_env("PATH")}"

    ["env", path, "elixir", "-pa", Application.app_dir(:homolog, "ebin"), "-e", code, "--"] ++
      arguments
  end

  def task(module, arguments), do: elixir("#{inspect(module)}.run(System.argv())", arguments)
end
