//! Turns patterns into tests and bindings, for a target that has none or too weak guards.

use super::code::{Code, Form, all, arm, failure, idiom, variable};
use super::names::Names;

/// What `pattern` asks of `subject`, and what it binds.
fn take_apart(
    pattern: &Code,
    subject: Code,
    tests: &mut Vec<Code>,
    bound: &mut Vec<(String, Code)>,
) {
    let count = pattern.parts.len() - usize::from(pattern.form == Form::Cons);
    let (of, number) = (
        |name| idiom(name, [subject.clone()]),
        |count: usize| Code::from(Form::Integer(count as i64)),
    );
    match &pattern.form {
        Form::Wildcard => {}
        Form::Variable(name) => {
            bound.extend((subject.name() != Some(name)).then(|| (name.clone(), subject.clone())))
        }
        Form::Both => {
            pattern.parts.iter().for_each(|part| take_apart(part, subject.clone(), tests, bound))
        }
        Form::List | Form::Cons | Form::Tuple => {
            let [is_kind, size, at] = if pattern.form == Form::Tuple {
                ["is_tuple", "size", "element"]
            } else {
                ["is_list", "length", "at"]
            };
            tests.extend([
                of(is_kind),
                idiom(
                    if pattern.form == Form::Cons { "at_least" } else { "equal" },
                    [of(size), number(count)],
                ),
            ]);
            for (index, part) in pattern.parts.iter().enumerate() {
                take_apart(
                    part,
                    idiom(
                        if index == count { "drop" } else { at },
                        [subject.clone(), number(index)],
                    ),
                    tests,
                    bound,
                );
            }
        }
        Form::Map => {
            tests.push(of("is_map"));
            for entry in &pattern.parts {
                let [has, value] = ["has_key", "get"]
                    .map(|name| idiom(name, [subject.clone(), entry.parts[0].clone()]));
                tests.push(has);
                take_apart(&entry.parts[1], value, tests, bound);
            }
        }
        _ => tests.push(idiom("equal", [subject.clone(), pattern.clone()])),
    }
}

/// Nested `if`s for arms whose patterns are tuples, with one part for each of `subjects`.
fn chain(subjects: &[Code], arms: Vec<Code>) -> Vec<Code> {
    arms.into_iter().rfold(vec![failure()], |otherwise, each| {
        let ([patterns, mut guard, body], mut tests, mut bound) =
            (each.split(), Vec::new(), Vec::new());
        for (pattern, subject) in patterns.parts.iter().zip(subjects) {
            take_apart(pattern, subject.clone(), &mut tests, &mut bound);
        }
        guard.substitute(&bound);
        let used = body.variables();
        let bindings = bound
            .into_iter()
            .filter(|(name, _)| used.contains(name))
            .map(|(name, value)| Form::Bind.of([variable(&name), value]));
        let body: Vec<_> = bindings.chain(body.parts).collect();
        match all(tests.into_iter().chain([guard])) {
            test if test.is_true() => body,
            test => vec![Form::If.of([test, Form::Block.of(body), Form::Block.of(otherwise)])],
        }
    })
}

/// A block that does what the `Match` does.
pub fn without_match(mut code: Code, names: &mut Names) -> Code {
    let (mut subject, mut before) = (code.parts.remove(0), Vec::new());
    if subject.name().is_none() {
        let name = variable(&names.fresh("subject"));
        before.push(Form::Bind.of([name.clone(), std::mem::replace(&mut subject, name)]));
    }
    for each in &mut code.parts {
        each.parts[0] = Form::Tuple.of([each.parts[0].clone()]);
    }
    Form::Block.of([before, chain(&[subject], code.parts)].concat()).at(code.origin)
}

/// The same function with one clause, whose parameters are variables.
pub fn with_one_clause(mut function: Code, names: &mut Names) -> Code {
    let mut arms = std::mem::take(&mut function.parts);
    let mut params = Vec::new();
    for index in 0..arms[0].parts[0].parts.len() {
        let wrapper = arms
            .iter_mut()
            .filter_map(|each| each.parts[0].parts.get_mut(index))
            .find(|it| matches!(it.form, Form::Optional | Form::Rest));
        let mut wrapper = wrapper.map(|it| std::mem::replace(it, it.parts[0].clone()));
        let own =
            |each: &Code| each.parts[0].parts.get(index).and_then(Code::name).map(str::to_owned);
        // Another clause may use the name for something else.
        let is_free = |name: &String| {
            arms.iter()
                .all(|each| own(each).as_ref() == Some(name) || !each.variables().contains(name))
        };
        let name = variable(
            &arms.iter().filter_map(own).find(is_free).unwrap_or_else(|| names.fresh("argument")),
        );
        wrapper.iter_mut().for_each(|it| it.parts[0] = name.clone());
        params.push((wrapper.unwrap_or(name.clone()), name));
    }
    let (params, subjects): (Vec<_>, Vec<_>) = params.into_iter().unzip();
    function.parts = vec![arm(Form::Tuple.of(params), chain(&subjects, arms))];
    function
}
