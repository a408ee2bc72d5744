//! What the sections of a Gmsh file share, and how the versions differ in it.

use crate::{
    mesh::{
        cursor::{Cursor, Encoding},
        error::{Parsed, quoted},
    },
    scalar::{ByteOrder, Scalar},
};

pub(super) const INT: Scalar = Scalar::I32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    One,
    Two,
    Four(Blocks),
}

/// The layout of version 4, which groups nodes and elements by the entity that they belong to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Blocks {
    pub is_4_0: bool,
    /// The type of counts, and in 4.1 of tags too.
    pub size: Scalar,
}

/// The ways to read a file that says it is of version 4.0. Counts are C's `long`, which has 4 bytes on Windows, and
/// meshio takes "4" for 4.1.
pub(super) const READINGS_OF_4_0: [Blocks; 3] = [
    Blocks { is_4_0: true, size: Scalar::U64 },
    Blocks { is_4_0: true, size: Scalar::U32 },
    Blocks { is_4_0: false, size: Scalar::U64 },
];

/// Reads the content of $MeshFormat, and sets the cursor's encoding.
pub(super) fn read_format(file: &mut Cursor) -> Parsed<Version> {
    let number = file.clone().word("a version")?;
    let version: f64 = file.float("a version")?;
    let is_binary = file.integer::<u8>("0 for text or 1 for binary")? != 0;
    let version = match (version, file.integer::<u8>("the size of a number")?) {
        (2.0..3.0, size) if size == 8 || !is_binary => Version::Two,
        (4.0, size) if size == 8 || !is_binary => Version::Four(READINGS_OF_4_0[0]),
        (4.1, 4) => Version::Four(Blocks { is_4_0: false, size: Scalar::U32 }),
        (4.1, 8) => Version::Four(Blocks { is_4_0: false, size: Scalar::U64 }),
        (2.0..3.0 | 4.0 | 4.1, size) => return Err(file.fault(format!("numbers of {size} bytes are not supported"))),
        _ => {
            let advice = "convert it with `gmsh FILE -save -format msh41 -o OUT.msh`";
            return Err(file.fault(format!("version {} of the format is not supported: {advice}", quoted(number))));
        }
    };
    file.encoding = Encoding::Text;
    if is_binary {
        file.rest_of_line().expect_end()?;
        file.encoding = Encoding::Binary(match file.take(4, "the number 1 in binary")? {
            [1, 0, 0, 0] => ByteOrder::Little,
            [0, 0, 0, 1] => ByteOrder::Big,
            other => return Err(file.unexpected("the number 1 in binary", other)),
        });
    }
    Ok(version)
}

pub(super) fn skip(file: &mut Cursor, scalar: Scalar, count: usize) -> Parsed<()> {
    (0..count).try_for_each(|_| file.value(scalar, "a number").map(drop))
}

pub(super) fn read_dimension(file: &mut Cursor) -> Parsed<usize> {
    match file.index(INT, "a dimension")? {
        dimension @ 0..=3 => Ok(dimension),
        other => Err(file.fault(format!("expected a dimension from 0 to 3, found {other}"))),
    }
}

impl Blocks {
    /// The type of the tags of nodes and elements.
    pub fn tag(self) -> Scalar {
        if self.is_4_0 { INT } else { self.size }
    }

    /// Reads a section's heading and blocks. `read_block` is given the dimension and tag of a block's entity, and
    /// returns how many items the block had.
    pub fn read(
        self,
        file: &mut Cursor,
        what: &str,
        mut read_block: impl FnMut(&mut Cursor, (usize, i32)) -> Parsed<usize>,
    ) -> Parsed<()> {
        file.start_data()?;
        let blocks: usize = file.index(self.size, "the number of blocks")?;
        let declared: usize = file.index(self.size, format_args!("the number of {what}"))?;
        let heading = file.clone();
        skip(file, self.size, if self.is_4_0 { 0 } else { 2 })?;
        let mut found = 0;
        for _ in 0..blocks {
            let entity = if self.is_4_0 {
                let tag = file.index(INT, "the tag of an entity")?;
                (read_dimension(file)?, tag)
            } else {
                (read_dimension(file)?, file.index(INT, "the tag of an entity")?)
            };
            found += read_block(file, entity)?;
        }
        if found != declared {
            return Err(heading.fault(format!("{declared} {what} are declared, but the blocks hold {found}")));
        }
        Ok(())
    }
}
