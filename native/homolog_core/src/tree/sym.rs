//! Atoms. Those that Homolog gives a meaning are constants, so that code can `match` on them.

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;

/// An atom. Beyond the known ones, a symbol means something only in its tree's pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

impl Symbol {
    pub fn known(spelling: &str) -> Option<Self> {
        static BY_SPELLING: Lazy<FxHashMap<&str, Symbol>> =
            Lazy::new(|| Symbol::KNOWN.iter().copied().zip((0..).map(Symbol)).collect());
        BY_SPELLING.get(spelling).copied()
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The place among a pool's own symbols; none for a known symbol.
    pub fn local_index(self) -> Option<usize> {
        self.index().checked_sub(Self::KNOWN.len())
    }

    pub(super) fn local(index: usize) -> Self {
        Self((Self::KNOWN.len() + index) as u32)
    }
}

macro_rules! known_symbols {
    ($($name:ident = $spelling:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }

        $(pub const $name: Symbol = Symbol(Position::$name as u32);)*

        impl Symbol {
            /// The spellings of the known symbols, by index.
            pub const KNOWN: &[&str] = &[$($spelling,)*];
        }
    };
}

known_symbols! {
    // Structure
    NIL = "nil",
    TRUE = "true",
    FALSE = "false",
    BLOCK = "__block__",
    ALIASES = "__aliases__",
    DOT = ".",
    TUPLE = "{}",
    MAP = "%{}",
    STRUCT = "%",
    BITS = "<<>>",
    FN = "fn",
    ARROW = "->",
    WHEN = "when",
    QUOTE = "quote",
    UNQUOTE = "unquote",
    UNQUOTE_SPLICING = "unquote_splicing",
    BIND_QUOTED = "bind_quoted",
    VAR = "var!",
    BINDING = "binding",

    // Operators
    AT = "@",
    CAPTURE = "&",
    PIN = "^",
    MATCH = "=",
    GENERATOR = "<-",
    DEFAULT = "\\\\",
    TYPE = "::",
    BAR = "|",
    PIPE = "|>",
    PLUS = "+",
    MINUS = "-",
    TIMES = "*",
    SLASH = "/",
    CONCAT = "<>",
    RANGE = "..",
    STEPPED_RANGE = "..//",
    ELLIPSIS = "...",
    IN = "in",
    AND = "and",
    OR = "or",
    NOT = "not",
    AND_AND = "&&",
    OR_OR = "||",
    BANG = "!",

    // Shaped like variables
    UNDERSCORE = "_",
    MODULE = "__MODULE__",
    DIR = "__DIR__",
    ENV = "__ENV__",
    CALLER = "__CALLER__",
    STACKTRACE = "__STACKTRACE__",

    // Definitions and directives
    DEF = "def",
    DEFP = "defp",
    DEFMACRO = "defmacro",
    DEFMACROP = "defmacrop",
    DEFGUARD = "defguard",
    DEFGUARDP = "defguardp",
    DEFDELEGATE = "defdelegate",
    DEFN = "defn",
    DEFNP = "defnp",
    DEFMODULE = "defmodule",
    DEFPROTOCOL = "defprotocol",
    DEFIMPL = "defimpl",
    USE = "use",
    IMPORT = "import",
    ALIAS = "alias",
    REQUIRE = "require",
    AS = "as",
    EXCEPT = "except",
    DEFOVERRIDABLE = "defoverridable",
    COMPILE = "compile",
    DIALYZER = "dialyzer",

    // Typespecs
    SPEC = "spec",
    TYPE_ATTRIBUTE = "type",
    TYPEP = "typep",
    OPAQUE = "opaque",
    CALLBACK = "callback",
    MACROCALLBACK = "macrocallback",

    // Control flow
    IF = "if",
    UNLESS = "unless",
    CASE = "case",
    COND = "cond",
    WITH = "with",
    FOR = "for",
    TRY = "try",
    RECEIVE = "receive",
    DO = "do",
    ELSE = "else",
    RESCUE = "rescue",
    CATCH = "catch",
    AFTER = "after",
    IS_MATCH = "match?",
    DESTRUCTURE = "destructure",

    // Bit-string types
    INTEGER = "integer",
    FLOAT = "float",
    BITS_TYPE = "bits",
    BITSTRING = "bitstring",
    BINARY = "binary",
    BYTES = "bytes",
    UTF8 = "utf8",
    UTF16 = "utf16",
    UTF32 = "utf32",
    SIGNED = "signed",
    UNSIGNED = "unsigned",
    BIG = "big",
    LITTLE = "little",
    NATIVE = "native",

    // Written by the parser
    ELIXIR = "Elixir",
    KERNEL = "Elixir.Kernel",
    ACCESS = "Elixir.Access",
    ERLANG = "erlang",
    STRING_CHARS = "Elixir.String.Chars",
    TO_STRING = "to_string",
    TO_CHARLIST = "to_charlist",
    BINARY_TO_ATOM = "binary_to_atom",
    SIGIL_W = "sigil_w",
    SIGIL_W_RAW = "sigil_W",

    // Templates
    ASSIGNS = "assigns",
    SIGIL_H = "sigil_H",
    SIGIL_L = "sigil_L",
    SIGIL_E = "sigil_E",
    SIGIL_E_LOWER = "sigil_e",
    SIGIL_F = "sigil_F",
    TEMPLATE = "~H",
    UNSHOWN = "<%",

    // Written by normalizing
    ANY_INTEGER = "__integer__",
    ANY_FLOAT = "__float__",
    ANY_STRING = "__string__",
    ANY_GUARD = "__guard__",
}
