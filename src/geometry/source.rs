//! Where the operands of a typed batch come from.

use bytemuck::Pod;

use crate::Error;

/// The operands of every row of a batch, for [`Engine::map`](crate::Engine::map). It cannot be implemented elsewhere.
///
/// | source | row r gets |
/// |---|---|
/// | a reference to a slice, an array or a `Vec` | element r |
/// | [`Same`]`(value)` | `value` |
/// | [`Indexed`]`(values, indices)` | the value or values that `indices[r]` names |
/// | a tuple of 2 to 4 of these | a tuple of their operands |
#[diagnostic::on_unimplemented(note = "pass a slice, `Same(value)`, `Indexed(values, indices)` or a tuple of these")]
pub trait Source: sealed::Sealed + Sync {
    /// What one row gets.
    type Operands;

    /// Checks the source against the number of rows, which the first source that has a length sets.
    #[doc(hidden)]
    fn check(&self, names: &[&'static str], rows: &mut Option<usize>) -> Result<(), Error>;

    #[doc(hidden)]
    fn operands(&self, row: usize) -> Self::Operands;

    /// The rows, if they lie one after another in memory.
    #[doc(hidden)]
    fn as_packed(&self) -> Option<&[u8]> {
        None
    }
}

mod sealed {
    pub trait Sealed {}
}

/// One operand for all the rows of a batch.
#[derive(Clone, Copy, Debug)]
pub struct Same<X>(pub X);

/// Operands picked from values by index, as a mesh picks from its vertices.
///
/// With indices of type `u32` a row gets one value. With `[u32; K]` it gets an array of K, such as a triangle.
#[derive(Clone, Copy, Debug)]
pub struct Indexed<'a, X, I>(pub &'a [X], pub &'a [I]);

fn check_length(name: &str, found: usize, rows: &mut Option<usize>) -> Result<(), Error> {
    let expected = *rows.get_or_insert(found);
    if found == expected { Ok(()) } else { Err(Error::Length { what: format!("operand `{name}`"), expected, found }) }
}

fn check_indices(operand: &'static str, indices: &[u32], count: usize) -> Result<(), Error> {
    // The greatest index is found in SIMD lanes, unlike the first bad one.
    match indices.iter().copied().max().map(|index| index as usize) {
        Some(index) if index >= count => Err(Error::Index { operand, what: "value", index, count }),
        _ => Ok(()),
    }
}

macro_rules! slices {
    ($([$($parameters:tt)*] $slice:ty;)+) => {$(
        impl<X, $($parameters)*> sealed::Sealed for $slice {}

        impl<X: Pod + Sync, $($parameters)*> Source for $slice {
            type Operands = X;

            fn check(&self, names: &[&'static str], rows: &mut Option<usize>) -> Result<(), Error> {
                check_length(names[0], self.len(), rows)
            }

            #[inline]
            fn operands(&self, row: usize) -> X {
                self[row]
            }

            fn as_packed(&self) -> Option<&[u8]> {
                Some(bytemuck::cast_slice(&self[..]))
            }
        }
    )+};
}

slices! {
    [] &[X];
    [] &Vec<X>;
    [const N: usize] &[X; N];
}

impl<X> sealed::Sealed for Same<X> {}

impl<X: Pod + Sync> Source for Same<X> {
    type Operands = X;

    fn check(&self, _: &[&'static str], _: &mut Option<usize>) -> Result<(), Error> {
        Ok(())
    }

    #[inline]
    fn operands(&self, _: usize) -> X {
        self.0
    }
}

impl<X, I> sealed::Sealed for Indexed<'_, X, I> {}

impl<X: Pod + Sync> Source for Indexed<'_, X, u32> {
    type Operands = X;

    fn check(&self, names: &[&'static str], rows: &mut Option<usize>) -> Result<(), Error> {
        check_length(names[0], self.1.len(), rows)?;
        check_indices(names[0], self.1, self.0.len())
    }

    #[inline]
    fn operands(&self, row: usize) -> X {
        self.0[self.1[row] as usize]
    }
}

impl<X: Pod + Sync, const K: usize> Source for Indexed<'_, X, [u32; K]> {
    type Operands = [X; K];

    fn check(&self, names: &[&'static str], rows: &mut Option<usize>) -> Result<(), Error> {
        check_length(names[0], self.1.len(), rows)?;
        check_indices(names[0], self.1.as_flattened(), self.0.len())
    }

    #[inline]
    fn operands(&self, row: usize) -> [X; K] {
        self.1[row].map(|index| self.0[index as usize])
    }
}

macro_rules! tuples {
    ($(($($source:ident $place:tt),+))+) => {$(
        impl<$($source),+> sealed::Sealed for ($($source),+) {}

        impl<$($source: Source),+> Source for ($($source),+) {
            type Operands = ($($source::Operands),+);

            fn check(&self, names: &[&'static str], rows: &mut Option<usize>) -> Result<(), Error> {
                $(self.$place.check(&names[$place..], rows)?;)+
                Ok(())
            }

            #[inline]
            fn operands(&self, row: usize) -> Self::Operands {
                ($(self.$place.operands(row)),+)
            }
        }
    )+};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));
