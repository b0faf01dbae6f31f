defmodule Homolog.Compare.TemplatesTest do
  use ExUnit.Case, async: true

  alias Homolog.Compare
  alias Homolog.Test.{Dialects, Fixes}

  # Whether the parameters may be swapped around `template`, in every dialect alike.
  defp may_swap?(parameters, template, sigil \\ "H") do
    [left, right] =
      for names <- [parameters, Enum.reverse(parameters)],
          do: Dialects.all("fn #{Enum.join(names, ", ")} -> ~#{sigil}|#{template}| end")

    assert [verdict] =
             left |> Enum.zip_with(right, &elem(Compare.isomorphism(&1, &2), 0)) |> Enum.uniq()

    verdict == :ok
  end

  test "a template reads assigns, and the variables that it names" do
    refute may_swap?(~w(assigns b), "<br>")
    refute may_swap?(~w(a b), "<p id={a} />")
    refute may_swap?(~w(a b), "<%= if f(b) do %>x<% end %>")
    refute may_swap?(~w(a b), "<p :for={a <- a}>{a}</p>")
    refute may_swap?(~w(a b), "<.f :let={a}><:s>{a}</:s></.f>")
    refute may_swap?(~w(a b), "<.f><% a = 1 %></.f>{a}")
  end

  test "it does not read its text, its fields, its assigns or its own variables" do
    assert may_swap?(~w(a b), ~s(<a b="a">a {@a.b}</a>))
    assert may_swap?(~w(a b), "<.f :let={a} :for={b <- @all}>{a + b}</.f>")
  end

  test "one that is not parsed may read any of its words" do
    refute may_swap?(~w(a? b), "<p>{a?")
    assert may_swap?(~w(a b), "<p>{c")
    for sigil <- ~w(L E F), do: refute(may_swap?(~w(a b), "<%= a %>", sigil))
  end

  test "a variable that it reads keeps its name in a map, also if it is free" do
    same = Code.string_to_quoted!(~S|fn assigns -> ~H"{@x}" end|)
    assert {:ok, map} = Compare.isomorphism(same, same)
    assert [{%{name: :assigns}, %{name: :assigns}}] = Map.to_list(map)

    [left, right] = for name <- ~w(a b), do: Code.string_to_quoted!(~s|{#{name}, ~H"{a}"}|)
    assert {:error, _} = Compare.isomorphism(left, right, free_variables: :map)
    assert {_template, [_hole]} = Compare.generalize([left, right])
  end

  test "a fix does not drop the assigns that a later template reads" do
    body = """
    assigns = Map.put(a, :title, String.upcase(String.trim(a.title)))
    assigns = Map.put(assigns, :n, max(assigns.n * 100, b))
    assigns = Map.put(assigns, :low, min(assigns.n, 0))
    assigns = Map.put(assigns, :high, max(assigns.n, 9))
    assigns = Map.delete(assigns, :draft)
    send(self(), {:rendered, assigns.title})
    HOLE
    """

    source = Fixes.twins(body, [~S|~H"{@title}"|, ~S|if(b, do: ~H"<b>{@n}</b>")|])
    assert {_fixer, [^source]} = Fixes.fix(source)
    known = String.replace(source, "Sample do", "Sample do\nimport Phoenix.Component")
    assert {_fixer, [fixed]} = Fixes.fix(known)
    assert [_, _] = Regex.scan(~r/assigns = \w+\(a, b\)/, fixed)
  end

  test "a rewrite does not hide a variable from a later template" do
    rule = Homolog.Rewrite.rule!("x = g(y)", "h(y, fn x -> x end)")
    source = &"def f(a) do\n  b = g(a)\n  ~H|#{&1}|\nend"
    assert Homolog.Rewrite.rewrite_string!(source.("{b}"), rule) == source.("{b}")

    assert {:ok, "def f(a) do\n  h(a" <> _} =
             Homolog.Rewrite.rewrite_string(source.("{@b}"), rule)
  end
end
