defmodule Homolog.Refactor.Equivalence do
  @moduledoc false
  # Checks fixes in the compiler's terms. With the shared functions inlined, every definition of the
  # project must expand to what it did before, and only the claimed ones may come or go.

  alias Homolog.Refactor.{Build, Expansion, Isomorphism, Planner}

  @type difference :: %{definition: Expansion.name(), message: String.t(), files: [Path.t()]}

  # Phoenix keeps lists of a module's routes, components and templates in these, for its own checks.
  @bookkeeping ~w(__phoenix_verify_routes__ __phoenix_component_verify__ __components__ __mix_recompile__?)a

  @doc "The definitions that the `claims` do not account for."
  @spec differences(Build.t(), Build.t(), [Planner.claim()]) :: [difference()]
  def differences(before, now, claims) do
    modules = Map.new(Map.keys(Map.merge(before.modules, now.modules)), &{Build.spell(&1), &1})
    world = world(now, claims, modules, before)

    context = %{
      world: world,
      files: for(build <- [before, now], {_module, it} <- build.modules, do: it.file),
      homes: for(claim <- claims, do: modules[claim.module]),
      rendering: for(claim <- claims, name <- claim.rendering, do: modules[name]),
      querying:
        for(claim <- claims, {name, function} <- claim.querying, do: {modules[name], function}),
      new: for(claim <- claims, do: {modules[claim.module], claim.name})
    }

    for {module, traced} <- before.modules,
        traced.definitions != now.modules[module][:definitions] or module in context.homes,
        {{_, name, arity} = definition, change} <-
          changes(module, definitions(before, module), definitions(now, module), context),
        do: %{
          definition: definition,
          files: [traced.file],
          message: "#{Exception.format_mfa(module, name, arity)} #{change}"
        }
  end

  defp definitions(build, module) do
    packed = build.modules[module][:definitions]

    for {{name, arity}, it} <- if(packed, do: :erlang.binary_to_term(packed), else: []),
        name not in @bookkeeping,
        into: %{},
        do: {{module, name, arity}, it}
  end

  defp world(now, claims, modules, before) do
    of_code =
      for claim <- claims,
          claim.rendering == [],
          module = modules[claim.module],
          do: {module, claim}

    known =
      for {module, _claim} <- Enum.uniq_by(of_code, &elem(&1, 0)),
          build <- [before, now],
          it <- definitions(build, module),
          into: %{},
          do: it

    name = &{&1, String.to_atom(&2), &3.arity}

    shared =
      for {module, claim} <- of_code,
          {_kind, clauses} <- [known[name.(module, claim.name, claim)]],
          into: %{},
          do: {name.(module, claim.name, claim), clauses}

    retired =
      for {module, claim} <- of_code,
          {owner, function} <- claim.retired,
          into: %{},
          do: {name.(modules[owner], function, claim), name.(module, claim.name, claim)}

    %{shared: shared, retired: retired}
  end

  defp changes(module, old, new, context) do
    changed =
      for {name, it} <- old, change = change(name, it, new[name], context), do: {name, change}

    added =
      for {name, _} <- new,
          not is_map_key(old, name),
          not expected?(module, name, context),
          do: {name, "would be a new function"}

    changed ++ added
  end

  defp expected?(module, {_, name, _}, context) do
    own = hd(String.split("#{name}", " (overridable "))
    {module, own} in context.new or (module in context.homes and String.starts_with?(own, "__"))
  end

  defp change(_name, same, same, _context), do: nil

  defp change(name, {kind, clauses}, now, %{world: world} = context) do
    successor = Expansion.successor(name, world)

    case if(successor == name,
           do: now,
           else: world.shared[successor] && {kind, world.shared[successor]}
         ) do
      {^kind, new} ->
        [left, right] = [Expansion.of(name, clauses, world), Expansion.of(successor, new, world)]

        unless exempt?(name, left, context) or Isomorphism.equal?(left, right, context.files),
          do: "would expand to other code"

      _gone ->
        "would no longer be defined"
    end
  end

  # What LiveView makes of a template, and Ecto of a query, depends on how much of it they see at once,
  # so it cannot be inlined. The planner has compared that code as it is written.
  defp exempt?({module, name, _arity}, clauses, context),
    do:
      (module in context.rendering and renders?(clauses)) or
        {module, "#{name}"} in context.querying

  defp renders?({:value, Phoenix.LiveView.Rendered}), do: true
  defp renders?({_form, _line, parts}), do: renders?(parts)
  defp renders?(trees) when is_list(trees), do: Enum.any?(trees, &renders?/1)
  defp renders?(_leaf), do: false
end
