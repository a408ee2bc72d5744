//! A program against every documented item of release ebe5ad4, with the types that it had there.
//!
//! It must go on compiling as it is, with any features. Add a release's new items, and change none. It sees what
//! cargo-semver-checks cannot: the types in signatures, and the items that `cofactor` re-exports from its parts.
#![allow(dead_code, irrefutable_let_patterns, reason = "most of this is only compiled")]

/// Enums that users may cast: each variant keeps its number.
macro_rules! numbers {
    ($($enum:ident: $($variant:ident)+;)+) => {
        #[test]
        fn variants_keep_their_numbers() {
            $(
                let numbers = [$($enum::$variant as usize),+];
                assert!(numbers.into_iter().eq(0..numbers.len()), "{}: {numbers:?}", stringify!($enum));
            )+
        }
    };
}

/// The fields of structs and variants.
macro_rules! fields {
    ($($type:ty: $($($name:ident)::+ { $($fields:tt)* }),+;)+) => {
        $($(fields!(@one $type, $($name)::+, { $($fields)* });)+)+
    };
    (@one $type:ty, $name:path, { $($field:tt: $field_type:ty),* }) => {
        const _: fn(&$type) = |value| {
            let _ = matches!(value, $name { .. });
            $(if let $name { $field: field, .. } = value {
                let _: &$field_type = field;
            })*
        };
    };
}

macro_rules! traits {
    ($($type:ty: $first:ident $(+ $bound:ident)*;)+) => {$(
        const _: () = {
            const fn implements<T: $first $(+ $bound)*>() {}
            implements::<$type>();
        };
    )+};
}

macro_rules! consts {
    ($($($name:ident)::+: $type:ty;)+) => { $(const _: $type = $($name)::+;)+ };
}

/// `[generics] function(arguments) -> output where [bounds]`.
macro_rules! calls {
    ($([$($generics:tt)*] $($name:ident)::+$(<$given:ty>)?($($argument:ident: $type:ty),*) -> $output:ty $(where [$($bounds:tt)*])?;)+) => {$(
        const _: () = {
            fn call<$($generics)*>($($argument: $type),*) -> $output $(where $($bounds)*)? {
                $($name)::+$(::<$given>)?($($argument),*)
            }
        };
    )+};
}

mod prelude {
    pub use std::borrow::Cow;
    pub use std::cmp::Ordering;
    pub use std::error::Error as StdError;
    pub use std::fmt::{Debug, Display};
    pub use std::hash::Hash;
    pub use std::io::{Read, Seek, Write};
    pub use std::ops::{AddAssign, Range};
    pub use std::panic::{RefUnwindSafe, UnwindSafe};
    pub use std::path::{Path, PathBuf};
    pub use std::str::FromStr;

    pub use cofactor::bytemuck::{NoUninit, Pod, Zeroable};
}

mod fit;
mod mesh;
mod probe;
mod root;
mod table;

fn floats_and_sources<T: cofactor::Float, S: cofactor::Source>(x: T, _: S::Operands) -> (&'static str, T) {
    (T::NAME, T::from_f64(x.to_f64()))
}
