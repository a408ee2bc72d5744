//! A PTX file, split into its functions and variables. Those are decoded only when a kernel needs them.

use std::collections::HashMap;
use std::ops::Range;

use super::tokens::Tokens;

pub struct Module {
    /// The PTX ISA version, as (major, minor).
    pub version: (u32, u32),
    /// The oldest architecture that may run it: 75 for sm_75.
    pub target: u32,
    text: String,
    items: HashMap<String, Range<usize>>,
}

impl Module {
    /// `None` if the text does not have the outline of a 64-bit PTX file.
    pub fn parse(text: String) -> Option<Self> {
        let mut tokens = Tokens::new(&text);
        let mut header = |directive| tokens.accept(directive).then(|| tokens.take());
        let (major, minor) = header(".version")?.split_once('.')?;
        let version = (major.parse().ok()?, minor.parse().ok()?);
        let target = header(".target")?.strip_prefix("sm_")?.parse().ok()?;
        header(".address_size").filter(|bits| *bits == "64")?;

        let mut items = HashMap::new();
        while !tokens.peek().is_empty() {
            let start = text.len() - tokens.rest().len();
            if let Some(name) = skip_item(&mut tokens)? {
                // A definition comes after its forward declaration, and replaces it.
                items.insert(name.to_owned(), start..text.len() - tokens.rest().len());
            }
        }
        Some(Self { version, target, text, items })
    }

    pub fn has_kernel(&self, name: &str) -> bool {
        self.item(name).is_some_and(|mut tokens| tokens.accept(".entry"))
    }

    /// A function or variable, from just after its linkage.
    pub(super) fn item(&self, name: &str) -> Option<Tokens<'_>> {
        let mut tokens = Tokens::new(&self.text[self.items.get(name)?.clone()]);
        while [".visible", ".weak", ".extern"].contains(&tokens.peek()) {
            tokens.take();
        }
        Some(tokens)
    }
}

/// Passes over one top-level item, and returns its name if it has one.
fn skip_item<'a>(tokens: &mut Tokens<'a>) -> Option<Option<&'a str>> {
    let (mut name, mut depth) = (None, 0_u32);
    loop {
        match tokens.take() {
            "" => return None,
            "(" | "{" => depth += 1,
            ")" => depth = depth.checked_sub(1)?,
            "}" if depth == 1 => {
                tokens.accept(";");
                return Some(name);
            }
            "}" => depth = depth.checked_sub(1)?,
            ";" if depth == 0 => return Some(name),
            word if depth == 0 && word.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '$') => {
                name = name.or(Some(word));
            }
            _ => {}
        }
    }
}
