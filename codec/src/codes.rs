//! Declares a protocol number as a newtype with named values.

/// Declares a newtype whose known values are constants. Unknown values are kept, not refused.
///
/// Each value's text is both its documentation and what `Display` prints.
macro_rules! codes {
    (
        $(#[$meta:meta])*
        pub struct $name:ident($repr:ty) { $($constant:ident = $value:literal, $text:literal;)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $repr);

        impl $name {
            $(#[doc = $text] pub const $constant: Self = Self($value);)*

            /// What the value means, if it is a known one.
            pub const fn text(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some($text),)*
                    _ => None,
                }
            }

            /// The name of the value's constant, if it is a known one.
            pub const fn symbol(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some(stringify!($constant)),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.text() {
                    Some(text) => f.write_str(text),
                    None => write!(f, "unknown value {}", self.0),
                }
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.symbol() {
                    Some(symbol) => f.write_str(symbol),
                    None => write!(f, "{}({})", stringify!($name), self.0),
                }
            }
        }
    };
}

pub(crate) use codes;
