//! Checks a tree against the specification, node by node.

use super::{Fault, Holds, Key, Layer, Meta, Type, Value};
use crate::tree::NodeId;

pub struct Summary {
    pub layer: Layer,
    pub depth: usize,
    /// By the index of the type in [`Type::ALL`].
    pub counts: Vec<usize>,
}

/// The first fault in pre-order.
pub fn validate(meta: &Meta) -> Result<Summary, Fault> {
    let mut summary = Summary { layer: Layer::Core, depth: 0, counts: vec![0; Type::ALL.len()] };
    let mut around: Vec<(NodeId, usize)> = Vec::new();
    for id in meta.ids() {
        while around.pop_if(|(outer, _)| meta.after(*outer) <= id).is_some() {}
        let (parent, kind) = (around.last().map(|&(parent, _)| parent), meta[id].kind);
        let checked = place(meta, id, parent, &around).and_then(|()| Checker { meta, id }.node());
        checked.map_err(|message| Fault { node: id, message })?;
        let depth =
            around.last().map_or(0, |&(_, depth)| depth) + usize::from(kind.layer().is_some());
        summary.layer = summary.layer.max(kind.layer().unwrap_or(Layer::Core));
        summary.depth = summary.depth.max(depth);
        summary.counts[kind as usize] += 1;
        around.push((id, depth));
    }
    Ok(summary)
}

type Checked = Result<(), String>;

pub fn is_absent(meta: &Meta, id: NodeId) -> bool {
    meta[id].kind == Type::Plain && meta.atom(meta[id].value) == Some("nil")
}

/// Whether `id` may stand where it does.
fn place(meta: &Meta, id: NodeId, parent: Option<NodeId>, around: &[(NodeId, usize)]) -> Checked {
    use Type::*;
    let (kind, outer) = (meta[id].kind, parent.map(|parent| meta[parent].kind));
    let is_handler = outer == Some(Group)
        && around.iter().nth_back(1).is_some_and(|&(id, _)| meta[id].kind == ExceptionHandling);
    // Only the first three places of a node differ from the rest.
    let index = || {
        parent.map_or(0, |parent| {
            meta.children(parent).take(3).take_while(|&child| child < id).count()
        })
    };
    let (allowed, may_be_absent): (&[Type], bool) = match (meta[id].field, outer) {
        (Some(Key::Params), _) => (&[Param], false),
        (Some(Key::Else), _) => (&[MatchArm], false),
        (Some(Key::Comments | Key::TrailingComments), _) => (&[Comment], false),
        (Some(_), _) | (_, None) => (&[], false),
        _ if is_handler => (&[MatchArm], false),
        (_, Some(LanguageSpecific | Group | Couple | Form)) if kind != BinSegment => return Ok(()),
        (_, Some(Literal)) => (&[BinSegment], false),
        (_, Some(Map)) => (&[Pair], false),
        (_, Some(PatternMatch)) if index() > 0 => (&[MatchArm], false),
        (_, Some(Comprehension)) if index() > 0 => (&[Generator, Filter], false),
        (_, Some(ExceptionHandling)) if index() == 1 => (&[Group], false),
        (_, Some(ExceptionHandling | Conditional)) => (&[], index() == 2),
        (_, Some(Property)) => (&[FunctionDef], true),
        _ => (&[], false),
    };
    if may_be_absent && is_absent(meta, id) || allowed.contains(&kind) {
        Ok(())
    } else if !allowed.is_empty() {
        let names: Vec<_> = allowed.iter().map(|&kind| describe(kind)).collect();
        Err(format!("expected {} here", names.join(" or ")))
    } else if kind == BinSegment {
        Err("a :bin_segment belongs only in a :literal of the subtype :bytes".into())
    } else if kind.layer().is_none() {
        Err("expected a node, {type, keyword list, children or value} with a known type".into())
    } else {
        Ok(())
    }
}

fn describe(kind: Type) -> String {
    if kind.layer().is_some() { format!("a :{}", kind.spelling()) } else { kind.spelling().into() }
}

#[derive(Clone, Copy)]
enum Expected {
    Atom,
    Boolean,
    Count,
    Text,
    Texts,
    OneOf(&'static [&'static str]),
    Nodes,
}

const CATEGORIES: Expected =
    Expected::OneOf(&["arithmetic", "comparison", "boolean", "range", "string"]);
const SUBTYPES: &[&str] =
    &["integer", "float", "string", "boolean", "null", "symbol", "regex", "bytes"];
const SCOPES: &[&str] = &["local", "module", "module_attribute", "instance", "class", "global"];
pub const DOMAINS: &[&str] = &["db", "http", "auth", "cache", "queue", "file", "external_api"];
pub const SEGMENT_TYPES: &[&str] =
    &["integer", "float", "bits", "bitstring", "bytes", "binary", "utf8", "utf16", "utf32", "any"];

struct Checker<'c> {
    meta: &'c Meta<'c>,
    id: NodeId,
}

impl Checker<'_> {
    fn node(&self) -> Checked {
        use {Expected::*, Type::*};
        const ANY: usize = usize::MAX;
        let kind = self.meta[self.id].kind;
        let (least, most) = match kind {
            Group | Couple | Form | Bare | Plain | Wildcard => return Ok(()),
            Literal => self.literal().map(|()| (0, ANY))?,
            Variable => self.may(Key::Scope, OneOf(SCOPES)).map(|()| (0, 0))?,
            Comment => {
                self.may(Key::CommentKind, OneOf(&["line", "doc", "block"])).map(|()| (0, 0))?
            }
            Param => {
                let flags = [Key::Rest, Key::Keyword, Key::KeywordRest, Key::Block];
                flags.into_iter().try_for_each(|key| self.may(key, Boolean)).map(|()| (0, 0))?
            }
            BinaryOp | UnaryOp => {
                self.must(Key::Category, CATEGORIES).and(self.must(Key::Operator, Atom))?;
                if kind == BinaryOp { (2, 2) } else { (1, 1) }
            }
            FunctionCall => self.must(Key::Name, Text).and(self.op_kind()).map(|()| (0, ANY))?,
            Conditional | ExceptionHandling => (3, 3),
            EarlyReturn => (0, 1),
            Block | List | Map | Tuple | StringInterpolation => (0, ANY),
            Pair | Assignment | InlineMatch | Range | Generator => (2, 2),
            BinSegment => self.segment().map(|()| (1, 1))?,
            Loop => {
                self.must(Key::LoopType, OneOf(&["while", "for", "for_each"]))?;
                if self.meta.word(self.id, Key::LoopType) == "while" { (2, 2) } else { (3, 3) }
            }
            Lambda => self.must(Key::Params, Nodes).and(self.captures()).map(|()| (0, ANY))?,
            CollectionOp => {
                self.must(Key::OpType, Atom)?;
                match self.meta.word(self.id, Key::OpType) {
                    "map" | "filter" => (2, 2),
                    "reduce" => (3, 3),
                    _ => (2, 3),
                }
            }
            PatternMatch | Comprehension => (1, ANY),
            MatchArm if self.meta.field(self.id, Key::Pattern).is_none() => {
                return Err(self.missing(Key::Pattern));
            }
            MatchArm => (0, ANY),
            AsyncOperation => {
                self.must(Key::OpType, OneOf(&["async", "await"])).map(|()| (1, 1))?
            }
            Filter | LanguageSpecific => (1, 1),
            Container => {
                self.must(Key::ContainerType, OneOf(&["module", "class", "namespace"]))?;
                self.must(Key::Name, Text).map(|()| (0, ANY))?
            }
            FunctionDef => {
                self.must(Key::Name, Text).and(self.must(Key::Params, Nodes)).map(|()| (0, ANY))?
            }
            AttributeAccess => self
                .must(Key::Attribute, Text)
                .and(self.may(Key::NullSafe, Boolean))
                .map(|()| (1, 1))?,
            AugmentedAssignment => self
                .must(Key::Operator, Atom)
                .and(self.may(Key::Category, CATEGORIES))
                .map(|()| (2, 2))?,
            Property => self.must(Key::Name, Text).map(|()| (2, 2))?,
            Import => {
                self.must(Key::Source, Text).and(self.must(Key::ImportType, Atom))?;
                self.may(Key::Names, Texts).map(|()| (0, 0))?
            }
            TypeAnnotation => self
                .must(Key::AnnotationType, OneOf(&["spec", "type", "hint", "callback"]))
                .map(|()| (0, ANY))?,
        };
        if kind == LanguageSpecific {
            self.must(Key::Language, Atom).and(self.may(Key::Hint, Atom))?;
        }
        self.context().and(self.contents(least, most))
    }

    fn kind(&self) -> &str {
        self.meta[self.id].kind.spelling()
    }

    fn missing(&self, key: Key) -> String {
        format!("a :{} needs :{} in its metadata", self.kind(), key.spelling())
    }

    fn must(&self, key: Key, expected: Expected) -> Checked {
        self.meta.get(self.id, key).ok_or_else(|| self.missing(key)).and(self.may(key, expected))
    }

    fn may(&self, key: Key, expected: Expected) -> Checked {
        self.meta.get(self.id, key).map_or(Ok(()), |value| self.check(key, value, expected))
    }

    fn check(&self, key: Key, value: Value, expected: Expected) -> Checked {
        let meta = self.meta;
        let is_text = |value| meta.bytes(value).is_some();
        let (is_right, what) = match expected {
            Expected::Atom => (meta.atom(value).is_some(), "an atom"),
            Expected::Boolean => {
                (matches!(meta.atom(value), Some("true" | "false")), "true or false")
            }
            Expected::Count => (matches!(value, Value::Integer(0..)), "a whole number"),
            Expected::Text => (is_text(value), "a string"),
            Expected::Texts => (
                matches!(value, Value::List(_))
                    && meta.items(value).iter().all(|&(_, item)| is_text(item)),
                "a list of strings",
            ),
            Expected::OneOf(words) => {
                (meta.atom(value).is_some_and(|word| words.contains(&word)), "one of :")
            }
            Expected::Nodes => (value == Value::Nodes, "a list of nodes"),
        };
        if is_right {
            return Ok(());
        }
        let words =
            if let Expected::OneOf(words) = expected { words.join(", :") } else { String::new() };
        Err(format!("the :{} of a :{} must be {what}{words}", key.spelling(), self.kind()))
    }

    fn context(&self) -> Checked {
        self.meta.attributes(self.id).iter().try_for_each(|&(key, value)| match key {
            Key::Language => self.check(key, value, Expected::Atom),
            Key::Module | Key::Function => self.check(key, value, Expected::Text),
            Key::Arity | Key::Location => self.check(key, value, Expected::Count),
            Key::Visibility => {
                self.check(key, value, Expected::OneOf(&["public", "private", "protected"]))
            }
            _ if key.holds() == Holds::Nodes => self.check(key, value, Expected::Nodes),
            _ => Ok(()),
        })
    }

    fn contents(&self, least: usize, most: usize) -> Checked {
        let (node, count) = (self.meta[self.id], self.meta.children(self.id).count());
        if node.kind.is_leaf()
            && node.kind != Type::Literal
            && self.meta.bytes(node.value).is_none()
        {
            Err(format!("the third element of a :{} must be a string", self.kind()))
        } else if !node.kind.is_leaf() && node.value != Value::None {
            Err(format!("the third element of a :{} must be a list of children", self.kind()))
        } else if count < least || count > most {
            let bound = if least == most {
                ""
            } else if count < least {
                "at least "
            } else {
                "at most "
            };
            let number = count.clamp(least, most);
            let noun = if number == 1 { "child" } else { "children" };
            Err(format!("a :{} has {bound}{number} {noun}, not {count}", self.kind()))
        } else {
            Ok(())
        }
    }

    fn literal(&self) -> Checked {
        self.must(Key::Subtype, Expected::OneOf(SUBTYPES))?;
        let (meta, value) = (self.meta, self.meta[self.id].value);
        let subtype = meta.word(self.id, Key::Subtype);
        let fits = match subtype {
            "integer" => matches!(value, Value::Integer(_) | Value::BigInteger(_)),
            "float" => matches!(value, Value::Float(_)),
            "string" => meta.bytes(value).is_some(),
            "boolean" => matches!(meta.atom(value), Some("true" | "false")),
            "null" => meta.atom(value) == Some("nil"),
            "symbol" => meta.atom(value).is_some(),
            "bytes" => value == Value::None || meta.bytes(value).is_some(),
            _ => true,
        };
        if fits { Ok(()) } else { Err(format!("the value does not fit the subtype :{subtype}")) }
    }

    fn segment(&self) -> Checked {
        self.may(Key::SegmentType, Expected::OneOf(SEGMENT_TYPES))?;
        self.may(Key::Signedness, Expected::OneOf(&["signed", "unsigned"]))?;
        self.may(Key::Endianness, Expected::OneOf(&["big", "little", "native"]))?;
        self.may(Key::Unit, Expected::Count)
    }

    fn captures(&self) -> Checked {
        self.may(Key::Captures, Expected::Texts)
    }

    fn op_kind(&self) -> Checked {
        let Some(op_kind) = self.meta.get(self.id, Key::OpKind) else { return Ok(()) };
        let entries = self.meta.items(op_kind);
        let has = |key| entries.iter().any(|&(found, _)| found == key);
        if !has(Key::Domain) || !has(Key::Operation) {
            return Err("an :op_kind must be a keyword list with :domain and :operation".into());
        }
        entries.iter().try_for_each(|&(key, value)| match key {
            Key::Domain => self.check(key, value, Expected::OneOf(DOMAINS)),
            Key::Operation | Key::Framework => self.check(key, value, Expected::Atom),
            Key::Target => self.check(key, value, Expected::Text),
            Key::Async => self.check(key, value, Expected::Boolean),
            _ => Ok(()),
        })
    }
}
