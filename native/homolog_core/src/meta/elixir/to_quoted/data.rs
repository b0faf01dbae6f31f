//! Literals, variables, collections, strings, bit strings and native syntax.

use super::{Converted, Converter, Detail, Purpose};
use crate::meta::elixir::{
    SPECIFIERS, TRY_SECTIONS, is_alias_segment, is_identifier, is_variable_name,
};
use crate::meta::{Key, Type, Value};
use crate::tree::{Kind, NodeId, sym};

const HEREDOC: &str = "\"\"\"";

fn contains(parts: &[&[u8]], needle: &str) -> bool {
    parts.iter().any(|part| part.windows(needle.len()).any(|window| window == needle.as_bytes()))
}

impl Converter<'_> {
    pub(super) fn value(&mut self, value: Value) -> Converted {
        let meta = self.meta;
        match (value, meta.atom(value), meta.bytes(value)) {
            (Value::Integer(number), ..) => self.out.leaf(Kind::Integer(number)),
            (Value::Float(bits), ..) => self.out.leaf(Kind::Float(bits)),
            (Value::BigInteger(digits), ..) => {
                let digits = self.out.pool.add_bytes(meta.pool.bytes(digits).to_vec());
                self.out.leaf(Kind::BigInteger(digits));
            }
            (_, Some(name), _) => self.out.atom(name),
            (_, _, Some(text)) => self.out.string(text),
            _ => return Err("this term is no quoted expression".into()),
        }
        Ok(())
    }

    pub(super) fn literal(&mut self, id: NodeId) -> Converted {
        let (meta, value) = (self.meta, self.meta[id].value);
        match (meta.word(id, Key::Subtype), meta.bytes(value)) {
            ("bytes", bytes) => {
                self.out.call("<<>>");
                bytes
                    .unwrap_or_default()
                    .iter()
                    .for_each(|&byte| self.out.leaf(Kind::Integer(byte.into())));
                self.close_with(meta.children(id));
            }
            ("regex", Some(source)) => self.sigil("sigil_r", source, meta.text(id, Key::Flags)),
            ("string", Some(text)) => self.string(text, 2),
            _ => self.value(value)?,
        }
        Ok(())
    }

    /// Whether text of these parts reads better as a heredoc, given its least number of lines.
    fn is_heredoc(&self, parts: &[&[u8]], lines: usize) -> bool {
        self.out.purpose == Purpose::Source
            && parts.last().is_some_and(|last| last.ends_with(b"\n"))
            && parts.iter().flat_map(|part| part.iter()).filter(|&&byte| byte == b'\n').count()
                >= lines
            && !contains(parts, HEREDOC)
    }

    pub(super) fn string(&mut self, text: &[u8], heredoc_lines: usize) {
        if self.is_heredoc(&[text], heredoc_lines) && text.iter().any(|&byte| byte != b'\n') {
            self.out.detail(Detail::Delimiter(HEREDOC));
        }
        self.out.string(text);
    }

    /// The text of a sigil is never escaped, so its delimiter must not be in it.
    fn delimit(&mut self, name: &str, parts: &[&[u8]], ends_in_text: bool) {
        let is_lines = ends_in_text && parts.last().is_some_and(|last| last.ends_with(b"\n"));
        let heredocs = [(HEREDOC, HEREDOC), ("'''", "'''")].into_iter().filter(|_| is_lines);
        let usual = match name {
            "sigil_r" | "sigil_R" => ("/", "/"),
            "sigil_w" | "sigil_W" => ("(", ")"),
            "sigil_D" | "sigil_N" | "sigil_T" | "sigil_U" => ("[", "]"),
            _ => ("\"", "\""),
        };
        let others = [
            usual,
            ("\"", "\""),
            ("(", ")"),
            ("/", "/"),
            ("|", "|"),
            ("[", "]"),
            ("{", "}"),
            ("<", ">"),
            ("'", "'"),
        ];
        let free = heredocs.chain(others).find(|(_, closer)| !contains(parts, closer));
        self.out.detail(Detail::Delimiter(free.unwrap_or(usual).0));
    }

    pub(super) fn sigil(&mut self, name: &str, text: &[u8], modifiers: &str) {
        self.delimit(name, &[text], true);
        self.out.call(name);
        self.out.call("<<>>");
        self.out.string(text);
        self.out.close();
        self.out.open(Kind::List);
        modifiers.chars().for_each(|letter| self.out.leaf(Kind::Integer(letter as i64)));
        self.out.close();
        self.out.close();
    }

    pub(super) fn native_form(&mut self, id: NodeId) {
        let (meta, name) = (self.meta, self.meta.atom(self.meta[id].value));
        let text =
            |part: NodeId| meta.bytes(meta[part].value).filter(|_| meta[part].kind == Type::Plain);
        match (name, meta.exactly(id)) {
            (Some(name), Some([template, _modifiers])) if name.starts_with("sigil_") => {
                let parts: Vec<_> = meta.children(template).filter_map(text).collect();
                let is_text = |part: Option<NodeId>| part.and_then(text).is_some();
                self.delimit(
                    name,
                    &parts,
                    is_text(meta.children(template).next())
                        && is_text(meta.children(template).last()),
                );
            }
            (Some("|>"), Some([source, stage])) => {
                let (source, stage) = (meta[source].location, meta[stage].location);
                if stage.start.line > source.end.line.max(source.start.line)
                    && source.start.line > 0
                {
                    self.out.detail(Detail::OnNewLine);
                }
            }
            _ => {}
        }
        match name {
            Some(name) => self.out.call(name),
            None => self.out.open(Kind::Apply),
        }
        self.close_with(meta.children(id));
    }

    pub(super) fn variable(&mut self, id: NodeId) -> Converted {
        let (meta, name) = (self.meta, self.meta.name(id));
        match (meta.word(id, Key::Scope), meta.get(id, Key::Hygiene)) {
            ("" | "local", Some(Value::Integer(number))) if self.out.purpose == Purpose::Source => {
                let (stem, mark) = name.split_at(name.trim_end_matches(['?', '!']).len());
                self.word(&format!("{stem}_{number}{mark}"))
            }
            ("" | "local", Some(Value::Integer(number))) => {
                self.out.detail(Detail::Counter(number as u32));
                self.word(name)
            }
            ("module_attribute", _) => self.word(&format!("@{}", name.trim_start_matches('@'))),
            ("" | "local" | "module", _) => self.word(name),
            (scope, _) => Err(format!("Elixir has no variables of the scope :{scope}")),
        }
    }

    /// A variable, `&1`, `@name`, `:module` or an alias.
    pub(super) fn word(&mut self, name: &str) -> Converted {
        let (sign, rest) = name.split_at(usize::from(name.starts_with(['&', '@', ':'])));
        let is_segment =
            |(index, segment)| is_alias_segment(segment) || index == 0 && segment == "__MODULE__";
        match (sign, rest.parse()) {
            ("", _) if is_variable_name(name) => self.out.variable(name),
            ("", _) if name.split('.').enumerate().all(is_segment) => {
                self.out.open(Kind::Call(sym::ALIASES));
                for segment in name.split('.') {
                    if segment == "__MODULE__" {
                        self.out.variable(segment)
                    } else {
                        self.out.atom(segment)
                    }
                }
                self.out.close();
            }
            (":", _) => self.out.atom(rest),
            ("&", Ok(number)) => {
                self.out.call("&");
                self.out.leaf(Kind::Integer(number));
                self.out.close();
            }
            ("@", _) if is_identifier(rest) => {
                self.out.call("@");
                self.out.variable(rest);
                self.out.close();
            }
            _ => return Err(format!("{name:?} is no name in Elixir")),
        }
        Ok(())
    }

    pub(super) fn list(&mut self, id: NodeId) {
        self.out.open(Kind::List);
        self.elements(id, false);
        self.out.close();
    }

    /// The comments of `key: value` and of `key => value` stand above the key.
    fn elements(&mut self, id: NodeId, is_map: bool) {
        let (meta, elements) = (self.meta, self.meta.children(id));
        let key = |pair| {
            meta.exactly::<2>(pair)
                .filter(|_| matches!(meta[pair].kind, Type::Tuple | Type::Pair))
                .map(|[key, _]| key)
        };
        let word =
            |pair| meta.atom(meta[key(pair)?].value).filter(|word| !word.starts_with("Elixir."));
        let keywords_from = elements
            .clone()
            .filter(|&pair| word(pair).is_none())
            .last()
            .map_or(id, |last| meta.after(last));
        for element in elements {
            let is_keyword = element >= keywords_from;
            if !is_map && !is_keyword {
                self.child(element);
                continue;
            }
            self.out.open(Kind::Pair);
            self.annotate(element);
            if is_keyword && word(element).is_some_and(|word| !TRY_SECTIONS.contains(&word)) {
                self.out.detail(Detail::KeywordKey);
            }
            self.close_with(meta.children(element));
        }
    }

    pub(super) fn map(&mut self, id: NodeId) {
        let (name, base) = (self.meta.field(id, Key::Struct), self.meta.field(id, Key::Update));
        if let Some(name) = name {
            self.out.call("%");
            self.child(name);
        }
        self.out.call("%{}");
        if let Some(base) = base {
            self.out.call("|");
            self.child(base);
            self.out.open(Kind::List);
        }
        self.elements(id, true);
        (0..1 + usize::from(name.is_some()) + 2 * usize::from(base.is_some()))
            .for_each(|_| self.out.close());
    }

    pub(super) fn interpolation(&mut self, id: NodeId) {
        let meta = self.meta;
        let text = |part: NodeId| {
            let is_text = meta.word(part, Key::Subtype) == "string"
                && meta.word(part, Key::Form) != "interpolated";
            meta.bytes(meta[part].value).filter(|_| is_text)
        };
        let (parts, texts) =
            (meta.children(id), meta.children(id).filter_map(text).collect::<Vec<_>>());
        if texts.len() == parts.clone().count() {
            return self.out.string(&texts.concat());
        }
        // Only a heredoc that starts with an expression has an empty part before that.
        let lines = parts
            .clone()
            .next()
            .and_then(text)
            .map_or(usize::MAX, |first| if first.is_empty() { 1 } else { 2 });
        if parts.clone().last().and_then(text).is_some() && self.is_heredoc(&texts, lines) {
            self.out.detail(Detail::Delimiter(HEREDOC));
        }
        self.out.call("<<>>");
        for part in parts {
            if let Some(text) = text(part) {
                self.out.string(text);
                continue;
            }
            self.out.call("::");
            self.open_remote("to_string", |this| this.out.atom("Elixir.Kernel"));
            self.close_with([part]);
            self.out.variable("binary");
            self.out.close();
        }
        self.out.close();
    }

    pub(super) fn segment(&mut self, id: NodeId) {
        let meta = self.meta;
        let (size, unit) = (meta.field(id, Key::Size), meta.get(id, Key::Unit));
        let word = |key| Some(meta.word(id, key)).filter(|word| !word.is_empty() && *word != "any");
        let words = [Key::SegmentType, Key::Signedness, Key::Endianness].map(word);
        let has = words.iter().map(Option::is_some).chain([size.is_some(), unit.is_some()]);
        let mut order: Vec<_> =
            SPECIFIERS.into_iter().zip(has).filter(|&(_, has)| has).map(|(name, _)| name).collect();
        let hinted = self.order(id);
        let mut named: Vec<_> = hinted
            .iter()
            .flat_map(|&name| match name {
                "bare_size" => vec!["size"],
                "size_times_unit" => vec!["size", "unit"],
                name => vec![name],
            })
            .collect();
        named.sort_by_key(|name| SPECIFIERS.iter().position(|known| known == name));
        if named == order {
            order = hinted;
        } else if order == ["size"]
            && size.is_some_and(|size| matches!(meta[size].value, Value::Integer(_)))
        {
            order = vec!["bare_size"];
        }
        if !order.is_empty() {
            self.out.call("::");
        }
        meta.children(id).for_each(|value| self.child(value));
        (1..order.len()).for_each(|_| self.out.call("-"));
        let count = order.len();
        for (index, name) in order.into_iter().enumerate() {
            match (name, SPECIFIERS.iter().position(|&known| known == name)) {
                (_, Some(index @ 0..3)) => self.out.variable(words[index].unwrap_or_default()),
                ("size", _) => self.call("size", size),
                ("bare_size", _) => size.into_iter().for_each(|size| self.child(size)),
                _ => {
                    self.out.call(if name == "unit" { "unit" } else { "*" });
                    size.into_iter().filter(|_| name != "unit").for_each(|size| self.child(size));
                    self.out.leaf(Kind::Integer(if let Some(Value::Integer(unit)) = unit {
                        unit
                    } else {
                        1
                    }));
                    self.out.close();
                }
            }
            // Each after the first ends one `-`, and the last also the `::`.
            (0..usize::from(index > 0) + usize::from(index + 1 == count))
                .for_each(|_| self.out.close());
        }
    }
}
