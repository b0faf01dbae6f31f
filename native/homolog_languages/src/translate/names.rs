//! Names that are legal in the target, and mean nothing else there.

use super::{Dialect, idioms};
use rustc_hash::FxHashSet;

fn keywords(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Python => {
            "and as assert async await break class continue def del elif else except finally for from \
            global if import in is lambda nonlocal not or pass raise return self try while with yield None True False"
        }
        Dialect::Ruby => {
            "alias and begin break case class def do else elsif end ensure false for if in module next \
            nil not or redo rescue retry return self super then true undef unless until when while yield"
        }
        Dialect::JavaScript => {
            "arguments await break case catch class const continue debugger default delete do else \
            enum eval export extends false finally for function if import in instanceof let new null return static \
            super switch this throw true try typeof undefined var void while with yield"
        }
        Dialect::Erlang => "module_info",
        Dialect::Haskell => {
            "case class data default deriving do else forall foreign if import in infix infixl infixr \
            instance let module newtype of otherwise then type where"
        }
        Dialect::Elixir => {
            "after alias and case catch cond def do else end false fn for if import in nil not or quote \
            receive require rescue super true try unless unquote when with"
        }
    }
}

/// The functions and modules that a language has without an import.
fn built_in(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Python => {
            "abs all any bin bool bytes callable chr dict divmod enumerate filter float format frozenset \
            functools getattr hasattr hash hex id input int isinstance iter itertools len list map math max min next \
            open ord pow print range repr reversed round set setattr sorted str sum super tuple type zip"
        }
        Dialect::Ruby => {
            "Array Comparable Float Hash Integer Kernel Math Rational Set String Struct format loop p pp \
            print printf proc puts rand sleep sprintf super"
        }
        Dialect::JavaScript => {
            "Array BigInt Boolean Date Infinity JSON Map Math NaN Number Object Promise RegExp Set \
            String Symbol console isFinite isNaN parseFloat parseInt require super"
        }
        Dialect::Erlang => {
            "abs apply atom_to_list binary byte_size ceil element erlang error exit float floor hd \
            integer_to_list io io_lib is_atom is_binary is_boolean is_float is_function is_integer is_list is_map \
            is_number is_tuple length list_to_atom list_to_integer list_to_tuple lists map_size maps math max min node \
            put get round self send setelement size spawn string throw tl trunc tuple_size tuple_to_list"
        }
        Dialect::Haskell => {
            "abs all and any ceiling compare concat concatMap const cos curry cycle div divMod drop \
            dropWhile either elem error even exp filter flip floor fmap foldl foldl1 foldr foldr1 fst gcd head id init \
            iterate last lcm length lines log lookup map mapM mapM_ max maximum maybe min minimum mod negate not \
            notElem null odd or pi pred print product pure putStr putStrLn quot read rem repeat replicate return \
            reverse round scanl seq show signum sin snd span splitAt sqrt subtract succ sum tail take takeWhile \
            truncate uncurry undefined unlines until unwords unzip words zip zipWith"
        }
        Dialect::Elixir => {
            "Access Bitwise Enum Float IO Integer Kernel Keyword List Map MapSet Range Regex Stream String \
            Task Tuple abs apply byte_size ceil div elem exit floor hd inspect is_atom is_binary is_boolean is_float \
            is_function is_integer is_list is_map is_nil is_number is_tuple length map_size max min put_elem rem round \
            self send spawn tap then throw tl to_string trunc tuple_size"
        }
    }
}

/// Whether the first part of `path` is of the language's own library.
pub fn is_built_in(dialect: Dialect, path: &str) -> bool {
    let first = path.split('.').next().unwrap_or(path);
    first.starts_with(':') || built_in(dialect).split_whitespace().any(|name| name == first)
}

pub struct Names {
    dialect: Dialect,
    /// What no variable may be called.
    reserved: FxHashSet<String>,
    /// Those given out for the function in hand, or once all is lifted, for any.
    pub used: FxHashSet<String>,
    /// The name and the arity of each function of the code itself.
    pub functions: Vec<(String, usize)>,
}

impl Names {
    pub fn new(dialect: Dialect) -> Self {
        // Erlang's variables look like nothing else, and Ruby's and Elixir's hide no function.
        let hidden = idioms::names(dialect).filter(|_| {
            matches!(dialect, Dialect::Python | Dialect::JavaScript | Dialect::Haskell)
        });
        let reserved = keywords(dialect).split_whitespace().chain(hidden).map(Into::into).collect();
        Self { dialect, reserved, used: FxHashSet::default(), functions: Vec::new() }
    }

    fn spelled(name: &str) -> String {
        let letters = name.trim_start_matches(['@', '?', '#']).chars();
        let word: String =
            letters.map(|it| if it.is_ascii_alphanumeric() { it } else { '_' }).collect();
        match word.trim_start_matches('_').chars().next() {
            None | Some('0'..='9') => format!("x{}", word.trim_start_matches('_')),
            _ if !word.contains(char::is_lowercase) => word.to_lowercase(),
            _ => word[..1].to_lowercase() + &word[1..],
        }
    }

    fn numbered(base: String, is_free: impl Fn(&str) -> bool) -> String {
        let stem = base.trim_end_matches(|last: char| last.is_ascii_digit());
        let others = (2..).map(|number| format!("{stem}{number}"));
        [base.clone()].into_iter().chain(others).find(|name| is_free(name)).unwrap_or_default()
    }

    /// For a variable that the source calls `name`.
    pub fn variable(&mut self, name: &str, is_taken: impl Fn(&str) -> bool) -> String {
        let name = Self::numbered(Self::spelled(name), |name| {
            !self.reserved.contains(name) && !is_taken(name)
        });
        self.used.insert(name.clone());
        name
    }

    /// For a variable that the source does not have.
    pub fn fresh(&mut self, name: &str) -> String {
        let name = Self::numbered(name.into(), |name| {
            !self.reserved.contains(name) && !self.used.contains(name)
        });
        self.used.insert(name.clone());
        name
    }

    pub fn member(name: &str) -> String {
        name.trim_start_matches(['@', '#']).replace(['?', '!'], "_")
    }

    /// The name of something that is defined elsewhere, as near as the target can write it.
    pub fn foreign(&self, path: &str) -> String {
        let has_marks = matches!(self.dialect, Dialect::Ruby | Dialect::Elixir | Dialect::Erlang);
        let part = |part: &str| {
            let (stem, mark) =
                part.split_at(part.len() - usize::from(has_marks && part.ends_with(['?', '!'])));
            let stem = stem.replace(|it: char| !it.is_alphanumeric(), "_");
            let is_keyword = mark.is_empty()
                && self.is_keyword(&stem)
                && (self.dialect == Dialect::Python || !path.contains('.'));
            stem + if is_keyword { "_" } else { mark }
        };
        path.split(['.', ':']).filter(|it| !it.is_empty()).map(part).collect::<Vec<_>>().join(".")
    }

    fn is_keyword(&self, name: &str) -> bool {
        keywords(self.dialect).split_whitespace().any(|word| word == name)
    }

    /// A function keeps its name wherever the target allows it.
    pub fn function(&mut self, name: &str, arity: usize) -> String {
        let dialect = self.dialect;
        let has_marks =
            matches!(dialect, Dialect::Ruby | Dialect::Elixir) && name.ends_with(['?', '!']);
        let (stem, mark) = name.split_at(name.len() - usize::from(has_marks));
        let keeps_case = !dialect.is_functional()
            && dialect != Dialect::Ruby
            && crate::writer::text::is_word(stem);
        let base = if keeps_case { stem.into() } else { Self::spelled(stem) + mark };
        let has_arities = matches!(dialect, Dialect::Erlang | Dialect::Elixir);
        let is_free = |name: &str| {
            let clashes =
                |known: &(String, usize)| known.0 == name && (known.1 == arity || !has_arities);
            !self.is_keyword(name) && !self.functions.iter().any(clashes)
        };
        let name = Self::numbered(base, is_free);
        self.reserved.extend((!has_arities).then(|| name.clone()));
        self.functions.push((name.clone(), arity));
        name
    }

    pub fn module(&self, name: &str) -> String {
        let parts = name.trim_start_matches(':').split(['.', ':']).filter(|part| !part.is_empty());
        if self.dialect == Dialect::Erlang {
            return parts.map(str::to_lowercase).collect::<Vec<_>>().join("_");
        }
        let capital = |word: &str| {
            word.chars()
                .take(1)
                .flat_map(char::to_uppercase)
                .chain(word.chars().skip(1))
                .collect::<String>()
        };
        let parts: Vec<String> = parts.map(|part| part.split('_').map(capital).collect()).collect();
        parts.join(if self.dialect == Dialect::Ruby { "" } else { "." })
    }
}
