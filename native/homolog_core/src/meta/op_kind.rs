//! What a call does, by a table of libraries. `op_kinds.tsv` is the built-in one.

use super::{Key, Value};
use crate::tree::Pool;
use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct Row {
    pub language: String,
    /// With dots between its parts. A `*` at either end stands for any text. Empty for a
    /// function that is called without a module.
    pub module: String,
    /// Each also with a `!`. A `*` is any function.
    pub functions: Vec<String>,
    pub domain: String,
    pub operation: String,
    pub framework: Option<String>,
    pub target: Option<Target>,
    pub is_async: bool,
}

/// What shows the thing that a call works on.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Argument(usize),
    /// The last part of its name.
    Module,
}

#[derive(Default)]
pub struct Table {
    pub rows: Vec<Row>,
    by_function: FxHashMap<String, Vec<usize>>,
    for_any_function: Vec<usize>,
}

pub static BUILT_IN: Lazy<Table> = Lazy::new(|| {
    let lines = include_str!("op_kinds.tsv").lines().skip(1);
    Table::new(lines.map(|line| read_row(line).expect("a row of eight columns")).collect())
});

fn read_row(line: &str) -> Option<Row> {
    let columns: Vec<_> = line.split('\t').collect();
    let &[language, domain, framework, module, operation, target, timing, functions] = &columns[..]
    else {
        return None;
    };
    Some(Row {
        language: language.into(),
        module: if module == "-" { "" } else { module }.into(),
        functions: functions.split(' ').map(Into::into).collect(),
        domain: domain.into(),
        operation: operation.into(),
        framework: Some(framework.into()).filter(|name| name != "-"),
        target: if target == "module" {
            Some(Target::Module)
        } else {
            target.parse().ok().map(Target::Argument)
        },
        is_async: timing == "async",
    })
}

impl Table {
    pub fn new(rows: Vec<Row>) -> Self {
        let mut table = Self { rows, ..Self::default() };
        for (index, row) in table.rows.iter().enumerate() {
            for function in &row.functions {
                match function.as_str() {
                    "*" => table.for_any_function.push(index),
                    name => table
                        .by_function
                        .entry(name.trim_end_matches('!').into())
                        .or_default()
                        .push(index),
                }
            }
        }
        table
    }

    /// False if no module's `function` has a row, which is quicker to tell than the module.
    pub fn may_know(&self, language: &str, function: &str) -> bool {
        self.rows_for(function).any(|row| row.language == language)
    }

    fn rows_for(&self, function: &str) -> impl Iterator<Item = &Row> {
        let named = self.by_function.get(function.trim_end_matches('!')).into_iter().flatten();
        named.chain(&self.for_any_function).map(|&index| &self.rows[index])
    }

    /// The first row that names the function, or else the first for any function of the module.
    pub fn find(&self, language: &str, module: &str, function: &str) -> Option<&Row> {
        self.rows_for(function).find(|row| {
            let is_module = match (row.module.strip_prefix('*'), row.module.strip_suffix('*')) {
                (Some(end), _) => module.ends_with(end),
                (_, Some(start)) => module.starts_with(start),
                _ => row.module == module,
            };
            is_module && row.language == language
        })
    }
}

impl Row {
    /// The `:op_kind` of a call.
    pub fn describe(
        &self,
        target: Option<Value>,
        pool: &mut Pool,
    ) -> impl Iterator<Item = (Key, Value)> + use<> {
        let mut atom = |word: &String| Value::Atom(pool.intern(word));
        let entries = [
            (Key::Domain, Some(atom(&self.domain))),
            (Key::Operation, Some(atom(&self.operation))),
            (Key::Target, target),
            (Key::Async, self.is_async.then_some(Value::TRUE)),
            (Key::Framework, self.framework.as_ref().map(atom)),
        ];
        entries.into_iter().filter_map(|(key, value)| Some((key, value?)))
    }
}

#[cfg(test)]
mod tests {
    use super::BUILT_IN;
    use crate::meta::validate::DOMAINS;

    #[test]
    fn the_table_covers_each_domain_and_has_no_row_that_another_hides() {
        for domain in DOMAINS {
            assert!(BUILT_IN.rows.iter().any(|row| row.domain == *domain), "{domain}");
        }
        for row in &BUILT_IN.rows {
            assert!(DOMAINS.contains(&row.domain.as_str()), "{row:?}");
            for function in &row.functions {
                let found = BUILT_IN.find(&row.language, row.module.trim_matches('*'), function);
                assert!(std::ptr::eq(found.unwrap(), row), "{function} of {row:?}");
            }
        }
    }
}
