//! What a name means decides whether code can move, and how it is written there.

use super::*;

/// Two modules that start with `header`, and have `code` in a function.
fn apart(header: &str, code: &str) -> [String; 2] {
    ["A", "B"].map(|name| module(name, &format!("{header}\ndef a(x), do: [«{{{code}, WORK}}»]")))
}

#[track_caller]
fn check_moved(header: &str, code: &str, expected: Result<&[&str], Refusal>) {
    let [left, right] = apart(header, code);
    check(&[&left, &right, SHARED, WEB], expected);
}

const WEB: &str = r#"defmodule Web do
  def page do
    quote do
      use Phoenix.LiveView
      use Gettext, backend: Web.Gettext
      alias App.Repo
      unquote(verified_routes())
    end
  end

  def verified_routes, do: quote(do: use(Phoenix.VerifiedRoutes, router: Web.Router))
  defmacro __using__(which) when is_atom(which), do: apply(__MODULE__, which, [])
end
"#;

#[test]
fn an_imported_function_is_written_with_the_module_that_it_came_from() {
    check_moved(
        "import Plug.Conn",
        "assign(x, :a, 1)",
        Ok(&["{Plug.Conn.assign(x, :a, 1)", "A do def"]),
    );
    check_moved("use Web, :page", "assign(x, :a, 1)", Ok(&["{Phoenix.Component.assign(x, :a, 1)"]));
    check_moved("use Web, :other", "assign(x, :a, 1)", Err(ModuleBound));
    check_moved("import Plug.Conn", "assign(x, :a, 1, 2)", Err(UnknownMacro));
}

#[test]
fn under_an_unknown_use_the_names_of_the_table_are_trusted_within_the_module() {
    let case =
        |code| twice(&format!("«{{{code}, WORK}}»"), ["", ""]).replacen("\n", "\nuse Unread\n", 1);
    for code in ["put_flash(x, :info, y)", r#"~p"/#{x}""#, "from(p in x, where: p.id == ^y)"] {
        check(&[&case(code)], Ok(&["defp "]));
        check_moved("use Unread", &code.replace('y', "x"), Err(ModuleBound));
    }
    check(&[&case("update(x, [p], y)")], Err(UnknownMacro));
    let own = module("Own", "defmacro put_flash(a, _, _), do: a");
    check(&[&case("put_flash(x, :info, y)"), &own], Err(UnknownMacro));
}

#[test]
fn copies_in_which_a_name_means_two_things_stay_apart() {
    let ([left, _], [_, right]) = (
        apart("import Plug.Conn", "assign(x, :a, 1)"),
        apart("use Web, :page", "assign(x, :a, 1)"),
    );
    check(&[&left, &right, SHARED, WEB], Err(ModuleBound));
}

#[test]
fn what_a_use_brings_goes_along() {
    check_moved("use Web, :page", "Repo.all(x)", Ok(&["{App.Repo.all(x)"]));
    check_moved("use Web, :page", r#"gettext("a")"#, Ok(&["use Gettext, backend: Web.Gettext"]));
    check_moved("use Web, :page", r#"~p"/a""#, Ok(&["false use Web, :verified_routes def"]));
    check_moved("require Logger", r#"Logger.info("a")"#, Ok(&["false require Logger", "A do def"]));
}

#[test]
fn an_import_loses_only_the_names_that_have_moved() {
    let header = "import Plug.Conn, only: [halt: 1, assign: 3]\ndef b(x), do: halt(x)";
    check_moved(header, "assign(x, :a, 1)", Ok(&["import Plug.Conn, only: [halt: 1] def b"]));
    let header = "alias App.Repo\ndef b(assigns), do: ~H\"{Repo.name()}\"";
    check_moved(header, "Repo.all(x)", Ok(&["A do alias App.Repo"]));
}

#[test]
fn a_query_moves_whole_and_may_differ_only_where_it_is_pinned() {
    let case = |code, holes| {
        twice(&format!("«{{{code}, WORK}}»"), holes).replacen("\n", "\nimport Ecto.Query\n", 1)
    };
    let pinned = case("from(y in x, where: y.id == ^HOLE)", ["1", "2"]);
    check(&[&pinned], Ok(&["defp build_list(x, id)", "y.id == ^id"]));
    check(&[&case("where(x, [HOLE], HOLE.on)", ["p", "q"])], Ok(&["where(x, [p], p.on)"]));
    check(&[&case("where(x, [p], p.id == HOLE)", ["1", "2"])], Err(MacroArgumentDiffers));
    check_moved("import Ecto.Query", "where(x, [p], p.on)", Ok(&["false import Ecto.Query"]));
    check_moved("import Ecto.Query\nimport Own", "where(x, [p], own(p))", Err(ModuleBound));
}

#[test]
fn a_macro_gets_no_argument_early() {
    let case = |code| {
        let text = twice(&format!("«{{{code}, WORK}}»"), ["make_ref()", "self()"]);
        text.replacen("\n", "\nrequire Logger\n", 1)
    };
    check(&[&case("Kernel.inspect(HOLE)")], Ok(&["(x, self())"]));
    check(&[&case("Kernel.&&(x, HOLE)")], Err(Evaluation));
    check(&[&case("Logger.debug(HOLE)")], Err(Evaluation));
    check(&[&case("HOLE |> Logger.debug()")], Err(Evaluation));
    check(&[&case("Kernel.match?(1, HOLE)")], Err(UnknownMacro));
    check(&[&case("Kernel.binding(HOLE)")], Err(Environment));
}

#[test]
fn what_is_piped_in_runs_first_only_if_no_stage_reorders_its_arguments() {
    let case = |stage| twice(&format!("«{{HOLE |> {stage}, WORK}}»"), ["make_ref()", "self()"]);
    check(&[&case("Enum.at(y.())")], Ok(&["(x, y, self())"]));
    check(&[&case("elem(1)")], Ok(&["(x, self())"]));
    for stage in ["elem(y.())", "Map.put(:a, y.())", "y.().()", "Kernel.in(y.())"] {
        check(&[&case(stage)], Err(Evaluation));
    }
    check(&[&case("match?(x)")], Err(PatternDiffers));
}

#[test]
fn a_macro_may_make_an_alias_or_use_an_import() {
    let text = twice("«{H.run(x), WORK}»", ["", ""]);
    check(&[&text.replace("def b", "setup()\ndef b")], Err(Directive));
    check(&[&text.replace("y.()", "setup()")], Err(UnknownMacro));
    let stays: &[&str] = &["import Plug.Conn"];
    check_moved("use Plug.Builder\nimport Plug.Conn\nplug :halt", "halt(x)", Ok(stays));
    check_moved("import Plug.Conn\ndef b, do: unknown()", "halt(x)", Ok(stays));
    check_moved("alias Plug.Conn\nimport Conn", "halt(x)", Ok(&["A do def"]));
    check_moved("@compile {:no_warn_undefined, Absent}", "Absent.run(x)", Err(ModuleBound));
}

#[test]
fn later_code_that_may_read_any_variable_keeps_a_binding_in_place() {
    check(&[&twice("«x = WORK»\nHOLE", ["hd(x)", "tl(x)"])], Ok(&["x = build_list(x)"]));
    check(&[&twice("«x = WORK»\nHOLE", ["hd(x)", "unknown(x)"])], Err(UnknownMacro));
    check(&[&twice("«x = WORK»\nHOLE", ["hd(x)", "{x, Kernel.binding()}"])], Err(UnknownMacro));
}

#[test]
fn a_private_copy_goes_unless_something_may_call_it_by_name() {
    let case = |extra: &str| {
        let body =
            format!("{extra}\ndef run(x), do: x |> sum_up()\n\n«defp sum_up(x) do\nWORK\nend»");
        ["A", "B"].map(|name| module(name, &body))
    };
    let check_with =
        |extra, expected| check(&[&case(extra)[0], &case(extra)[1], SHARED], Ok(expected));
    check_with("", &["x |> Shared.sum_up() end", "def sum_up(x) do WORK end"]);
    check_with("def b, do: &sum_up/1", &["&Shared.sum_up/1"]);
    let stays = &["defp sum_up(x) do Shared.sum_up(x) end"];
    check_with("use Plug.Builder\nplug :sum_up", stays);
    check_with("def b(assigns), do: ~H\"{sum_up(@x)}\"", stays);
}
