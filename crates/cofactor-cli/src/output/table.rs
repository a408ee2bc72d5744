//! Rows as the bytes of a table file.

use std::path::Path;

use cofactor::Status;
use cofactor_io::table::{self, Element};

use super::spec::{ArrayHead, Head, Output};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Npy,
    Csv,
    Tsv,
}

impl Format {
    /// By the extension. A name without one, such as `-` or /dev/stdout, gets CSV.
    pub fn of(path: &Path) -> Result<Self> {
        let unknown =
            || Error::Usage(format!("cannot tell the format of {}: name it .npy, .csv or .tsv", path.display()));
        Self::named_in(path).or(path.extension().is_none().then_some(Self::Csv)).ok_or_else(unknown)
    }

    /// For a file of statuses: codes in a .npy, unless its name asks for text.
    pub fn of_statuses(path: &Path) -> Self {
        Self::named_in(path).unwrap_or(Self::Npy)
    }

    fn named_in(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "npy" => Some(Self::Npy),
            "csv" | "txt" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            _ => None,
        }
    }

    /// A table of `T` with these columns. As text it may have a last column of statuses; as an array, one column is
    /// one axis.
    pub fn output<T: Element>(
        self,
        role: &'static str,
        path: &Path,
        columns: &[impl AsRef<str>],
        statuses: bool,
    ) -> Output {
        let head = if self == Self::Npy {
            Head::Array(ArrayHead::of::<T>(columns.len()))
        } else {
            let mut line = Vec::new();
            for name in columns.iter().map(AsRef::as_ref).chain(statuses.then_some("status")) {
                if let Some(end) = line.last_mut() {
                    *end = if self == Self::Tsv { b'\t' } else { b',' };
                }
                table::csv_header([name], &mut line);
            }
            Head::Fixed(line)
        };
        Output { role, path: path.to_owned(), format: format!("{self:?}").to_lowercase(), head }
    }

    /// Appends rows of `width` values. Give `statuses` if the output was made with their column.
    pub fn encode<T: Element>(self, values: &[T], width: usize, statuses: Option<&[Status]>, out: &mut Vec<u8>) {
        let start = out.len();
        match (self, statuses) {
            (Self::Npy, _) => out.extend_from_slice(bytemuck::cast_slice(values)),
            (_, Some(statuses)) => table::csv_rows_labelled(values, width, |row| statuses[row].name(), out),
            (_, None) => table::csv_rows(values, width, out),
        }
        if self == Self::Tsv {
            out[start..].iter_mut().for_each(|byte| *byte = if *byte == b',' { b'\t' } else { *byte });
        }
    }

    pub fn status_output(self, path: &Path) -> Output {
        self.output::<u8>("status", path, &["status"], false)
    }

    pub fn encode_statuses(self, statuses: &[Status], out: &mut Vec<u8>) {
        match self {
            Self::Npy => out.extend_from_slice(bytemuck::cast_slice(statuses)),
            _ => statuses.iter().for_each(|status| out.extend(status.name().bytes().chain([b'\n']))),
        }
    }
}
