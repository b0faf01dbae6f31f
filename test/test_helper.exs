# These tests need other programs, or a newer OTP. The README says how to run them.
present = [
  credo: Code.ensure_loaded?(Credo),
  chromium: System.find_executable("chromium"),
  interpreters: Homolog.Test.Interpreters.available?(),
  native_records: String.to_integer(System.otp_release()) >= 29,
  neovim: System.find_executable("nvim")
]

ExUnit.start(exclude: for({tag, found} <- present, !found, do: tag))
