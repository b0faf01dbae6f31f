defmodule Homolog.Facts.Format do
  @moduledoc false
  # The facts for programs. docs/facts.md specifies them; keys may be added but never changed.

  alias Homolog.Native

  @doc "The whole document, with the keys of each record in alphabetical order."
  @spec render(Homolog.Facts.t(), :json | :toon) :: iodata()
  def render(facts, format) do
    structs =
      Map.new(facts.structs, fn {name, struct} ->
        {name, %{struct | fields: Map.new(struct.fields, &field/1)}}
      end)

    skipped = Enum.map(facts.skipped, &[file: &1.file, reason: &1.reason, message: &1.message])

    document =
      for(key <- ~w(schema_version function_locations calls specs types)a, do: {key, facts[key]}) ++
        [structs: structs, skipped: skipped]

    [
      if(format == :json, do: Native.encode_json(document), else: Native.encode_toon(document)),
      ?\n
    ]
  end

  defp field({name, default}) do
    plain? =
      default in [nil, true, false, []] or is_number(default) or
        (is_binary(default) and String.valid?(default))

    # A struct's own `Inspect` would be loaded and run.
    options = [
      structs: false,
      limit: :infinity,
      printable_limit: :infinity,
      custom_options: [sort_maps: true]
    ]

    {name, if(plain?, do: default, else: inspect(default, options))}
  end
end
