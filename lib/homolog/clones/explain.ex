defmodule Homolog.Clones.Explain do
  @moduledoc false
  # Says why two places are a clone or are not, in the units that the flags take.

  import Homolog.Terminal, only: [inert: 1]

  alias Homolog.Clones.{Clone, Config, Report}
  alias Homolog.Clones.Format.{Advice, Console, Parts, SideBySide, Worth}
  alias Homolog.{Native, Paths, Workspace}
  alias Homolog.Source.Reader

  @unread "not read: only HEEx templates are, and none under --no-templates"

  @type place :: {Path.t(), pos_integer()}

  @doc "Each copy of `clone` beside the first, its parts, its worth and its suggestion."
  @spec family(Clone.t(), Worth.t(), pos_integer()) :: IO.ANSI.ansidata()
  def family(%Clone{fragments: [first | others]} = clone, worth, width) do
    [
      Console.heading(clone),
      "\n",
      Enum.map(others, &["\n", SideBySide.render(first, &1, width)]),
      Advice.indented(Parts.sentences(clone, :all)),
      Advice.indented(Worth.lines(worth)),
      Advice.indented(Advice.sentences(clone)),
      Advice.indented([Advice.code(clone)] -- [""])
    ]
  end

  @doc "The verdict on two places, what was measured, and their code."
  @spec places([place()], Report.t(), Config.t(), pos_integer()) ::
          {:ok, IO.ANSI.ansidata()} | {:error, Homolog.Error.t()}
  def places(places, report, config, width) do
    # A scan keeps too little of a file to explain any line, so the two are read again in full.
    detailed = Map.merge(config, %{cache: false, detail: :every})

    workspace =
      Workspace.load(detailed, scope: %{folder: Paths.working_folder(), walks: [], ignored: []})

    [left, right] = for {path, line} <- places, do: {Paths.shown(path), line}

    with nil <- Enum.find_value(places, &read(workspace, elem(&1, 0))) do
      found = Native.explain_places(workspace.state, left, right)
      clone = Enum.find(report.clones, &covers?(&1, places))
      {:ok, [verdict(clone), "\n\n", details(found, places, clone, config, width)]}
    end
  end

  defp read(workspace, path) do
    name = Paths.shown(path)

    case Reader.read_bytes(path) do
      {:ok, bytes} ->
        %{skipped: skipped} = Workspace.edit_by_name(workspace, [{name, bytes}])
        {%{files: files}, _types, _planner} = Workspace.snapshot(workspace)
        unread = %Homolog.Error{reason: :language, file: name, message: @unread}
        # A file is read although one of its templates may be skipped.
        if is_map_key(files, name), do: nil, else: {:error, List.first(skipped, unread)}

      {:error, error} ->
        {:error, %{error | file: name}}
    end
  end

  defp covers?(clone, places) do
    [left, right] = for place <- places, do: Enum.filter(clone.fragments, &holds?(&1, place))
    left != [] and right != [] and length(Enum.uniq(left ++ right)) > 1
  end

  defp holds?(fragment, {path, line}) do
    line in fragment.line..fragment.end_line and Paths.expand(fragment.file) == Paths.expand(path)
  end

  defp verdict(nil), do: [:bright, "Not reported as a clone.", :reset]
  defp verdict(clone), do: ["Reported as part of: ", Console.heading(clone)]

  defp details(%{measures: nil, places: found}, places, _clone, _config, _width) do
    for {what, {path, line}} <- Enum.zip(found, places), not match?({:code, _}, what) do
      "  #{inert(Paths.shown(path))}:#{line} #{absence(what)}\n"
    end
  end

  defp details(
         %{measures: measures, places: [code: left, code: right]},
         _places,
         clone,
         config,
         width
       ) do
    checks = checks(measures, Enum.min_max([left.mass, right.mass]), config)
    found? = Enum.all?(checks, &elem(&1, 0))
    worth = at_least("worth", measures.worth.value, config.min_worth, "--min-worth")
    checks = if found?, do: checks ++ [worth], else: checks

    [
      for {passes?, text} <- checks do
        if passes?,
          do: [:green, "  yes  ", :reset, text, "\n"],
          else: [:red, "  no   ", :reset, text, "\n"]
      end,
      remark(clone, Enum.all?(checks, &elem(&1, 0))),
      if(found?, do: Advice.indented(Worth.lines(measures.worth)), else: []),
      "\n",
      SideBySide.render(left, right, width)
    ]
  end

  defp absence({:boilerplate, kind}), do: "is boilerplate. Compare it with --include #{kind}."
  defp absence(:excluded), do: "is left out by --exclude-macro or --ignore-attribute."
  defp absence(:suppressed), do: "is silenced by a comment."
  defp absence(:nothing), do: "holds no code to compare."

  defp checks(%{overlap: true}, _masses, _config),
    do: [{false, "separate: the two places overlap"}]

  defp checks(%{exact: nil} = measures, {lighter, heavier}, config) do
    flag =
      cond do
        measures.idiom ->
          "halfway from --min-similarity to 1, since they share only an idiom"

        measures.min_similarity > config.min_similarity ->
          "more than --min-similarity, since they are small"

        true ->
          "--min-similarity"
      end

    [
      at_least("similarity", measures.similarity, measures.min_similarity, flag),
      at_least("mass of the heavier", heavier, config.min_small_fuzzy_mass, "--min-fuzzy-mass"),
      at_least(
        "mass of the lighter",
        lighter,
        measures.min_lighter_mass,
        "--min-mass, and two thirds of --min-fuzzy-mass if that is set"
      ),
      at_least(
        "calls, names and values in common",
        measures.substance,
        measures.min_substance,
        "twice --min-similarity, less 1"
      )
    ]
  end

  defp checks(measures, {lighter, _heavier}, config) do
    [
      {true, "equal once normalized"},
      mass_check(measures, lighter, config),
      {not measures.trivial, "holds logic (--include wiring and patterns compare all the same)"}
    ]
  end

  defp mass_check(measures, mass, %{min_mass: least, min_small_mass: small})
       when mass < least and small < least do
    {not measures.small,
     "mass #{mass}, needs #{least} (--min-mass), or #{small} for a function or a few calls"}
  end

  defp mass_check(_measures, mass, config),
    do: at_least("mass", mass, config.min_mass, "--min-mass")

  defp at_least(name, value, least, flag),
    do: {value >= least, "#{name} #{value}, needs #{least} (#{flag})"}

  defp remark(nil, true) do
    "\nThe two qualify. They are inside a larger clone, in other families or in files that are " <>
      "not scanned, or there are fewer copies than --min-occurrences.\n"
  end

  defp remark(%Clone{}, false),
    do: "\nThese two do not qualify alone, but the code around or in them does.\n"

  defp remark(_clone, _qualify?), do: []
end
