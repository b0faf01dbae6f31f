defmodule Mix.Tasks.Compile.HomologNifTest do
  use ExUnit.Case, async: true

  import Homolog.Test.Project

  @files %{
    "mix.exs" => """
    Code.require_file("mix/compile.homolog_nif.exs", __DIR__)

    defmodule Sample.MixProject do
      use Mix.Project
      def project, do: [app: :sample, version: "0.1.0", compilers: [:homolog_nif]]
    end
    """,
    "mix/compile.homolog_nif.exs" => File.read!("mix/compile.homolog_nif.exs"),
    "native/homolog_fuzz/src/lib.rs" => "",
    "native/homolog_other/src/lib.rs" => "",
    "libhomolog_nif.so" => "",
    "bin/cargo" => """
    #!/bin/sh
    printf '%s\\n' "$*" "[$RUSTFLAGS]" "[$CARGO_ENCODED_RUSTFLAGS]" >cargo.log
    echo '"libhomolog_nif.so"'
    """
  }

  @flag "-Ctarget-feature=-crt-static"

  setup do
    folder = write(@files)
    File.chmod!(Path.join(folder, "bin/cargo"), 0o755)
    %{folder: folder}
  end

  test "a change to any crate but the fuzzer builds the library again", %{folder: folder} do
    assert cargo_call(folder)
    File.write!(Path.join(folder, "native/homolog_fuzz/src/lib.rs"), "mod a;")
    refute cargo_call(folder)
    File.write!(Path.join(folder, "native/homolog_other/src/lib.rs"), "mod a;")
    assert cargo_call(folder)
  end

  test "musl is linked dynamically, and Cargo's config keeps its flags", %{folder: folder} do
    assert [arguments, "[]", "[]"] = cargo_call(folder)
    assert arguments =~ ~s|--config target.'cfg(target_env="musl")'.rustflags=["#{@flag}"]|
  end

  @tag skip: :os.type() != {:unix, :linux}
  test "the user's Rust flags stay, and gain that for musl", %{folder: folder} do
    flags = [{"RUSTFLAGS", "-g"}, {"CARGO_ENCODED_RUSTFLAGS", "-O"}]
    assert tl(cargo_call(folder, flags)) == ["[-g #{@flag}]", "[-O\x1F#{@flag}]"]
  end

  # Compiles, and returns Cargo's arguments and flags, or nil if it was not started.
  defp cargo_call(folder, flags \\ [{"RUSTFLAGS", nil}, {"CARGO_ENCODED_RUSTFLAGS", nil}]) do
    log = Path.join(folder, "cargo.log")
    File.rm(log)
    env = [{"PATH", "#{folder}/bin:#{vm_path()}"} | flags]
    assert {_, 0} = System.cmd("mix", ["compile"], cd: folder, env: env, stderr_to_stdout: true)
    if File.exists?(log), do: log |> File.read!() |> String.split("\n", trim: true)
  end
end
