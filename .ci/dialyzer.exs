# Runs Dialyzer on lib/. It runs inside Elixir, whose compiler must read the debug info.
plt = ~c"#{Mix.Project.build_path()}/otp-#{System.otp_release()}-elixir-#{System.version()}.plt"
ebin = fn app -> :filename.join(:code.lib_dir(app), ~c"ebin") end

unless File.exists?(plt) do
  apps = [:erts, :kernel, :stdlib, :elixir, :mix]
  :dialyzer.run(analysis_type: :plt_build, output_plt: plt, files_rec: Enum.map(apps, ebin))
end

checks = [:unknown, :unmatched_returns, :error_handling]
warnings = :dialyzer.run(plts: [plt], files_rec: [ebin.(:homolog)], warnings: checks)
Enum.each(warnings, &IO.puts(:dialyzer.format_warning(&1, filename_opt: :fullpath)))
if warnings != [], do: Mix.raise("Dialyzer has #{length(warnings)} warnings")
