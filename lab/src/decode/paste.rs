//! Bytes as people paste them.

use std::fmt;

/// Text that is not bytes in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadHex {
    /// There is no digit.
    Empty,
    /// A character that is neither a digit nor a separator, and the word that holds it.
    Character(char, String),
    /// A word that leaves half an octet.
    Odd(String),
}

impl fmt::Display for BadHex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("there are no bytes"),
            Self::Character(bad, word) => {
                write!(f, "{bad:?} in {word:?} is not a hexadecimal digit")
            }
            Self::Odd(word) => write!(f, "{word:?} has an odd number of digits"),
        }
    }
}

impl std::error::Error for BadHex {}

/// Reads digits of either case, among white space, colons, commas, dashes, `0x` and `\x`.
pub fn read_hex(text: &str) -> Result<Vec<u8>, BadHex> {
    let text = text.replace("\\x", " 0x").replace("0X", "0x").replace("0x", " 0x");
    let is_separator = |character: char| character.is_whitespace() || ":,-".contains(character);
    let (mut digits, mut first_odd) = (String::new(), None);
    for word in text.split(is_separator) {
        let bare = word.strip_prefix("0x").unwrap_or(word);
        if let Some(bad) = bare.chars().find(|character| !character.is_ascii_hexdigit()) {
            return Err(BadHex::Character(bad, word.to_owned()));
        }
        if bare.len() == 1 && word.starts_with("0x") {
            digits.push('0');
        } else if bare.len() % 2 == 1 {
            // A line may break inside an octet, but nothing else may.
            if !text.lines().any(|line| line.trim() == word) {
                return Err(BadHex::Odd(word.to_owned()));
            }
            first_odd.get_or_insert(word);
        }
        digits.push_str(bare);
    }
    match hex::decode(digits) {
        Ok(bytes) if bytes.is_empty() => Err(BadHex::Empty),
        Ok(bytes) => Ok(bytes),
        Err(_) => Err(BadHex::Odd(first_odd.unwrap_or_default().to_owned())),
    }
}
