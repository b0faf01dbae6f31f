//! Pairs opening with closing tags and blocks, and lays the result out flat, in pre-order.

use super::eex::{Kind, Tag};
use super::tokens::{Attribute, Open, Token, Tokens, Value, is_void};
use super::{Comment, Fault};
use crate::limits::MAX_DEPTH;
use crate::source::ByteRange;
use std::ops::Range;

pub enum Form {
    Text {
        /// Among those of the template. There are several where comments part them.
        texts: Range<usize>,
        is_raw: bool,
    },
    Element {
        open: Open,
        /// Whether there is code or a component inside it.
        holds_code: bool,
    },
    Expression(Tag),
    /// Its children are its bodies.
    Block {
        /// The code of its last tag, such as `end`.
        last: ByteRange,
        is_shown: bool,
    },
    /// Has the code of the tag before it, such as `if x do` or `else`.
    Body(ByteRange),
}

pub struct Item {
    pub form: Form,
    pub range: ByteRange,
    /// The first item that is not inside this one.
    pub after: usize,
}

pub struct Template<'t> {
    pub text: &'t str,
    pub items: Vec<Item>,
    pub texts: Vec<ByteRange>,
    pub attributes: Vec<Attribute>,
    pub comments: Vec<Comment>,
}

impl<'t> Template<'t> {
    pub fn new(text: &'t str, Tokens { all, attributes }: Tokens) -> Result<Self, Fault> {
        let (items, texts, comments) = (Vec::with_capacity(all.len()), Vec::new(), Vec::new());
        let template = Self { text, items, texts, attributes, comments };
        let mut nester = Nester { template, open: Vec::new(), last_code: None, last_text: None };
        all.into_iter().try_for_each(|token| nester.take(token))?;
        match nester.open.last() {
            Some(&item) => Err(nester.unclosed(item, "the template ends")),
            None => Ok(nester.template),
        }
    }

    /// The outermost of `items`, which must be whole.
    pub fn siblings(&self, items: Range<usize>) -> impl Iterator<Item = usize> + Clone {
        let within = move |item: usize| (item < items.end).then_some(item);
        std::iter::successors(within(items.start), move |&item| within(self.items[item].after))
    }

    pub fn is_slot(&self, item: usize) -> bool {
        matches!(&self.items[item].form, Form::Element { open, .. } if open.name.of(self.text).starts_with(':'))
    }

    pub fn inside(&self, item: usize) -> Range<usize> {
        item + 1..self.items[item].after
    }
}

fn is_component(name: &str) -> bool {
    name.starts_with(|first: char| first == '.' || first.is_ascii_uppercase())
}

struct Nester<'t> {
    template: Template<'t>,
    /// The elements and blocks that are not closed yet, and the last body of each block.
    open: Vec<usize>,
    /// The last item that is code, or has some in its opening tag.
    last_code: Option<usize>,
    /// Set while only comments have come since a text.
    last_text: Option<usize>,
}

impl Nester<'_> {
    fn take(&mut self, token: Token) -> Result<(), Fault> {
        let range = match &token {
            &Token::Comment(text) => {
                self.template.comments.push(Comment { text, next: None });
                return Ok(());
            }
            Token::Text(range) | Token::Raw(range) | Token::Close { range, .. } => *range,
            Token::Open(Open { range, .. }) | Token::Code(Tag { range, .. }) => *range,
        };
        let waiting = self.template.comments.iter_mut().rev().take_while(|it| it.next.is_none());
        waiting.for_each(|comment| comment.next = Some(range.start));
        let last_text = self.last_text.take();
        match token {
            Token::Text(_) | Token::Raw(_) => {
                self.text(range, last_text, matches!(token, Token::Raw(_)))
            }
            Token::Open(open) => self.element(open)?,
            Token::Close { name, .. } => self.close_element(name, range)?,
            Token::Code(tag) => self.code(tag)?,
            Token::Comment(_) => {}
        }
        if self.open.len() > MAX_DEPTH as usize {
            let message = format!("it is nested more than {MAX_DEPTH} levels deep");
            return Err(Fault::limit(range.start as usize, message));
        }
        Ok(())
    }

    fn add(&mut self, form: Form, range: ByteRange) -> usize {
        let items = &mut self.template.items;
        items.push(Item { form, range, after: items.len() + 1 });
        items.len() - 1
    }

    /// Closes the innermost open item, which then reaches to `end`.
    fn close(&mut self, end: u32) -> &mut Form {
        let (item, after) = (self.open.pop().expect("an open item"), self.template.items.len());
        let item = &mut self.template.items[item];
        (item.after, item.range.end) = (after, end);
        &mut item.form
    }

    fn text(&mut self, range: ByteRange, continued: Option<usize>, is_raw: bool) {
        let count = self.template.texts.len();
        self.template.texts.push(range);
        let item = continued
            .unwrap_or_else(|| self.add(Form::Text { texts: count..count, is_raw }, range));
        if let Item { form: Form::Text { texts, .. }, range: whole, .. } =
            &mut self.template.items[item]
        {
            (texts.end, whole.end) = (count + 1, range.end);
        }
        self.last_text = Some(item);
    }

    /// That of an element, and none for a block.
    fn name(&self, item: usize) -> Option<&str> {
        match &self.template.items[item].form {
            Form::Element { open, .. } => Some(open.name.of(self.template.text)),
            _ => None,
        }
    }

    fn element(&mut self, open: Open) -> Result<(), Fault> {
        let (name, range) = (open.name.of(self.template.text), open.range);
        let parent = self.open.last().and_then(|&item| self.name(item));
        if name.starts_with(':') && !parent.is_some_and(is_component) {
            let message = format!("the slot <{}> must be directly inside a component", short(name));
            return Err(Fault::syntax(range.start as usize, message));
        }
        let attributes = &self.template.attributes[open.attributes.clone()];
        let has_code = attributes.iter().any(|it| matches!(it.value, Value::Code(_)));
        let has_content = open.has_content;
        let item = self.add(Form::Element { open, holds_code: false }, range);
        self.last_code = (has_code || is_component(name)).then_some(item).or(self.last_code);
        self.open.extend(has_content.then_some(item));
        Ok(())
    }

    fn close_element(&mut self, name: ByteRange, range: ByteRange) -> Result<(), Fault> {
        let (name, innermost) = (name.of(self.template.text), self.open.last().copied());
        if innermost.and_then(|item| self.name(item)) != Some(name) {
            let cause = match innermost {
                _ if is_void(name) => "that tag is void, and is never closed".into(),
                Some(item) => format!("{} is still open", self.describe(item)),
                None => "no tag is open".into(),
            };
            let message = format!("unexpected </{}>: {cause}", short(name));
            return Err(Fault::syntax(range.start as usize, message));
        }
        let has_code = self.last_code > innermost;
        if let Form::Element { holds_code, .. } = self.close(range.end) {
            *holds_code = has_code;
        }
        Ok(())
    }

    fn code(&mut self, tag: Tag) -> Result<(), Fault> {
        let Tag { kind, is_shown, code, range } = tag;
        match (kind, self.open.last()) {
            (Kind::Expression | Kind::Comment, _) => {
                self.last_code = Some(self.add(Form::Expression(tag), range));
                return Ok(());
            }
            (Kind::Start, _) => {
                let block = self.add(Form::Block { last: code, is_shown }, range);
                self.last_code = Some(block);
                self.open.push(block);
            }
            _ if self.open.iter().rev().all(|&item| self.name(item).is_some()) => {
                let message = format!(
                    "{} belongs to no block. Is a do missing?",
                    short(range.of(self.template.text))
                );
                return Err(Fault::syntax(range.start as usize, message));
            }
            (_, Some(&item)) if self.name(item).is_some() => {
                return Err(self.unclosed(item, "its block ends"));
            }
            _ => drop(self.close(range.start)),
        }
        if kind != Kind::End {
            let body = self.add(Form::Body(code), range);
            self.open.push(body);
        } else if let Form::Block { last, .. } = self.close(range.end) {
            *last = code;
        }
        Ok(())
    }

    fn describe(&self, item: usize) -> String {
        self.name(item).map_or("a block".into(), |name| format!("<{}>", short(name)))
    }

    fn unclosed(&self, item: usize, limit: &str) -> Fault {
        // A body is reported at the start of its block, which is open just outside it.
        let at = if self.name(item).is_some() { item } else { self.open[self.open.len() - 2] };
        let message = format!("{} is not closed before {limit}", self.describe(item));
        Fault::syntax(self.template.items[at].range.start as usize, message)
    }
}

/// The start of a text, short enough for a message.
fn short(text: &str) -> String {
    super::collapsed(&text[..text.floor_char_boundary(60)])
}
