# Some files of the golden project do not parse, and its reports name the lines of the rest.
[
  inputs: [
    "{mix,.formatter}.exs",
    "{bench,lib,mix}/**/*.{ex,exs}",
    "test/*.exs",
    "test/{homolog,mix,support}/**/*.{ex,exs}",
    "test/fixtures/ports/*.ex",
    ".ci/*.exs"
  ],
  locals_without_parens: [nif: 1, scheduled: 1]
]
