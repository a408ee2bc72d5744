//! PTX text as words and punctuation.

use crate::violation::Violation;

/// A cursor over tokens. The empty token marks the end.
#[derive(Clone)]
pub struct Tokens<'a> {
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Self { rest: text };
        tokens.skip_blanks();
        tokens
    }

    /// The text from the next token on.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_ascii_start();
            let is_debug_line = [".loc", ".file"]
                .iter()
                .any(|word| self.rest.strip_prefix(word).is_some_and(|after| after.starts_with([' ', '\t'])));
            let end = match () {
                () if self.rest.starts_with("//") || is_debug_line => "\n",
                () if self.rest.starts_with("/*") => "*/",
                () => return,
            };
            self.rest = self.rest.split_once(end).map_or("", |(_, after)| after);
        }
    }

    pub fn peek(&self) -> &'a str {
        let bytes = self.rest.as_bytes();
        if bytes.first() == Some(&b'"') {
            return self.rest[1..].find('"').map_or(self.rest, |end| &self.rest[..end + 2]);
        }
        let mut length = 0;
        loop {
            length += match bytes[length..] {
                [b':', b':', ..] => 2,
                [byte, ..] if byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'%' | b'.') => 1,
                _ => break,
            };
        }
        &self.rest[..length.max(self.rest.chars().next().map_or(0, char::len_utf8))]
    }

    pub fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        self.skip_blanks();
        token
    }

    pub fn accept(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.take();
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Violation> {
        if self.accept(token) { Ok(()) } else { Err(format!("expected `{token}`, found `{}`", self.peek())) }
    }

    /// An integer, or the bits of a float written in hexadecimal.
    pub fn number(&mut self) -> Result<u64, Violation> {
        let negative = self.accept("-");
        let token = self.take();
        let digits = token.trim_end_matches('U');
        let value = match digits.split_at_checked(2) {
            Some(("0x" | "0X", hexadecimal)) => u64::from_str_radix(hexadecimal, 16),
            Some(("0f" | "0F" | "0d" | "0D", bits)) if !negative => u64::from_str_radix(bits, 16),
            _ => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
        };
        let value = value.map_err(|_| format!("expected a number, found `{token}`"))?;
        Ok(if negative { value.wrapping_neg() } else { value })
    }

    /// Items separated by commas, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Violation>,
    ) -> Result<Vec<T>, Violation> {
        let mut items = Vec::new();
        while !self.accept(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
