//! Looks at a term in Erlang's external format before the VM reads it.

use rustc_hash::FxHashSet;

/// How many distinct atoms reading `term` could add to the VM's table. None if it is malformed.
/// Nested terms just follow their header, so one flat loop passes over them all.
pub fn count_atoms(term: &[u8]) -> Option<usize> {
    let (mut rest, mut atoms) = (term.strip_prefix(&[131])?, FxHashSet::default());
    while let Some((&tag, after)) = rest.split_first() {
        let number = |width: usize| {
            Some(after.get(..width)?.iter().fold(0, |value, &byte| value << 8 | usize::from(byte)))
        };
        let length = match tag {
            100 | 118 | 115 | 119 => {
                let width = if matches!(tag, 100 | 118) { 2 } else { 1 };
                let end = width + number(width)?;
                atoms.insert(after.get(width..end)?);
                end
            }
            106 | 113 => 0,
            97 | 104 => 1,
            98 | 105 | 108 | 116 => 4,
            70 => 8,
            99 => 31,
            107 => 2 + number(2)?,
            109 => 4 + number(4)?,
            77 | 111 => 5 + number(4)?,
            110 => 2 + number(1)?,
            // Processes, ports, references and closures mean nothing outside their VM.
            _ => return None,
        };
        rest = after.get(length..)?;
    }
    Some(atoms.len())
}

#[cfg(test)]
mod tests {
    use super::count_atoms;

    #[test]
    fn counts_each_atom_once_and_none_inside_a_binary() {
        let term = [
            131, 104, 4, 119, 1, b'a', 100, 0, 1, b'b', 119, 1, b'a', 109, 0, 0, 0, 3, 119, 1, b'c',
        ];
        assert_eq!(count_atoms(&term), Some(2));
        assert_eq!(count_atoms(&term[..term.len() - 1]), None);
    }
}
