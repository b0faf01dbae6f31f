defmodule Homolog.Test.Markup do
  @moduledoc "Templates to put in small projects."

  @doc "Nine lines of markup that are worth reporting."
  def card do
    """
    <section class="card wide" id={@id}>
      <h2 class="title">{@kiln.name}</h2>
      <p :if={@kiln.cooling?} class="note faint">Cooling</p>
      <ul>
        <li :for={firing <- @kiln.firings} class="row">
          <.link navigate={~p"/log/\#{firing}"}>{Float.round(firing.degrees, 1)}</.link>
        </li>
      </ul>
    </section>\
    """
  end

  @doc "A function that renders `markup`, which starts on its third line and column."
  def page(markup),
    do: ~s|def render(assigns) do\n  ~H"""\n  #{String.replace(markup, "\n", "\n  ")}\n  """\nend|
end
