//! Leaves only what Elixir, Erlang and Haskell have: no jumps, no loops, and for the last two
//! no variable that is bound twice.
//!
//! What follows a jump moves into the branches that reach it. A loop over a list is a `reduce`,
//! and any other loop a function that calls itself.

use super::code::{Code, Form, Role, Signature, arm, idiom, variable};
use super::growth::Outgrown;
use super::matching::{with_one_clause, without_match};
use super::names::Names;
use super::renaming::bound_once;
use super::{Dialect, Outcome, refuse, too_many_ways};
use homolog_core::limits::MAX_TRANSLATED_NODES;

/// How many times over a function may be copied into its own branches.
const MAX_COPIES: usize = 20;

/// What takes the place of each way out of a body.
#[derive(Clone, Default)]
struct Exits {
    /// None where the last statement gives the value.
    end: Option<Vec<Code>>,
    next: Option<Vec<Code>>,
    stop: Option<Vec<Code>>,
}

impl Exits {
    fn variables(&self, rest: &[Code]) -> Vec<String> {
        let all = [&self.end, &self.next, &self.stop].into_iter().flatten().flatten();
        Form::Block.of(rest.iter().chain(all).cloned().collect::<Vec<_>>()).variables()
    }
}

struct Lowering<'l> {
    to: Dialect,
    names: &'l mut Names,
    /// The function in hand, and those that were made for it.
    owner: Option<String>,
    helpers: Vec<Code>,
    /// The variables that have a value.
    bound: Vec<String>,
    fuel: usize,
}

pub fn lower(mut code: Code, to: Dialect, names: &mut Names) -> Outcome {
    let mut lowering = Lowering {
        to,
        names,
        owner: None,
        helpers: Vec::new(),
        bound: Vec::new(),
        fuel: MAX_COPIES * MAX_TRANSLATED_NODES,
    };
    let items = std::mem::take(&mut code.parts);
    if code.form == Form::Block && !items.iter().any(|item| matches!(item.form, Form::Function(_)))
    {
        code.parts = lowering.body(&items, &Exits::default())?;
        return Ok(bound_once(code, to));
    }
    for item in items {
        match &item.form {
            Form::Comment(_) => code.parts.push(item),
            Form::Function(Signature { name, is_async: false, .. }) => {
                (lowering.owner, lowering.fuel) =
                    (Some(name.clone()), MAX_COPIES * MAX_TRANSLATED_NODES);
                let function = lowering.function(item)?;
                code.parts.extend(
                    [function]
                        .into_iter()
                        .chain(lowering.helpers.drain(..).rev())
                        .map(|it| bound_once(it, to)),
                );
            }
            Form::Function(_) => return to.lacks(&item, "async functions"),
            _ => return to.lacks(&item, "statements beside functions"),
        }
    }
    Ok(code)
}

fn tuple(names: &[String]) -> Code {
    match names {
        [] => Form::Nil.into(),
        [only] => variable(only),
        _ => Form::Tuple.of(names.iter().map(|name| variable(name)).collect::<Vec<_>>()),
    }
}

/// `a = b` and then `a` is `b`.
fn without_last_binding(mut body: Vec<Code>) -> Vec<Code> {
    if let [.., binding, value] = &body[..]
        && binding.form == Form::Bind
        && value.name().is_some()
        && binding.parts[0].name() == value.name()
        && binding.parts[1].form != Form::Lambda
    {
        let value = binding.parts[1].clone();
        body.splice(body.len() - 2.., [value]);
    }
    body
}

/// Whether it has a way out besides its end. A loop's own `break` and `continue` are none.
fn jumps(code: &Code, kinds: &[Form]) -> bool {
    match code.form {
        Form::Lambda => false,
        Form::While | Form::Each => code.has(&|it| it.form == Form::Return),
        _ => kinds.contains(&code.form) || code.parts.iter().any(|part| jumps(part, kinds)),
    }
}

const JUMPS: &[Form] = &[Form::Return, Form::Break, Form::Continue];

impl Lowering<'_> {
    fn is_weak_guard(&self, each: &Code) -> bool {
        let allowed = "add subtract multiply divide negate quotient remainder divides equal equal_values unequal less greater \
            at_most at_least and or not even odd abs length size is_nil is_list is_tuple is_map is_integer is_number";
        let is_allowed = |it: &Code| match it.form {
            Form::Idiom(name) => allowed.split_whitespace().any(|word| word == name),
            _ => it.parts.is_empty() && !matches!(it.form, Form::Call(_)),
        };
        each.form == Form::Arm
            && self.to != Dialect::Haskell
            && each.parts[1].any(&|it| !is_allowed(it))
    }

    fn function(&mut self, mut function: Code) -> Outcome {
        if function.parts.iter().any(|each| self.is_weak_guard(each)) {
            function = with_one_clause(function, self.names);
        }
        let exits = Exits { end: Some(vec![Form::Nil.into()]), ..Exits::default() };
        function.map_parts(|each| self.arm(each, &[], &exits))
    }

    fn arm(&mut self, mut each: Code, rest: &[Code], exits: &Exits) -> Outcome {
        let outer = self.bound.len();
        self.bound.extend(each.parts[0].variables());
        each.parts[1] = self.value(each.parts[1].clone())?;
        each.parts[2] = self.branch(&each.parts[2], rest, exits)?;
        self.bound.truncate(outer);
        Ok(each)
    }

    fn branch(&mut self, block: &Code, rest: &[Code], exits: &Exits) -> Outcome {
        let outer = self.bound.len();
        let rest = if block.always_jumps() { &[] } else { rest };
        let body = self.body(&[&block.parts, rest].concat(), exits)?;
        self.bound.truncate(outer);
        Ok(Form::Block.of(body).at(block.origin))
    }

    /// Each branch of `code`, followed by `rest`.
    fn branches(&mut self, mut code: Code, rest: &[Code], exits: &Exits) -> Outcome {
        let mut is_first = code.form != Form::Try;
        let finally = if is_first { None } else { Some(code.parts.remove(1)) };
        let mut code = code.map_parts(|part| match part.form {
            _ if std::mem::take(&mut is_first) => self.value(part),
            Form::Arm => self.arm(part, rest, exits),
            _ => self.branch(&part, rest, exits),
        })?;
        if let Some(block) = finally {
            if jumps(&block, JUMPS) || !block.assigned().is_empty() {
                return self.to.lacks(&block, "`after` that jumps or binds");
            }
            code.parts.insert(
                1,
                if block.parts.is_empty() {
                    block
                } else {
                    self.branch(&block, &[], &Exits::default())?
                },
            );
        }
        Ok(code)
    }

    fn body(&mut self, all: &[Code], exits: &Exits) -> Outcome<Vec<Code>> {
        let mut lowered = Vec::new();
        for (index, statement) in all.iter().enumerate() {
            let (code, rest) = (statement.clone(), &all[index + 1..]);
            code.visit(&mut |_| self.fuel = self.fuel.saturating_sub(1));
            if self.fuel == 0 {
                return too_many_ways(Outgrown(code.origin));
            }
            let is_last = rest.iter().all(Code::is_comment);
            let ending = match code.form {
                Form::Return => vec![self.value(code.split::<1>()[0].clone())?],
                Form::Break | Form::Continue => {
                    let exit = if code.form == Form::Break { &exits.stop } else { &exits.next };
                    exit.clone().map_or_else(|| self.to.lacks(&code, "such jump"), Ok)?
                }
                Form::Block => self.body(&[&code.parts, rest].concat(), exits)?,
                Form::Match if code.parts.iter().any(|each| self.is_weak_guard(each)) => {
                    let block = without_match(code, self.names);
                    self.body(&[&[block], rest].concat(), exits)?
                }
                Form::If | Form::Match
                    if is_last
                        || jumps(&code, JUMPS)
                        || code.has(&|it| it.form == Form::Idiom("raise")) =>
                {
                    vec![self.branches(code, rest, exits)?]
                }
                Form::Try if !self.is_plain_try(&code, rest, exits) => {
                    return self.to.lacks(&code, "`try` that jumps or binds as this one does");
                }
                Form::Try if code.always_jumps() || is_last && exits.end.is_none() => {
                    vec![self.branches(code, &[], exits)?]
                }
                Form::While => vec![self.helper(code, rest, exits)?],
                Form::Each if jumps(&code.parts[2], &JUMPS[..2]) => {
                    vec![self.helper(code, rest, exits)?]
                }
                _ if code.always_jumps() => vec![self.value(code)?],
                _ => {
                    lowered.extend(self.step(code, rest, exits)?);
                    continue;
                }
            };
            lowered.extend(
                ending
                    .into_iter()
                    .flat_map(|it| if it.form == Form::Block { it.parts } else { vec![it] }),
            );
            return Ok(without_last_binding(lowered));
        }
        let last = lowered.iter().rfind(|it| !it.is_comment());
        let value = match last.filter(|last| last.form == Form::Bind && self.to == Dialect::Haskell)
        {
            Some(binding) => vec![binding.parts[0].clone()],
            None => Vec::from_iter(last.is_none().then(|| Form::Nil.into())),
        };
        Ok(without_last_binding([lowered, exits.end.clone().unwrap_or(value)].concat()))
    }

    /// What a body binds before it fails is lost here, so the handler must not need it.
    fn is_plain_try(&self, code: &Code, rest: &[Code], exits: &Exits) -> bool {
        let (later, changed) = (
            exits.variables(if code.always_jumps() { &[] } else { rest }),
            code.parts[0].assigned(),
        );
        let is_safe = |name: &String| {
            code.parts[1..].iter().filter(|it| !it.parts.is_empty()).all(|handler| {
                let rebinds = |it: &Code| {
                    it.form == Form::Bind
                        && it.parts[0].name() == Some(name)
                        && !it.parts[1].variables().contains(name)
                };
                let first = handler.parts[handler.parts.len() - 1]
                    .parts
                    .iter()
                    .find(|it| it.variables().contains(name));
                first.map_or(
                    !handler.variables().contains(name)
                        && (!later.contains(name)
                            || handler.always_jumps()
                            || handler.form == Form::Block),
                    rebinds,
                )
            })
        };
        changed.iter().all(is_safe)
            && !jumps(code, &JUMPS[1..])
            && (code.always_jumps() || !jumps(code, JUMPS))
    }

    /// A statement that goes on to the next.
    fn step(&mut self, code: Code, rest: &[Code], exits: &Exits) -> Outcome<Vec<Code>> {
        let (origin, mut changed) = (code.origin, code.assigned());
        let (target, value) = match code.form {
            Form::Bind => {
                let [target, value] = code.split();
                let is_recursive = value.form == Form::Lambda
                    && target.name().is_some_and(|name| {
                        value.variables().iter().any(|it| it == name)
                            && !self.bound.iter().any(|it| it == name)
                    });
                let value = if is_recursive && self.to != Dialect::Haskell {
                    self.recursive(&target, value)?
                } else {
                    self.value(value)?
                };
                (Some(target), value)
            }
            Form::If | Form::Match | Form::Try => {
                let later = exits.variables(rest);
                changed.retain(|name| later.contains(name));
                let inner = Exits { end: Some(vec![tuple(&changed)]), ..Exits::default() };
                ((!changed.is_empty()).then(|| tuple(&changed)), self.branches(code, &[], &inner)?)
            }
            Form::Each => {
                changed.retain(|name| self.bound.contains(name));
                let ([item, items, body], state) = (code.split(), tuple(&changed));
                let inner = Exits {
                    end: Some(vec![state.clone()]),
                    next: Some(vec![state.clone()]),
                    stop: None,
                };
                let param = if changed.is_empty() { Form::Wildcard.into() } else { state.clone() };
                let function = Form::Lambda.of([self.arm(
                    arm(Form::Tuple.of([item, param]), body.parts),
                    &[],
                    &inner,
                )?]);
                (
                    (!changed.is_empty()).then(|| state.clone()),
                    self.reduce(idiom("reduce", [function, state.clone(), state]), Some(items))?,
                )
            }
            _ => (None, self.value(code)?),
        };
        let is_value = exits.end.is_none() && rest.iter().all(Code::is_comment);
        if target.is_none() && self.to == Dialect::Haskell && !value.is_comment() && !is_value {
            return refuse(origin, "Haskell has no statement that is run for its effect");
        }
        self.bound.extend(target.iter().flat_map(Code::variables));
        Ok(vec![target.map_or(value.clone(), |target| Form::Bind.of([target, value])).at(origin)])
    }

    fn reduce(&mut self, mut code: Code, items: Option<Code>) -> Outcome {
        if let Some(items) = items {
            code.parts[1] = self.value(items)?;
        }
        if self.to == Dialect::Haskell {
            code.parts[0].parts.iter_mut().for_each(|clause| clause.parts[0].parts.reverse());
        }
        Ok(code)
    }

    fn helper_name(&mut self, code: &Code, suffix: &str, arity: usize) -> Outcome<String> {
        let owner = self
            .owner
            .as_ref()
            .map_or_else(|| self.to.lacks(code, "such loop outside a function"), Ok)?;
        Ok(self.names.function(&format!("{}_{suffix}", owner.trim_end_matches(['?', '!'])), arity))
    }

    fn add_helper(&mut self, name: &str, clauses: Vec<Code>) {
        self.helpers.push(
            Form::Function(Signature { name: name.into(), role: Role::Private, is_async: false })
                .of(clauses),
        );
    }

    /// Those of `names` that have a value, in the order that they got it.
    fn needed(&self, mut names: Vec<String>) -> Vec<Code> {
        names.retain(|name| self.bound.contains(name));
        names.sort_by_key(|name| self.bound.iter().position(|bound| bound == name));
        names.iter().map(|name| variable(name)).collect()
    }

    /// A call of a new function that does the loop, and then `rest`.
    fn helper(&mut self, code: Code, rest: &[Code], exits: &Exits) -> Outcome {
        let state = self.needed(exits.variables(&[std::slice::from_ref(&code), rest].concat()));
        let name =
            self.helper_name(&code, "loop", state.len() + usize::from(code.form == Form::Each))?;
        let with = |first: Option<Code>| first.into_iter().chain(state.clone()).collect::<Vec<_>>();
        let after = self.branch(&Form::Block.into(), rest, exits)?.parts;
        let exits = |again: Code| Exits {
            end: Some(vec![again.clone()]),
            next: Some(vec![again]),
            stop: Some(after.clone()),
        };
        let (call, params) =
            (|first| Form::Call(name.clone()).of(with(first)), |first| Form::Tuple.of(with(first)));
        if code.form == Form::While {
            let [test, body] = code.split();
            let (test, body) = (self.value(test)?, self.branch(&body, &[], &exits(call(None)))?);
            let body = if test.is_true() {
                body.parts
            } else {
                vec![Form::If.of([test, body, Form::Block.of(after.clone())])]
            };
            self.add_helper(&name, vec![arm(params(None), body)]);
            return Ok(call(None));
        }
        let ([item, items, body], others) = (code.split(), variable(&self.names.fresh("others")));
        let each = self.arm(
            arm(params(Some(Form::Cons.of([item, others.clone()]))), body.parts),
            &[],
            &exits(call(Some(others))),
        )?;
        self.add_helper(&name, vec![arm(params(Some(Form::List.into())), after.clone()), each]);
        Ok(call(Some(idiom("list", [self.value(items)?]))))
    }

    /// A lambda cannot name itself, so it calls a function that can.
    fn recursive(&mut self, name: &Code, mut function: Code) -> Outcome {
        let captured = self.needed(function.variables());
        let params: Vec<_> = function.parts[0].parts[0]
            .parts
            .iter()
            .map(|_| variable(&self.names.fresh("item")))
            .collect();
        let helper =
            self.helper_name(&function, name.name().unwrap_or(""), captured.len() + params.len())?;
        let stub = super::code::lambda(
            params.clone(),
            Form::Call(helper.clone()).of([captured.clone(), params].concat()),
        );
        for clause in &mut function.parts {
            clause.parts[0].parts.splice(..0, captured.clone());
            clause.parts[2].parts.insert(0, Form::Bind.of([name.clone(), stub.clone()]));
        }
        let clauses = self.function(function)?.parts;
        self.add_helper(&helper, clauses);
        self.value(stub)
    }

    fn value(&mut self, code: Code) -> Outcome {
        match code.form {
            Form::Lambda => self.function(code),
            Form::Block | Form::If | Form::Match | Form::Try if jumps(&code, JUMPS) => {
                self.to.lacks(&code, "jump from inside a value")
            }
            Form::Block | Form::If | Form::Match | Form::Try => {
                let mut block = self.branch(&Form::Block.of([code]), &[], &Exits::default())?;
                Ok(if block.parts.len() == 1 { block.parts.remove(0) } else { block })
            }
            Form::Comprehension => {
                let outer = self.bound.len();
                self.bound.extend(
                    code.parts
                        .iter()
                        .filter(|it| it.form == Form::Generator)
                        .flat_map(|it| it.parts[0].variables()),
                );
                let lowered = code.map_parts(|part| self.value(part));
                self.bound.truncate(outer);
                lowered
            }
            Form::Idiom("reduce") => {
                code.map_parts(|part| self.value(part)).and_then(|code| self.reduce(code, None))
            }
            _ => code.map_parts(|part| self.value(part)),
        }
    }
}
