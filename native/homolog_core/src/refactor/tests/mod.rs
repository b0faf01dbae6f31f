//! Each case has a twin that differs in the one thing which gets it refused.

mod meanings;
mod wording;

use super::Refusal::*;
use super::*;
use crate::parser::parse;
use crate::source::edit::{apply, reindent};

/// Long enough that extracting it saves lines.
const WORK: &str =
    "[\n x.one,\n x.two,\n x.three,\n x.four,\n x.five,\n x.six,\n x.seven,\n x.eight\n]";

const SHARED: &str = "defmodule Shared do\n  @moduledoc false\nend\n";

struct Text(String);

impl File for Text {
    fn name(&self) -> &str {
        "a.ex"
    }

    fn text(&self) -> &str {
        &self.0
    }

    fn digest(&self) -> u128 {
        0
    }
}

fn source(text: &str, project: &Project) -> Source {
    let parsed = parse(text).unwrap_or_else(|| panic!("cannot parse:\n{text}"));
    Source::new(text.into(), parsed, project)
}

/// With one space for each run of white space, and `WORK` for that.
fn brief(text: &str) -> String {
    let spaced = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    spaced(text).replace(&spaced(WORK), "WORK")
}

/// Files in which each copy stands between `«` and `»`. One that defines `Shared` is the `--into`.
struct Fixture {
    sources: Vec<Source>,
    project: Project,
    plan: Plan,
}

impl Fixture {
    fn new(files: &[&str]) -> Self {
        let (mut sources, mut fragments) = (Vec::new(), Vec::new());
        let unmarked =
            |it: &&str| Box::new(Text(it.replace("WORK", WORK).replace(['«', '»'], ""))) as _;
        let project = Project::new(files.iter().map(unmarked).collect(), Compilation::default());
        for (file, marked) in files.iter().enumerate() {
            let (mut text, mut marks) = (String::new(), Vec::new());
            for part in marked.replace("WORK", WORK).split(['«', '»']) {
                text += part;
                marks.push(text.len() as u32);
            }
            let source = source(&text, &project);
            let range =
                |pair: &[u32]| source.lines.text_range(ByteRange { start: pair[0], end: pair[1] });
            fragments.extend(marks.windows(2).step_by(2).map(|pair| (file, range(pair))));
            sources.push(source);
        }
        let into = files.iter().position(|text| text.starts_with("defmodule Shared"));
        let plan = plan(&Request {
            sources: &Vec::from_iter(&sources),
            fragments: &fragments,
            project: &project,
            into: into.map(|file| Target { module: "Shared", file, unseen: &[] }),
            name: None,
        });
        Self { sources, project, plan }
    }

    fn edited(&self) -> Result<Vec<String>, Refusal> {
        let Fix { changes, .. } = self.plan.fix.as_ref().map_err(|&refusal| refusal)?;
        let edit = |Change { edit, margin, .. }: &Change| {
            let ending = if edit.text.ends_with('\n') { margin.as_str() } else { "" };
            Edit { range: edit.range, text: reindent(&edit.text, "", margin) + ending }
        };
        let edited = |(file, source): (usize, &Source)| {
            let edits: Vec<_> = changes.iter().filter(|it| it.file == file).map(edit).collect();
            apply(&source.text, &edits).expect("edits do not overlap")
        };
        Ok(self.sources.iter().enumerate().map(edited).collect())
    }

    fn verifies(&self, texts: &[String]) -> bool {
        let new: Vec<_> = texts.iter().map(|text| source(text, &self.project)).collect();
        let fix = self.plan.fix.as_ref().unwrap();
        fix.is_done(&Vec::from_iter(&self.sources), &Vec::from_iter(&new))
    }
}

/// Requires the refusal, or else a fix that verifies and whose files hold each expected text.
#[track_caller]
fn check(files: &[&str], expected: Result<&[&str], Refusal>) {
    let fixture = Fixture::new(files);
    match (fixture.edited(), expected) {
        (Ok(texts), Ok(parts)) => {
            let all = brief(&texts.concat());
            parts
                .iter()
                .for_each(|part| assert!(all.contains(&brief(part)), "no {part:?} in:\n{all}"));
            assert!(fixture.verifies(&texts), "not verified:\n{all}");
        }
        (outcome, expected) => {
            assert_eq!(outcome.as_ref().err(), expected.err().as_ref(), "{outcome:?}")
        }
    }
}

fn module(name: &str, body: &str) -> String {
    format!("defmodule {name} do\n  {}\nend\n", body.replace('\n', "\n  "))
}

/// A module with `body` in two functions. `HOLE` is `left` in the first and `right` in the second.
fn twice(body: &str, [left, right]: [&str; 2]) -> String {
    let function = |name, hole| {
        format!(
            "def {name}(x, y) do\n  y.()\n  {}\nend",
            body.replace("HOLE", hole).replace('\n', "\n  ")
        )
    };
    module("A", &format!("{}\n\n{}", function("a", left), function("b", right)))
}

#[test]
fn a_value_that_differs_becomes_a_parameter_but_a_pattern_cannot() {
    let fixed = [
        "build_list(x, 1)",
        "build_list(x, 2)",
        "defp build_list(x, limit) do\n    [WORK, limit: limit]",
    ];
    check(&[&twice("«[WORK, limit: HOLE]»", ["1", "2"])], Ok(&fixed));
    check(&[&twice("«[WORK, match?(HOLE, x)]»", ["1", "2"])], Err(PatternDiffers));
}

#[test]
fn an_argument_may_have_effects_only_if_it_ran_first() {
    let calls = ["IO.gets(:a)", "File.cwd!()"];
    check(&[&twice("«{HOLE, WORK}»", calls)], Ok(&["(x, IO.gets(:a))", "{input, WORK}"]));
    check(&[&twice("«{WORK, HOLE}»", calls)], Err(Evaluation));
}

#[test]
fn text_in_a_string_can_differ_but_the_uniq_of_a_for_cannot() {
    check(
        &[&twice(r##"«{"HOLE#{x}", WORK}»"##, ["a", "b"])],
        Ok(&[r#"(x, "b")"#, r##""#{prefix}#{x}""##]),
    );
    check(
        &[&twice("«for(z <- WORK, uniq: HOLE, do: z)»", ["true", "false"])],
        Err(MacroArgumentDiffers),
    );
}

#[test]
fn variables_are_returned_unless_the_value_is_used_too() {
    check(
        &[&twice("«z = WORK»\nz", ["", ""])],
        Ok(&["z = build_list(x)", "build_list(x) do\n    WORK\n"]),
    );
    check(&[&twice("if(«z = WORK», do: z)", ["", ""])], Err(BindsAndGivesValue));
}

#[test]
fn a_copy_ignores_a_returned_variable_that_it_does_not_use() {
    let body = "«p = WORK\nq = WORK»\nHOLE";
    check(
        &[&twice(body, ["{p, q}", "q"])],
        Ok(&["{p, q} = build_p_and_q(x)", "{_, q} = build_p_and_q(x)"]),
    );
    let body = "«{p, q, r, s, t} = WORK»\nHOLE";
    check(&[&twice(body, ["{p, q, r, s, t}", "q"])], Err(TooManyParameters));
}

#[test]
fn code_that_depends_on_where_it_stands_is_refused() {
    let case = |code| twice("«{HOLE, WORK}»", [code, code]);
    check(&[&case("self()")], Ok(&["{self(), WORK}"]));
    check(&[&case("binding()")], Err(Environment));
    check(&[&case("imported()")], Err(UnknownMacro));
    check(&[&case("quote(do: 1)")], Err(Quote));
}

#[test]
fn a_difference_is_no_argument_where_it_is_lazy_or_read_as_syntax() {
    let cases = [
        (Evaluation, "if(x > 1, do: HOLE)", ["IO.puts(x)", "IO.warn(x)"]),
        (Evaluation, "Enum.each(x, fn _ -> HOLE end)", ["make_ref()", "self()"]),
        (Evaluation, "HOLE", ["x && y", "x and y"]),
        (Evaluation, "<<x::HOLE>>", ["8", "16"]),
        (PatternDiffers, "case x do\nn when n > HOLE -> n\nend", ["1", "2"]),
        (MacroArgumentDiffers, "put_in(x.HOLE, y)", ["left", "right"]),
        (MacroArgumentDiffers, "%URI{HOLE => y}", [":host", ":path"]),
        (UnknownMacro, "from(row in HOLE, select: row.id)", ["1", "2"]),
        (Environment, "{__ENV__.function, HOLE}", ["1", "2"]),
        (Environment, "super(x, HOLE)", ["1", "2"]),
    ];
    for (refusal, code, holes) in cases {
        check(&[&twice(&format!("«{{WORK, ({code})}}»"), holes)], Err(refusal));
    }
}

#[test]
fn a_fix_must_make_the_code_smaller() {
    check(&[&twice("«WORK»", ["", ""])], Ok(&["defp build_list(x)"]));
    check(&[&twice("«Map.get(x, :one)»", ["", ""])], Err(NoGain));
}

#[test]
fn an_attribute_must_not_change_between_the_copies() {
    let case =
        |between| twice("«{@n, WORK}»", ["", ""]).replace("def b", &format!("{between}\n  def b"));
    check(&[&case("@other 2")], Ok(&["{@n, WORK}"]));
    check(&[&case("@n 2")], Err(AttributeRedefined));
}

#[test]
fn a_copy_that_is_a_function_is_called_in_the_order_of_its_parameters() {
    let case = |before| {
        module(
            "A",
            &format!(
                "def a(x, y) do\n  x.()\n  «{{y, WORK}}»\nend\n\n{before}\ndef b(y, x), do: «{{y, WORK}}»"
            ),
        )
    };
    check(&[&case("@doc false")], Ok(&["x.()\n    b(y, x)", "def b(y, x), do: {y, WORK}"]));
    check(&[&case("@decorate log()")], Ok(&["def b(y, x), do: build_list(x, y)"]));
    check(&[&case("import B")], Err(Directive));
}

#[test]
fn recursive_clauses_pass_the_new_parameter_on() {
    let case = |step: &str| {
        let function = |name, last| {
            let step = step.replace("SELF", name);
            format!(
                "«def {name}([]), do: []\ndef {name}([x | rest]), do: [{{WORK, {last}}} | {step}]»"
            )
        };
        module("A", &format!("{}\n\n{}", function("a", 1), function("b", 2)))
    };
    let fixed = [
        "def b(list), do: build_list(list, 2)",
        "defp build_list([], _amount)",
        "| build_list(rest, amount)]",
    ];
    check(&[&case("SELF(rest)")], Ok(&fixed));
    check(&[&case("Enum.map(rest, &SELF/1)")], Err(OtherShape));
}

#[test]
fn the_comments_of_all_copies_go_to_the_code_that_they_describe() {
    let text = twice("«WORK\n# HOLE\nWORK»", ["First.", "Second."]);
    check(&[&text], Ok(&["WORK # First. # Second. WORK", "y.() build_list(x) end end"]));
    check(&[&text.replace("WORK»", "WORK» |> hd()")], Err(NoExpression));
    let directive = "# credo:disable-for-next-line";
    let text = twice("HOLE\n«WORK»", ["# Why.", directive]);
    check(&[&text], Ok(&["# Why. build_list(x)", &format!("build_list(x) do {directive} WORK")]));
}

#[test]
fn code_from_two_modules_moves_with_its_aliases_written_in_full() {
    let file =
        |name, call| module(name, &format!("alias App.Repo\ndef a(x), do: [«{{{call}, WORK}}»]"));
    let (left, right) = (file("A", "Repo.all(x)"), file("B", "Repo.all(x)"));
    let fixed =
        ["defmodule B do\n  def a(x), do: [Shared.build_list(x)]", "{App.Repo.all(x), WORK}"];
    check(&[&left, &right, SHARED], Ok(&fixed));
    check(&[&left, &right], Err(NeedsInto));
    check(&[&left, &right, &module("Shared", "use App")], Err(ModuleBound));
    check(&[&file("A", "@n"), &file("B", "@n"), SHARED], Err(ModuleBound));
}

#[test]
fn a_refused_clone_can_still_have_a_suggestion() {
    let kind = |files: &[&str]| Fixture::new(files).plan.suggestion.map(|it| it.kind);
    assert_eq!(kind(&[&twice("«[WORK, match?(HOLE, x)]»", ["1", "2"])]), Some(Kind::ExtractMacro));
    let files = ["A", "B", "C"].map(|name| module(name, "«def run(x), do: {@n, WORK}»"));
    assert_eq!(kind(&[&files[0], &files[1], &files[2]]), Some(Kind::Behaviour));
    assert_eq!(kind(&[&files[0], &files[1]]), None);
}

#[test]
fn a_suggested_macro_unquotes_the_pattern_that_differs_and_has_no_edit() {
    let plan = Fixture::new(&[&twice("«[WORK, match?({HOLE, _}, x)]»", [":ok", ":error"])]).plan;
    let Suggestion { code, parameters, .. } = plan.suggestion.unwrap();
    let unquotes = |name: &String| code.contains(&format!("match?({{unquote({name}), _}}, "));
    assert!(parameters.iter().any(unquotes), "{code}");
    assert!(plan.fix.is_err());
}

#[test]
fn a_function_after_an_unknown_call_may_be_decorated_and_is_not_called() {
    let kind = |before: &str| {
        let body =
            format!("{before}\n«def a(x), do: WORK»\n@decorate cached()\n«def b(x), do: WORK»");
        Fixture::new(&[&module("A", &body)]).plan.suggestion.map(|it| it.kind)
    };
    assert_eq!(kind(""), Some(Kind::CallExisting));
    assert_eq!(kind("attr(:a)"), Some(Kind::ExtractFunction));
}

#[test]
fn verification_takes_no_normal_form_and_no_other_order_of_arguments() {
    let fixture = Fixture::new(&[&twice("«{y && x, WORK, HOLE}»", ["1", "2"])]);
    let texts = fixture.edited().unwrap();
    assert!(fixture.verifies(&texts));
    for (right, wrong) in [("&&", "and"), ("(x, y, 2)", "(y, x, 2)")] {
        assert!(texts[0].contains(right), "no {right} in:\n{}", texts[0]);
        assert!(!fixture.verifies(&[texts[0].replace(right, wrong)]), "{right} as {wrong}");
    }
}

#[test]
fn verification_fails_for_any_edit_but_the_planned_one() {
    let bystander = module("B", "def c, do: 3");
    let fixture = Fixture::new(&[&twice("«z = {HOLE, WORK}»\nz", ["1", "2"]), &bystander]);
    let texts = fixture.edited().unwrap();
    assert!(fixture.verifies(&texts));
    let faults = [
        ("(x, 2)", "(x, 1)"),
        ("(x, 2)", "(y, 2)"),
        ("x.four", "x.nine"),
        ("y.()", "x.()"),
        ("z = ", "w = "),
        ("do: 3", "do: 4"),
    ];
    for (right, wrong) in faults {
        let damaged: Vec<_> = texts.iter().map(|text| text.replace(right, wrong)).collect();
        assert!(!fixture.verifies(&damaged), "{right} as {wrong}");
    }
}
