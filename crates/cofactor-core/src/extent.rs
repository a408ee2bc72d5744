//! The one check of a batch's operands, whether they are slices, typed sources or arrays on a GPU.

/// What must be known of an operand to prove that no row reads outside it. Lengths count numbers.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    /// An item for each row.
    Each(usize),
    /// One item for all rows.
    Same(usize),
    /// Items that the rows pick by index.
    Indexed {
        /// The length of the items together.
        numbers: usize,
        /// How many rows have an index.
        rows: usize,
        /// The largest of those indices, if there are any.
        largest: Option<u32>,
    },
}

/// How an operand does not fit its batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields' names say all")]
pub enum Misfit {
    /// It has too many or too few numbers.
    Numbers { expected: usize, found: usize },
    /// It has indices for too many or too few rows.
    Rows { expected: usize, found: usize },
    /// An index points past its items.
    Index { index: u32, items: usize },
}

impl Extent {
    /// Checks an operand whose items have `width` numbers, for a batch of `rows` rows.
    pub fn check(self, width: usize, rows: usize) -> Result<(), Misfit> {
        let (found, expected) = match self {
            Self::Each(numbers) => (numbers, rows.saturating_mul(width)),
            Self::Same(numbers) => (numbers, width),
            Self::Indexed { numbers, .. } => (numbers, numbers.next_multiple_of(width)),
        };
        match self {
            _ if found != expected => Err(Misfit::Numbers { expected, found }),
            Self::Indexed { rows: found, .. } if found != rows => Err(Misfit::Rows { expected: rows, found }),
            Self::Indexed { largest: Some(index), .. } if index as usize >= found / width => {
                Err(Misfit::Index { index, items: found / width })
            }
            _ => Ok(()),
        }
    }
}

/// The rows of a batch whose inputs have these numbers of rows. An input of one row serves every row.
///
/// # Errors
/// The places of the first two inputs that disagree.
pub fn broadcast_rows(rows: impl IntoIterator<Item = u64>) -> Result<u64, [usize; 2]> {
    let mut varying = rows.into_iter().enumerate().filter(|&(_, rows)| rows != 1);
    let Some((first, rows)) = varying.next() else { return Ok(1) };
    varying.find(|&(_, other)| other != rows).map_or(Ok(rows), |(second, _)| Err([first, second]))
}
