//! The options that say how to read a table.

use std::path::Path;

use cofactor_io::table::{Columns, Decimal, Delimiter, ReadOptions, Table};

use crate::error::{Error, Result};
use crate::job::Job;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading tables")]
pub struct TableArgs {
    /// The columns to read, by name or by number from 1: x,y,z or 2-4 or 2-. Give it once for all inputs, or once
    /// for each
    #[arg(long, value_name = "LIST")]
    columns: Vec<Columns>,

    /// What separates cells in text: comma, semicolon, tab, bar or space [default: detected]
    #[arg(long, value_name = "NAME")]
    delimiter: Option<Delimiter>,

    /// The decimal mark in text [default: detected]
    #[arg(long, value_name = "point|comma")]
    decimal: Option<Decimal>,

    /// Ignore this many lines at the top of text
    #[arg(long, value_name = "N")]
    skip_lines: Option<u64>,
}

impl TableArgs {
    /// Opens each path as a table, and records these options as part of the job.
    pub fn open(&self, paths: &[impl AsRef<Path>], job: &mut Job) -> Result<Vec<Table>> {
        if self.columns.len() > 1 && self.columns.len() != paths.len() {
            let (given, inputs) = (self.columns.len(), paths.len());
            return Err(Error::Usage(format!("--columns was given {given} times; give it once, or {inputs} times")));
        }
        if paths.is_empty() && !self.columns.is_empty() {
            return Err(Error::Usage("--columns chooses among a table's columns, and no input is a table".into()));
        }
        let columns = self.columns.iter().map(Columns::to_string).reduce(|all, next| format!("{all} {next}"));
        let settings = [
            ("--columns", columns),
            ("--delimiter", self.delimiter.map(|delimiter| format!("{delimiter:?}").to_lowercase())),
            ("--decimal", self.decimal.map(|decimal| format!("{decimal:?}").to_lowercase())),
            ("--skip-lines", self.skip_lines.map(|lines| lines.to_string())),
        ];
        for (name, value) in settings {
            value.into_iter().for_each(|value| job.set(name, value));
        }
        let open = |(index, path)| {
            let mut options = ReadOptions::default();
            options.columns = self.columns.get(index).or(self.columns.first()).cloned();
            (options.delimiter, options.decimal) = (self.delimiter, self.decimal);
            options.skip_lines = self.skip_lines.unwrap_or(0);
            let mut table = Table::open(path, &options).map_err(Error::failed)?;
            super::pass_on_warnings(&mut table);
            Ok(table)
        };
        paths.iter().enumerate().map(open).collect()
    }
}
