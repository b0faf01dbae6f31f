//! Code with the same meaning in every language.

use super::growth::{self, Ticket};
use homolog_core::tree::NodeId;

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// The float or the big integer that its origin is.
    Number,
    Integer(i64),
    Text(Vec<u8>),
    Symbol(String),
    Boolean(bool),
    Nil,
    Variable(String),
    /// A class or a module from elsewhere.
    Constant(String),
    Wildcard,
    /// An operator or a function of the standard library, by its row in `idioms.tsv`.
    Idiom(&'static str),
    Call(String),
    /// A function value, and its arguments.
    Apply,
    /// A receiver, and the arguments.
    Method(String),
    Field(String),
    This,
    New(String),
    List,
    /// Items, and last the list that follows them.
    Cons,
    Tuple,
    /// Of tuples.
    Map,
    Interpolation,
    /// Two patterns for one value.
    Both,
    /// A parameter and its default.
    Optional,
    Rest,
    Block,
    /// A test and two blocks.
    If,
    /// A value and arms. It fails if none matches.
    Match,
    /// A pattern, a guard and a block. For a function, the pattern is a tuple of parameters.
    Arm,
    /// Of arms.
    Lambda,
    /// A value, and then generators and tests.
    Comprehension,
    /// A pattern and a list.
    Generator,
    /// A target and a value.
    Bind,
    /// JavaScript's `let`, or with `true` its `const`, around a variable or a binding.
    Declare(bool),
    Return,
    /// A test and a block.
    While,
    /// A pattern, a list and a block.
    Each,
    Break,
    Continue,
    /// A block, the block that always follows it, and perhaps an arm for any error.
    Try,
    /// Of arms.
    Function(Signature),
    Module(String),
    /// With its base, or "".
    Class(String, String),
    Comment(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub name: String,
    pub role: Role,
    pub is_async: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Public,
    Private,
    Constructor,
    Method,
    Getter,
}

#[derive(Debug)]
pub struct Code {
    pub form: Form,
    pub parts: Vec<Code>,
    /// The root, for code that has the origin of what is around it.
    pub origin: NodeId,
    pub _ticket: Ticket,
}

impl Clone for Code {
    fn clone(&self) -> Self {
        let Self { form, parts, origin, _ticket } = self;
        growth::reach(*origin);
        Self { form: form.clone(), parts: parts.clone(), origin: *origin, _ticket: _ticket.clone() }
    }
}

impl From<Form> for Code {
    fn from(form: Form) -> Self {
        form.of([])
    }
}

impl Form {
    pub fn of(self, parts: impl Into<Vec<Code>>) -> Code {
        let _ticket = Ticket::for_new_code();
        Code { form: self, parts: parts.into(), origin: NodeId::ROOT, _ticket }
    }
}

pub fn variable(name: &str) -> Code {
    Form::Variable(name.into()).into()
}

pub fn idiom(name: &'static str, parts: impl Into<Vec<Code>>) -> Code {
    Form::Idiom(name).of(parts)
}

pub fn arm(pattern: Code, body: impl Into<Vec<Code>>) -> Code {
    Form::Arm.of([pattern, Form::Boolean(true).into(), Form::Block.of(body)])
}

pub fn lambda(params: impl Into<Vec<Code>>, value: Code) -> Code {
    Form::Lambda.of([arm(Form::Tuple.of(params), [Form::Return.of([value])])])
}

/// All of `tests`, which is true if there are none.
pub fn all(tests: impl IntoIterator<Item = Code>) -> Code {
    let tests = tests.into_iter().filter(|test| !test.is_true());
    tests.reduce(|left, right| idiom("and", [left, right])).unwrap_or(Form::Boolean(true).into())
}

pub fn failure() -> Code {
    idiom("raise", [Form::Text(b"no clause matches".into()).into()])
}

impl Code {
    pub fn at(self, origin: NodeId) -> Self {
        growth::reach(origin);
        Self { origin: if self.origin == NodeId::ROOT { origin } else { self.origin }, ..self }
    }

    pub fn is_true(&self) -> bool {
        self.form == Form::Boolean(true)
    }

    pub fn name(&self) -> Option<&str> {
        if let Form::Variable(name) = &self.form { Some(name) } else { None }
    }

    /// Its parts. The form says how many there are.
    pub fn split<const N: usize>(self) -> [Self; N] {
        self.parts.try_into().expect("as many parts as the form has")
    }

    pub fn is_function(&self) -> bool {
        matches!(self.form, Form::Lambda | Form::Function(_))
    }

    pub fn is_comment(&self) -> bool {
        matches!(self.form, Form::Comment(_))
    }

    pub fn any(&self, holds: &impl Fn(&Self) -> bool) -> bool {
        holds(self) || self.parts.iter().any(|part| part.any(holds))
    }

    /// The same, without looking into functions.
    pub fn has(&self, holds: &impl Fn(&Self) -> bool) -> bool {
        holds(self) || !self.is_function() && self.parts.iter().any(|part| part.has(holds))
    }

    pub fn visit<'c>(&'c self, each: &mut impl FnMut(&'c Self)) {
        each(self);
        self.parts.iter().for_each(|part| part.visit(each));
    }

    /// The variables in it, each once, in order.
    pub fn variables(&self) -> Vec<String> {
        let mut names = Vec::new();
        self.visit(&mut |part| add(&mut names, part.name()));
        names
    }

    /// The variables that its statements give a value.
    pub fn assigned(&self) -> Vec<String> {
        let mut names = Vec::new();
        if self.form == Form::Bind && self.parts[0].is_pattern() {
            names = self.parts[0].variables();
        }
        let inner = self.parts.iter().filter(|_| !self.is_function()).flat_map(Self::assigned);
        inner.for_each(|name| add(&mut names, Some(&name)));
        names
    }

    /// False for a target such as `a.b` or `a[b]`.
    pub fn is_pattern(&self) -> bool {
        !self.any(&|part| matches!(part.form, Form::Field(_) | Form::Idiom(_)))
    }

    /// A variable, or a tuple or a list of such, which every language can take apart.
    pub fn is_plain_target(&self) -> bool {
        let is_group = matches!(self.form, Form::Tuple | Form::List) && !self.parts.is_empty();
        self.name().is_some()
            || self.form == Form::Wildcard
            || is_group && self.parts.iter().all(Self::is_plain_target)
    }

    /// Whether writing it twice costs little and repeats no effect.
    pub fn is_cheap(&self) -> bool {
        let is_pure = matches!(
            self.form,
            Form::Idiom("add" | "subtract" | "negate" | "element" | "length") | Form::Field(_)
        );
        let is_leaf = |code: &Self| {
            code.parts.is_empty() && !matches!(code.form, Form::Call(_) | Form::New(_))
        };
        is_leaf(self) || is_pure && self.parts.iter().all(is_leaf)
    }

    /// Whether nothing that follows it can run.
    pub fn always_jumps(&self) -> bool {
        match self.form {
            Form::Return | Form::Break | Form::Continue | Form::Idiom("raise") => true,
            Form::Block => self.parts.iter().any(Self::always_jumps),
            Form::If | Form::Match => self.parts[1..].iter().all(Self::always_jumps),
            Form::Arm => self.parts[2].always_jumps(),
            Form::Try => {
                self.parts[0].always_jumps() && self.parts[2..].iter().all(Self::always_jumps)
            }
            _ => false,
        }
    }

    pub fn map_parts<E>(self, each: impl FnMut(Self) -> Result<Self, E>) -> Result<Self, E> {
        Ok(Self { parts: self.parts.into_iter().map(each).collect::<Result<_, _>>()?, ..self })
    }

    /// The blocks of which one runs last, and so gives its value.
    pub fn branches(&mut self) -> Vec<&mut Self> {
        let form = self.form.clone();
        let is_branch = |(index, _): &(usize, _)| match form {
            Form::If | Form::Match => *index > 0,
            _ => form == Form::Try && *index != 1,
        };
        let parts = self.parts.iter_mut().enumerate().filter(is_branch).map(|(_, part)| part);
        parts.map(|part| if part.form == Form::Arm { &mut part.parts[2] } else { part }).collect()
    }

    /// Hands its value to `sink`, in whichever branch that comes about.
    pub fn deliver(mut self, sink: &impl Fn(Self) -> Self) -> Self {
        match self.form {
            Form::Block => {
                let last = self.parts.iter().rposition(|part| !part.is_comment());
                let value = last.map_or(Form::Nil.into(), |last| self.parts.remove(last));
                match value.deliver(sink) {
                    inner if inner.form == Form::Block => self.parts.extend(inner.parts),
                    inner => self.parts.push(inner),
                }
            }
            Form::If | Form::Match | Form::Try => {
                for branch in self.branches() {
                    *branch = std::mem::replace(branch, Form::Nil.into()).deliver(sink);
                }
            }
            Form::Bind => {
                let target = self.parts[0].clone();
                let value = if target.any(&|it| it.form == Form::Wildcard) {
                    Form::Nil.into()
                } else {
                    target
                };
                return Form::Block.of([self, sink(value)]);
            }
            Form::While | Form::Each | Form::Idiom("print" | "append") => {
                return Form::Block.of([self, sink(Form::Nil.into())]);
            }
            _ if self.always_jumps() => {}
            _ => return sink(self),
        }
        self
    }

    pub fn substitute(&mut self, values: &[(String, Self)]) {
        match values.iter().find(|(name, _)| Some(name.as_str()) == self.name()) {
            Some((_, value)) => *self = value.clone(),
            None => self.parts.iter_mut().for_each(|part| part.substitute(values)),
        }
    }
}

fn add(names: &mut Vec<String>, name: Option<&str>) {
    names.extend(name.filter(|name| !names.iter().any(|known| known == name)).map(Into::into));
}
