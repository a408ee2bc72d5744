//! A count of a table's rows, and of the rows of delimiters only that were passed over.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Census {
    pub rows: u64,
    /// The rows that were passed over, and the line of the first.
    pub empty: u64,
    pub first_empty_line: Option<u64>,
    /// How many of them follow the last row so far.
    pub trailing: u64,
    /// A hash of where the others stand among the rows. It is 0 if there are none.
    gaps: u64,
}

impl Census {
    pub fn of_rows(rows: u64) -> Self {
        Self { rows, ..Self::default() }
    }

    pub fn add_empty(&mut self, line: u64) {
        self.empty += 1;
        self.trailing += 1;
        self.first_empty_line.get_or_insert(line);
    }

    /// Notes that a row follows the trailing empty ones.
    pub fn close_gap(&mut self) {
        // An odd multiplier and a rotation each lose no bit.
        let mix = |hash: u64, value: u64| (hash ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        self.gaps = mix(mix(self.gaps, self.rows), std::mem::take(&mut self.trailing));
    }

    /// Whether two whole tables are alike in length if their empty rows count, and would pair otherwise without them.
    pub fn is_shifted_against(&self, other: &Self) -> bool {
        // A single row serves for all, and a spreadsheet may have left empty rows below it.
        let are_unequal = self.rows != other.rows && self.rows != 1 && other.rows != 1;
        self.rows + self.empty == other.rows + other.empty && (self.gaps != other.gaps || are_unequal)
    }
}
