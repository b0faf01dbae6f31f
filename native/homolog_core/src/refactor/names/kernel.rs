//! The names that Elixir itself gives a meaning, and how each treats its arguments.

use super::table::{self, Exports};
use std::sync::{Arc, LazyLock};

/// Some are macros, but treat their arguments as a function would.
const FUNCTIONS: &str = "abs apply binary_part binary_slice bit_size byte_size ceil div elem exit floor \
    function_exported? get_and_update_in get_in hd inspect is_atom is_binary is_bitstring is_boolean \
    is_exception is_float is_function is_integer is_list is_map is_map_key is_nil is_non_struct_map \
    is_number is_pid is_port is_reference is_struct is_tuple length macro_exported? make_ref map_size max \
    min node pop_in put_elem put_in raise rem reraise round self send spawn spawn_link spawn_monitor struct \
    struct! tap then throw tl to_charlist to_string to_timeout trunc tuple_size update_in";

const OPERATORS: &str = "+ - * / ** ++ -- <> == != === !== < > <= >= =~ in not ! .. ..//";

/// Forms whose scopes are known, and which evaluate only some of their parts.
const CONTROL: &str = "if unless case cond with for try receive match? and or && || = |>";

fn is_among(words: &str, name: &str) -> bool {
    // Most nodes have no name or another one, and a substring search tells that much faster.
    !name.is_empty() && words.contains(name) && words.split(' ').any(|word| word == name)
}

/// Returns true if a call of `name` evaluates each argument once, in order.
pub fn is_function(name: &str) -> bool {
    is_among(FUNCTIONS, name) || is_among(OPERATORS, name)
}

pub fn is_special_form(name: &str) -> bool {
    is_among("case cond with for try receive = quote super alias import require", name)
}

/// None unless `Kernel` has the name with that arity.
pub fn is_macro(name: &str, arity: u32) -> Option<bool> {
    static KERNEL: LazyLock<Arc<Exports>> =
        LazyLock::new(|| table::exports("Kernel").expect("the table has Kernel"));
    KERNEL.is_macro(name, arity)
}

pub fn is_sigil(name: &str) -> bool {
    name.strip_prefix("sigil_")
        .is_some_and(|letter| letter.len() == 1 && "cCsSwWrRDNTU".contains(letter))
}

pub fn is_known(name: &str) -> bool {
    is_function(name) || is_among(CONTROL, name) || is_sigil(name)
}

/// Returns true if `name` would mean something else in another function.
pub fn reads_environment(name: &str) -> bool {
    is_among("__ENV__ __CALLER__ __STACKTRACE__ super binding dbg var!", name)
}

/// Returns true for a word that no variable can be called.
pub fn is_keyword(name: &str) -> bool {
    is_among("after and catch do else end false fn in nil not or rescue true when", name)
}

/// Returns true for a word that no function can be called.
pub fn is_reserved(name: &str) -> bool {
    is_keyword(name)
        || is_special_form(name)
        || name.starts_with("unquote")
        || (0..=4).any(|arity| is_macro(name, arity).is_some())
}

/// Returns true for an attribute such as `@doc`, which cannot change the function after it.
pub fn is_description(name: &str) -> bool {
    is_among("doc moduledoc typedoc spec impl type typep opaque behaviour dialyzer compile", name)
}
