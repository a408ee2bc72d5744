//! The items of `cofactor_io::table`.

use cofactor_io::table::*;

use crate::prelude::*;

numbers! {
    Decimal: Point Comma;
    Delimiter: Tab Semicolon Bar Comma Space;
}

fields! {
    Cause: Cause::Io { 0: std::io::Error }, Cause::OtherFormat { 0: &'static str }, Cause::NpyHeader { 0: &'static str
        }, Cause::NpyVersion { 0: u8 }, Cause::NpyType { 0: String }, Cause::CutOff { expected: u64, found:
        u64 }, Cause::TrailingData { expected: u64 }, Cause::RowLength { 0: u64 }, Cause::IntegerTooLarge {},
        Cause::NoSuchRows { first: u64, end: u64, rows: u64 }, Cause::NotSeekable {}, Cause::LineTooLong {},
        Cause::Quote {}, Cause::NotANumber { 0: String }, Cause::EmptyCell {}, Cause::AmbiguousMark { 0:
        String }, Cause::OtherMark { 0: String }, Cause::Width { expected: usize, found: usize },
        Cause::HeaderWidth { names: usize, cells: usize }, Cause::CommentOrLabel {}, Cause::NoNumbers { 0:
        String }, Cause::NoSuchName { name: String, names: Vec<String> }, Cause::RepeatedName { 0: String },
        Cause::NoSuchColumn { column: usize, width: usize };
    Values: Values::F32 { 0: Vec<f32> }, Values::F64 { 0: Vec<f64> }, Values::I64 { 0: Vec<i64> };
    Array: Array { shape: Vec<usize>, values: Values };
    Error: Error { file: String, line: Option<u64>, column: Option<usize>, cause: Box<Cause> };
    ReadOptions: ReadOptions { columns: Option<Columns>, delimiter: Option<Delimiter>, decimal:
        Option<Decimal>, skip_lines: u64 };
}

traits! {
    Cause: Debug + Display + Send + Sync + Unpin + StdError;
    Decimal: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        FromStr;
    Delimiter: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        FromStr;
    Values: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Array: Clone + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Chunk<f64>: Debug + Default + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Columns: Clone + Debug + Display + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        FromStr;
    Error: Debug + Display + Send + Sync + Unpin + StdError;
    NpyFile: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    NpyWriter<std::fs::File, f64>: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    OptionError: Clone + Debug + Display + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe +
        StdError;
    ReadOptions: Clone + Debug + Default + PartialEq + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe;
    Table: Debug + Send + Unpin;
}

consts! {
    MAX_LINE: usize;
    MAX_WIDTH: usize;
}

calls! {
    [] csv_header(names: impl IntoIterator<Item = impl AsRef<str>>, out: &mut Vec<u8>) -> ();
    [T: Element] csv_rows(values: &[T], width: usize, out: &mut Vec<u8>) -> ();
    ['a, T: Element] csv_rows_labelled(values: &[T], width: usize, label: impl Fn(usize) -> &'a str, out: &mut
        Vec<u8>) -> ();
    [] load_npy(path: impl AsRef<Path>) -> Result<Array, Error>;
    [T: Element] npy_header<T>(rows: u64, row_shape: &[usize]) -> Vec<u8>;
    [] parse_npy(bytes: &[u8], name: &str) -> Result<Array, Error>;
    [T: Real] Chunk::rows(this: &Chunk<T>) -> usize;
    ['s, T: Real] Chunk::decode(this: &'s mut Chunk<T>) -> Result<&'s [T], Error>;
    [] NpyFile::rows(this: &NpyFile) -> u64;
    [] NpyFile::width(this: &NpyFile) -> usize;
    [T: Real] NpyFile::read_at(this: &NpyFile, first: u64, out: &mut [T]) -> Result<(), Error>;
    [W: Write + Seek, T: Element] NpyWriter::new(output: W, row_shape: &[usize]) -> std::io::Result<NpyWriter<W, T>>;
    [W: Write + Seek, T: Element] NpyWriter::write(this: &mut NpyWriter<W, T>, values: &[T]) -> std::io::Result<()>;
    [W: Write + Seek, T: Element] NpyWriter::finish(this: NpyWriter<W, T>) -> std::io::Result<W>;
    [] Table::open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Table, Error>;
    [] Table::from_reader(name: &str, reader: impl Read + Send + 'static, options: &ReadOptions) ->
        Result<Table, Error>;
    ['s] Table::name(this: &'s Table) -> &'s str;
    [] Table::width(this: &Table) -> Option<usize>;
    ['s] Table::shape(this: &'s Table) -> Option<&'s [u64]>;
    [] Table::is_f32(this: &Table) -> bool;
    [] Table::vector_as_row(this: &mut Table) -> bool;
    [] Table::rows(this: &Table) -> Option<u64>;
    [] Table::count_rows(this: &mut Table) -> Result<u64, Error>;
    [] Table::fraction_read(this: &Table) -> Option<f64>;
    [] Table::random_access(this: &Table) -> Option<NpyFile>;
    [T: Real] Table::read(this: &mut Table, out: &mut [T]) -> Result<usize, Error>;
    [T: Real] Table::cut(this: &mut Table, rows: usize, chunk: &mut Chunk<T>) -> Result<usize, Error>;
    [] Table::skip(this: &mut Table, rows: u64) -> Result<u64, Error>;
    [T: Real] Table::read_to_end(this: &mut Table) -> Result<Vec<T>, Error>;
    [] Table::take_warnings(this: &mut Table) -> Vec<String>;
}
