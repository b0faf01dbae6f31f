[
  inputs: ["{mix,.formatter}.exs", "{bench,lib,mix,test}/**/*.{ex,exs}", ".ci/*.exs"],
  locals_without_parens: [nif: 1, scheduled: 1]
]
