# These tests need other programs, or a newer OTP. The README says how to run them.
present = [
  actionlint: System.find_executable("actionlint"),
  credo: Code.ensure_loaded?(Credo),
  chromium: System.find_executable("chromium"),
  interpreters: Homolog.Test.Interpreters.available?(),
  live_view: Code.ensure_loaded?(Phoenix.Component),
  native_records: String.to_integer(System.otp_release()) >= 29,
  neovim: System.find_executable("nvim")
]

# A job's own summary is no place for the clones of a test.
System.delete_env("GITHUB_STEP_SUMMARY")

ExUnit.start(exclude: for({tag, found} <- present, !found, do: tag))
