//! What a reviewer would think of a fix: its names, and whether it is worth having.

use super::*;

/// The head of the suggested function.
fn head(text: &str) -> String {
    let Suggestion { name, parameters, .. } = Fixture::new(&[text]).plan.suggestion.expect(text);
    format!("{name}({})", parameters.join(", "))
}

fn in_functions(names: [&str; 2], parameters: &str, body: &str, holes: [&str; 2]) -> String {
    let function = |side: usize| {
        format!("def {}({parameters}) do\n{}\nend", names[side], body.replace("HOLE", holes[side]))
    };
    module("A", &format!("import Plug.Conn\n{}\n{}", function(0), function(1)))
}

#[test]
fn a_function_is_named_for_the_copies_their_result_or_their_main_call() {
    let cases = [
        (["load_active_user", "load_blocked_user"], "«{WORK, state: HOLE}»", "load_user(x, state)"),
        (["sum_small", "sum_large"], "«{WORK, items, by: HOLE}»", "sum_items(items, x, by)"),
        (["show", "edit"], "«rows = {WORK, HOLE}»\nrows", "build_rows(x, kind)"),
        (
            ["show", "edit"],
            "f.()\n«x = WORK\nassign(conn, :tab, {x, HOLE})»",
            "assign_tab(conn, x, kind)",
        ),
        (
            ["show", "edit"],
            "f.()\n«x = WORK\nRepo.all(User, log: {x, HOLE})»",
            "list_users(x, kind)",
        ),
    ];
    for (names, body, expected) in cases {
        assert_eq!(head(&in_functions(names, "items, x, conn, f", body, [":a", ":b"])), expected);
    }
}

#[test]
fn a_parameter_is_named_for_what_it_fills() {
    let cases = [
        ("x.role == HOLE", "role"),
        ("Map.put(x, :level, HOLE)", "level"),
        ("Map.get(x, :level, HOLE)", "default"),
        ("Enum.take(x, HOLE)", "count"),
        ("{:error, HOLE}", "reason"),
    ];
    for (code, name) in cases {
        let text = twice(&format!("«[WORK, {code}]»"), ["1", "2"]);
        assert_eq!(head(&text), format!("build_list(x, {name})"));
    }
}

#[test]
fn stages_become_one_stage_with_the_subject_first() {
    let stages = "|> Enum.uniq()\n".repeat(6);
    let text = twice(
        &format!("HOLE\n|> «Enum.take(y)\n{stages}|> Enum.sum()»\n|> abs()"),
        ["x.()", "x.(1)"],
    );
    check(
        &[&text],
        Ok(&["x.(1) |> sum_result(y) |> abs()", "sum_result(items, y) do items |> Enum.take(y)"]),
    );
}

#[test]
fn a_function_whose_name_says_something_else_is_not_called() {
    let kind = |names| {
        let text = in_functions(names, "x", "«WORK»", ["", ""]);
        Fixture::new(&[&text]).plan.suggestion.map(|it| it.kind)
    };
    assert_eq!(kind(["fields", "public_fields"]), Some(Kind::CallExisting));
    assert_eq!(kind(["can_edit", "can_delete"]), Some(Kind::ExtractFunction));
}

#[test]
fn a_fix_that_gains_too_little_is_refused() {
    check(&[&twice("«[x.one,\nx.two, x.three, x.four, x.five, x.six]»", ["", ""])], Err(NoGain));
    let forwards = format!("«send_all({}y)»", "x,\n".repeat(20));
    check(&[&twice(&forwards.replace("send_all", "Mail.send_all"), ["", ""])], Err(OnlyForwards));
    check(&[&twice(r##"«{WORK, "HOLE #{x}"}»"##, ["Saved the", "Lost the"])], Err(HidesText));
}

#[test]
fn a_run_of_functions_gets_no_advice_for_just_one() {
    let case = |count: usize| {
        let functions =
            String::from_iter((0..count).map(|it| format!("def step_{it}(x), do: WORK\n")));
        let files = ["A", "B"].map(|name| module(name, &format!("«{}»", functions.trim_end())));
        Fixture::new(&[&files[0], &files[1]]).plan.suggestion.map(|it| it.kind)
    };
    assert_eq!((case(1), case(16)), (Some(Kind::CallExisting), None));
}
