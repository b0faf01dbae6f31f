//! Gives each later binding of a name a number, for the languages that bind a name once.

use super::Dialect;
use super::code::{Code, Form, variable};
use rustc_hash::FxHashSet;

pub fn bound_once(mut code: Code, to: Dialect) -> Code {
    if to != Dialect::Elixir {
        let taken = code.variables().into_iter().collect();
        Renaming {
            taken,
            bound: Vec::new(),
            scope: Vec::new(),
            is_recursive: to == Dialect::Haskell,
        }
        .rename(&mut code);
    }
    code
}

struct Renaming {
    taken: FxHashSet<String>,
    /// In Erlang a name stays bound after the branch that binds it.
    bound: Vec<String>,
    scope: Vec<(String, Code)>,
    /// Whether a lambda sees the name that it is bound to.
    is_recursive: bool,
}

impl Renaming {
    fn bind(&mut self, pattern: &mut Code) {
        for name in pattern.variables() {
            let mut numbered =
                (2..).map(|number| format!("{name}{number}")).filter(|it| !self.taken.contains(it));
            let new = if self.bound.contains(&name) {
                numbered.next().unwrap_or_default()
            } else {
                name.clone()
            };
            self.taken.insert(new.clone());
            self.bound.push(name.clone());
            self.scope.insert(0, (name, variable(&new)));
        }
        pattern.substitute(&self.scope);
    }

    fn rename(&mut self, code: &mut Code) {
        let (outer, bound) = (self.scope.len(), self.bound.len());
        match (&code.form, &mut code.parts[..]) {
            (Form::Variable(name), _) => {
                // A free variable is taken as well.
                self.bound.push(name.clone());
                return code.substitute(&self.scope);
            }
            (Form::Bind, [pattern, value])
                if self.is_recursive
                    && value.form == Form::Lambda
                    && !pattern.variables().iter().any(|it| self.bound.contains(it)) =>
            {
                self.bind(pattern);
                return self.rename(value);
            }
            (Form::Bind | Form::Generator, [pattern, value]) => {
                self.rename(value);
                return self.bind(pattern);
            }
            (Form::Arm, [pattern, rest @ ..]) => {
                self.bind(pattern);
                rest.iter_mut().for_each(|part| self.rename(part));
            }
            (Form::Comprehension, [value, clauses @ ..]) => {
                clauses.iter_mut().chain([value]).for_each(|part| self.rename(part))
            }
            (Form::Function(_) | Form::Lambda, clauses) => {
                for clause in clauses {
                    self.rename(clause);
                    self.bound.truncate(bound);
                }
            }
            (_, parts) => parts.iter_mut().for_each(|part| self.rename(part)),
        }
        self.scope.drain(..self.scope.len() - outer);
    }
}
