defmodule Homolog.Test.Awkward do
  @moduledoc "Source that is hard to locate, print or convert."

  def sources do
    [
      "a\n# between stages\n|> b()\n# again\n|> c() # beside",
      "x =\n  # before the value\n  # and more\n  1",
      "def f do\n  :ok\n  # last in a block\nend # after it\n\n\n# last in the file",
      "[\n  1,\n  # last in a list\n]",
      "f(\n  a # beside\n  # last in the arguments\n)",
      "f(\n  a\n  # before the block\n) do\n  b\n  # before else\nelse\n  c\nend",
      "f(\n  # inside\n  a\n).g(\n  # also\n  b\n)",
      "def f do\n  # alone\nend",
      "# only a comment",
      "",
      "case x do\n  # first\n  1 -> :a # one\n\n  # second\n  _ ->\n    # body\n    :b\n    # end\nend",
      "@spec f(a) ::\n  # one\n  a\n  # or\n  | b\n  when a: var",
      "%{\n  # key\n  a: 1, \"b c\": 2 # two\n}\n%S{s | a: (1)}",
      "(a; b) # c\n(d + e) * ((f))\n-(g)\nnot(h in i)\nj not in k",
      "f([a: 1]); {:a, [b: 1]}; @a [b: 1]; [{:a, 1}]; if(a, [do: b]); f(g, do: 1)",
      ~S|"a \"b\" #{c}\#{ \\"; ~s(a \) b)x; 'a\'b#{c}'; :"a#{b}"; ["a#{b}": :"c\"d"]|,
      "g()\nf(\"a\#{}\", ~s(\#{ }), :\"\#{}\")",
      ~S|:nil; ?\n; 0xFF; 1_0.0e1; f(nil, true); not (a and b)|,
      "x = \"\"\"\n  a \#{x}\n    b \\\"\"\"\n  \"\"\" # after\ny = ~S'''\n'''\n\"one\ntwo\"",
      "f(\"é👩‍👩‍👧\", x, é) # é\r\ng(\"\#{\"é\"}\", y)\r\n",
      "& &1.id; &A.B.f/2; &+/2; fn -> :ok end; fn a, b when a -> 1 end; a[b][c]; a.(); a.b.c",
      "A.\"b c\"(); A.{B, C}; f(A.{}); 1..2//3; f(a)(b)",
      "<<a::8, b::binary-size(c)>> = __MODULE__.A.f; @type t :: (() -> a); def f(x \\\\ nil), do: x"
    ]
  end
end
