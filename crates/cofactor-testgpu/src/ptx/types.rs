//! PTX's scalar types and state spaces.

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Predicate,
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Type {
    pub kind: Kind,
    pub bits: u32,
}

impl Type {
    pub fn named(name: &str) -> Option<Self> {
        let (kind, bits) = match name.split_at_checked(1)? {
            ("p", "red") => (Kind::Predicate, "1"),
            ("b" | "u", bits @ ("8" | "16" | "32" | "64")) => (Kind::Unsigned, bits),
            ("s", bits @ ("8" | "16" | "32" | "64")) => (Kind::Signed, bits),
            ("f", bits @ ("32" | "64")) => (Kind::Float, bits),
            _ => return None,
        };
        Some(Self { kind, bits: bits.parse().ok()? })
    }

    pub fn bytes(self) -> usize {
        self.bits as usize / 8
    }

    /// A register's low bits, extended by sign or by zeros. Its higher bits may hold anything.
    pub fn extend(self, register: u64) -> u64 {
        let spare = 64 - self.bits;
        if self.kind == Kind::Signed {
            ((register << spare) as i64 >> spare) as u64
        } else {
            register << spare >> spare
        }
    }

    /// The integer that a register holds.
    pub fn value(self, register: u64) -> i128 {
        let extended = self.extend(register);
        if self.kind == Kind::Signed { (extended as i64).into() } else { extended.into() }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Space {
    Global,
    Shared,
    Local,
    Const,
    Param,
    Generic,
}

impl Space {
    const WINDOW_SHIFT: u32 = 60;
    const WINDOWED: [Self; 5] = [Self::Global, Self::Shared, Self::Local, Self::Const, Self::Param];

    pub fn named(name: &str) -> Option<Self> {
        let position = ["global", "shared", "local", "const", "param"].iter().position(|known| *known == name)?;
        Some(Self::WINDOWED[position])
    }

    /// Where this space begins among generic addresses.
    pub fn window(self) -> u64 {
        (self as u64) << Self::WINDOW_SHIFT
    }

    /// The space that a generic address points into, and the address there.
    pub fn of_generic(address: u64) -> (Self, u64) {
        let space = Self::WINDOWED.get((address >> Self::WINDOW_SHIFT) as usize).copied().unwrap_or(Self::Global);
        (space, address - space.window())
    }
}
