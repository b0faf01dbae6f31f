defmodule Mix.Tasks.Compile.HomologNif do
  @moduledoc """
  Builds Homolog's Rust library with Cargo and puts it in `priv/native`.

  Every Mix environment shares the one release build. Cargo is not started
  while the Rust sources are the ones that the library was built from.

  `config :homolog, languages: false` leaves out the grammars of the languages other than Elixir.
  `config :homolog, library: path` takes a library that was built elsewhere, and needs no Rust.
  """

  use Mix.Task.Compiler

  @root Path.expand("..", __DIR__)
  @folder Path.join(@root, "priv/native")
  @stamp Path.join(@folder, "homolog_nif.stamp")

  # For musl, as on Alpine, rustc builds no shared library without this.
  @dynamic_libc "-Ctarget-feature=-crt-static"

  @impl true
  def run(_args) do
    case Application.get_env(:homolog, :library) do
      nil -> provide(fingerprint(), fn -> build(cargo()) end)
      path -> provide(digest(prebuilt!(path)), fn -> path end)
    end
  end

  defp provide(fingerprint, artifact) do
    if File.exists?(library()) and File.read(@stamp) == {:ok, fingerprint} do
      {:noop, []}
    else
      install(artifact.())
      File.write!(@stamp, fingerprint)
      # Mix links priv/ into the build only if it existed beforehand.
      Mix.Project.build_structure()
      {:ok, []}
    end
  end

  # The version is read from the bytes: a wrong library may not even load.
  defp prebuilt!(path) do
    setting = "config :homolog, library: #{inspect(path)}"
    version = Mix.Project.config()[:version]

    with true <- is_binary(path) and Path.type(path) == :absolute,
         {:ok, bytes} <- File.read(path),
         [_mark, ^version] <- Regex.run(~r/homolog_nif version ([\w.+-]+);/, bytes) do
      bytes
    else
      false -> Mix.raise("#{setting} must be an absolute path")
      {:error, reason} -> Mix.raise("#{setting} cannot be read: #{:file.format_error(reason)}")
      nil -> Mix.raise("#{setting} is not Homolog's library")
      [_mark, other] -> Mix.raise("#{setting} is of Homolog #{other}, and this is #{version}")
    end
  end

  defp digest(content), do: content |> :erlang.md5() |> Base.encode16()

  defp library do
    extension = if match?({:win32, _}, :os.type()), do: "dll", else: "so"
    Path.join(@folder, "homolog_nif.#{extension}")
  end

  # Content and not modification times, which a checkout or an unpacked package resets.
  defp fingerprint do
    ~w(Cargo.* native/*/{Cargo.toml,build.rs} native/*/src/**/*.{rs,tsv})c
    |> Enum.flat_map(&:filelib.wildcard(&1, String.to_charlist(@root)))
    |> Enum.reject(&List.starts_with?(&1, ~c"native/homolog_fuzz/"))
    |> Enum.sort()
    |> Enum.map(&[&1, 0, File.read!(Path.join(@root, &1))])
    |> Enum.concat(features())
    |> digest()
  end

  defp features,
    do:
      if(Application.get_env(:homolog, :languages, true), do: [], else: ["--no-default-features"])

  defp cargo do
    System.find_executable("cargo") || System.find_executable(Path.expand("~/.cargo/bin/cargo")) ||
      Mix.raise("""
      Homolog's core is written in Rust, and `cargo` was not found.
      Install Rust 1.91 or later from https://rustup.rs, then compile again. Or name a library
      that was built elsewhere with `config :homolog, library: path`.\
      """)
  end

  defp build(cargo) do
    IO.puts(:stderr, "Compiling Homolog's Rust library")

    arguments =
      ~w(build --release --locked --package homolog_nif --message-format json-render-diagnostics)

    musl = ["--config", ~s|target.'cfg(target_env="musl")'.rustflags=["#{@dynamic_libc}"]|]

    case System.cmd(cargo, arguments ++ musl ++ features(), cd: @root, env: rust_flags()) do
      {messages, 0} -> artifact(messages)
      {_messages, status} -> Mix.raise("cargo could not build Homolog (exit status #{status})")
    end
  end

  # Either variable hides the flags of Cargo's config. With glibc the added flag changes nothing.
  defp rust_flags do
    for {name, separator} <- [{"RUSTFLAGS", " "}, {"CARGO_ENCODED_RUSTFLAGS", "\x1F"}],
        :os.type() == {:unix, :linux},
        flags = System.get_env(name),
        do: {name, String.trim_leading(flags <> separator <> @dynamic_libc, separator)}
  end

  # Cargo says where the library is, since CARGO_TARGET_DIR and its config files can move it.
  defp artifact(messages) do
    case Regex.run(~r/"((?:[^"\\\n]|\\.)*homolog_nif\.(?:so|dylib|dll))"/, messages) do
      [_, path] -> Macro.unescape_string(path)
      nil -> Mix.raise("cargo built Homolog but did not name its library")
    end
  end

  # Writing over a library that a running VM has loaded would crash that VM; a rename does not.
  defp install(artifact) do
    File.mkdir_p!(@folder)
    temporary = "#{library()}.#{System.pid()}"
    File.cp!(artifact, temporary)
    File.rename!(temporary, library())
  end
end
