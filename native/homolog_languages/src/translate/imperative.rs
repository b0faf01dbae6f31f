//! Leaves only what Python, Ruby and JavaScript have: no patterns, and no statement in a value.

use super::code::{Code, Form, Role, Signature, arm, idiom, lambda, variable};
use super::matching::{with_one_clause, without_match};
use super::names::Names;
use super::{Dialect, Outcome};

struct Lowering<'l> {
    to: Dialect,
    names: &'l mut Names,
    /// The functions that Python needs defined before the statement in hand.
    hoisted: Vec<Code>,
}

pub fn lower(mut code: Code, to: Dialect, names: &mut Names) -> Outcome {
    let mut lowering = Lowering { to, names, hoisted: Vec::new() };
    let body = std::mem::take(&mut code.parts);
    // A lone value stays one.
    code.parts = match &body[..] {
        [only] if only.form == Form::If && is_value(only) => {
            let value = lowering.value(only.clone())?;
            [lowering.hoisted, vec![value]].concat()
        }
        _ => lowering.body(body, &[])?,
    };
    Ok(code)
}

/// Whether it can stand where a value is wanted.
fn is_value(code: &Code) -> bool {
    match code.form {
        Form::Block => code.parts.len() == 1 && is_value(&code.parts[0]),
        Form::If => code.parts[1..].iter().all(is_value),
        Form::Match
        | Form::Try
        | Form::Bind
        | Form::While
        | Form::Each
        | Form::Comment(_)
        | Form::Idiom("print" | "append") => false,
        _ => !code.always_jumps(),
    }
}

/// `return a if t else b`, of a body that only returns from its branches.
fn returned_value(body: &[Code]) -> Option<Code> {
    match body {
        [only] if only.form == Form::Return => Some(only.parts[0].clone()),
        [only] if only.form == Form::If => {
            let [yes, no] =
                [1, 2].map(|side| Some(Form::Block.of([returned_value(&only.parts[side].parts)?])));
            Some(Form::If.of([only.parts[0].clone(), yes?, no?]))
        }
        _ => None,
    }
}

impl Lowering<'_> {
    /// The statements of a function or a file, with each new variable declared.
    fn body(&mut self, body: Vec<Code>, params: &[String]) -> Outcome<Vec<Code>> {
        let (body, mut known) = (self.statements(body)?, params.to_vec());
        let mut declared = Vec::new();
        for (index, statement) in body.iter().enumerate() {
            let (assigned, later) = (statement.assigned(), &body[index + 1..]);
            let new: Vec<_> =
                assigned.iter().filter(|name| !known.contains(name)).cloned().collect();
            let is_first = statement.form == Form::Bind && !new.is_empty() && new == assigned;
            let is_shared = |name: &&String| match self.to {
                Dialect::JavaScript => !is_first,
                // What is first set in a block is the block's own.
                Dialect::Ruby => {
                    statement.has(&|it| it.form == Form::Each)
                        && later.iter().any(|it| it.variables().contains(name))
                }
                _ => false,
            };
            declared.extend(
                new.iter().filter(is_shared).map(|name| Form::Declare(false).of([variable(name)])),
            );
            declared.push(match is_first && self.to == Dialect::JavaScript {
                true => Form::Declare(
                    !later.iter().flat_map(Code::assigned).any(|name| new.contains(&name)),
                )
                .of([statement.clone()]),
                false => statement.clone(),
            });
            known.extend(new);
        }
        Ok(declared)
    }

    fn statements(&mut self, all: Vec<Code>) -> Outcome<Vec<Code>> {
        let (outer, mut lowered) = (std::mem::take(&mut self.hoisted), Vec::new());
        for statement in all {
            let statement = self.statement(statement)?;
            lowered.append(&mut self.hoisted);
            if statement.form == Form::Block {
                lowered.extend(statement.parts)
            } else {
                lowered.push(statement)
            }
        }
        self.hoisted = outer;
        Ok(lowered)
    }

    fn statement(&mut self, mut code: Code) -> Outcome {
        match code.form {
            Form::Block | Form::Class(..) => {
                Ok(Code { parts: self.statements(std::mem::take(&mut code.parts))?, ..code })
            }
            Form::Function(_) => self.function(code),
            Form::Match => {
                let block = without_match(code, self.names);
                self.statement(block)
            }
            Form::Bind if !code.parts[0].is_plain_target() && code.parts[0].is_pattern() => {
                let (used, [pattern, value]) = (code.parts[0].variables(), code.split());
                // Only the variables that an arm uses are bound.
                let mut block = without_match(
                    Form::Match.of([
                        value,
                        arm(pattern, used.iter().map(|it| variable(it)).collect::<Vec<_>>()),
                    ]),
                    self.names,
                );
                remove_lone_variables(&mut block);
                self.statement(block)
            }
            Form::Bind | Form::Return
                if code.parts.last().is_some_and(|value| !is_value(value)) =>
            {
                let value = code.parts.remove(code.parts.len() - 1);
                self.statement(value.deliver(&|value| Code {
                    parts: [code.parts.clone(), vec![value]].concat(),
                    ..code.clone()
                }))
            }
            Form::Bind
                if self.to == Dialect::Python
                    && code.parts[1].form == Form::Lambda
                    && let Some(name) = code.parts[0].name() =>
            {
                self.function(local_function(name, code.parts[1].clone()))
            }
            Form::Each if !code.parts[0].is_plain_target() => {
                self.to.lacks(&code.parts[0], "such pattern in a loop")
            }
            Form::If | Form::While | Form::Each | Form::Try | Form::Arm => code.map_parts(|part| {
                if matches!(part.form, Form::Block | Form::Arm) && !part.is_true() {
                    self.statement(part)
                } else {
                    self.value(part)
                }
            }),
            _ => self.operands(code),
        }
    }

    fn function(&mut self, function: Code) -> Outcome {
        let mut function = with_one_clause(function, self.names);
        let [params, _, body] = function.parts.remove(0).split();
        let params = self.operands(params)?;
        function.parts = vec![arm(params.clone(), self.body(body.parts, &params.variables())?)];
        Ok(function)
    }

    fn operands(&mut self, mut code: Code) -> Outcome {
        if code.form == Form::Idiom("reduce") {
            code.parts[0].parts.iter_mut().for_each(|clause| clause.parts[0].parts.reverse());
        }
        code.map_parts(|part| self.value(part))
    }

    fn value(&mut self, mut code: Code) -> Outcome {
        match code.form {
            Form::Block if is_value(&code) => self.value(code.parts.remove(0)),
            Form::Lambda => {
                let mut function = self.function(code)?;
                let body = &mut function.parts[0].parts[2].parts;
                match returned_value(body) {
                    Some(value) => *body = vec![Form::Return.of([unwrap_branches(value)])],
                    None if self.to == Dialect::Python => {
                        let name = self.names.fresh("function");
                        self.hoisted.push(local_function(&name, function));
                        return Ok(variable(&name));
                    }
                    None => {}
                }
                Ok(function)
            }
            Form::Comprehension => self.comprehension(code),
            Form::Cons => {
                let tail = code.parts.remove(code.parts.len() - 1);
                self.operands(idiom("concat", [Form::List.of(code.parts), tail]))
            }
            _ if is_value(&code) => self.operands(code),
            _ if code.has(&|it| matches!(it.form, Form::Return | Form::Break | Form::Continue)) => {
                self.to.lacks(&code, "jump from inside a value")
            }
            _ => self.value(Form::Apply.of([lambda([], code)])),
        }
    }

    fn comprehension(&mut self, code: Code) -> Outcome {
        if let Some(generator) = code
            .parts
            .iter()
            .find(|it| it.form == Form::Generator && !it.parts[0].is_plain_target())
        {
            return self.to.lacks(generator, "such pattern in a comprehension");
        }
        let waiting = self.hoisted.len();
        if self.to == Dialect::Python && !code.any(&|it| it.form == Form::Lambda || !is_value(it)) {
            return self.operands(code);
        }
        self.hoisted.truncate(waiting);
        let (mut parts, mut tests, mut operation) = (code.parts, Vec::new(), "map");
        let mut result = parts.remove(0);
        for clause in parts.into_iter().rev() {
            if clause.form != Form::Generator {
                tests.push(clause);
                continue;
            }
            let [item, items] = clause.split();
            let items = tests
                .drain(..)
                .rfold(items, |items, test| idiom("filter", [lambda([item.clone()], test), items]));
            let is_item = operation == "map"
                && result.name().is_some()
                && result.name() == item.name()
                && items.form == Form::Idiom("filter");
            result =
                if is_item { items } else { idiom(operation, [lambda([item], result), items]) };
            operation = "flat_map";
        }
        self.value(result)
    }
}

fn local_function(name: &str, function: Code) -> Code {
    Code {
        form: Form::Function(Signature { name: name.into(), role: Role::Public, is_async: false }),
        ..function
    }
}

/// An `if` that is a value has values for branches.
fn unwrap_branches(mut code: Code) -> Code {
    match code.form {
        Form::Block => unwrap_branches(code.parts.remove(0)),
        Form::If => Code { parts: code.parts.into_iter().map(unwrap_branches).collect(), ..code },
        _ => code,
    }
}

fn remove_lone_variables(code: &mut Code) {
    if code.form == Form::Block {
        code.parts.retain(|part| part.name().is_none());
    }
    code.parts.iter_mut().for_each(remove_lone_variables);
}
