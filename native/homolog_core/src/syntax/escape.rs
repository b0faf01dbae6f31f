//! Resolves the escape sequences of Elixir's strings, as its tokenizer does.

/// The bytes that `text` stands for. A malformed sequence, which Elixir would refuse, stays as is.
pub fn unescape(text: &[u8]) -> Vec<u8> {
    let mut output = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(backslash) = rest.iter().position(|&byte| byte == b'\\') {
        output.extend_from_slice(&rest[..backslash]);
        rest = &rest[backslash + 1..];
        match resolve(rest, &mut output) {
            Some(length) => rest = &rest[length..],
            None => output.push(b'\\'),
        }
    }
    output.extend_from_slice(rest);
    output
}

/// Appends what the sequence after a backslash stands for, and gives its length.
fn resolve(sequence: &[u8], output: &mut Vec<u8>) -> Option<usize> {
    let (code, length) = match sequence {
        [] => return None,
        [b'\n', ..] => return Some(1),
        [b'\r', b'\n', ..] => return Some(2),
        [b'x' | b'u', b'{', digits @ ..] => {
            let count = digits.iter().take(7).position(|&byte| byte == b'}')?;
            (hexadecimal(&digits[..count])?, count + 3)
        }
        [b'u', digits @ ..] => (hexadecimal(digits.get(..4)?)?, 5),
        [b'x', digits @ ..] => {
            let count = digits.iter().take(2).take_while(|byte| byte.is_ascii_hexdigit()).count();
            output.push(hexadecimal(&digits[..count])? as u8);
            return Some(count + 1);
        }
        [letter, ..] => {
            output.push(named(*letter));
            return Some(1);
        }
    };
    output.extend_from_slice(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
    Some(length)
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    digits.first()?;
    digits.iter().try_fold(0, |value, &digit| Some(value * 16 + char::from(digit).to_digit(16)?))
}

fn named(letter: u8) -> u8 {
    match letter {
        b'0' => 0,
        b'a' => 7,
        b'b' => 8,
        b'd' => 127,
        b'e' => 27,
        b'f' => 12,
        b'n' => b'\n',
        b'r' => b'\r',
        b's' => b' ',
        b't' => b'\t',
        b'v' => 11,
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::unescape;

    #[test]
    fn resolves_every_kind_of_sequence() {
        assert_eq!(
            unescape(br"\0\a\b\d\e\f\n\r\s\t\v\\\#"),
            b"\0\x07\x08\x7f\x1b\x0c\n\r \t\x0b\\#"
        );
        assert_eq!(unescape(br"\xFF\xAz"), b"\xff\x0az");
        assert_eq!(unescape(br"\u00e9\u{1F600}\x{41}"), "é😀A".as_bytes());
        assert_eq!(unescape(b"a\\\nb\\\r\nc"), b"abc");
    }

    #[test]
    fn keeps_malformed_sequences() {
        for text in [&br"\xZ"[..], br"\u12", br"\u{}", br"\u{D800}", br"\u{1234567}", b"a\\"] {
            assert_eq!(unescape(text), text);
        }
    }
}
