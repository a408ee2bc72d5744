//! Printing rows as CSV.

use super::element::Element;

/// Appends a header line. Each name stays one cell of text: it is quoted where needed, and gets a leading
/// apostrophe where a spreadsheet would run it as a formula or a reader would take it for a number or a comment.
pub fn csv_header(names: impl IntoIterator<Item = impl AsRef<str>>, out: &mut Vec<u8>) {
    for (index, name) in names.into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        print_text(name.as_ref(), out);
    }
    out.push(b'\n');
}

/// Appends rows of `width` numbers, each with the fewest digits that read back to the same bits.
/// Chunks can be printed on different threads and joined in order.
///
/// Numbers left over make a short last row, which readers refuse. A width of 0 counts as 1.
pub fn csv_rows<T: Element>(values: &[T], width: usize, out: &mut Vec<u8>) {
    print_rows(values, width, out, |_, _| {});
}

/// Like [`csv_rows`], with a last column that holds `label(row)`, such as the name of the row's status.
pub fn csv_rows_labelled<'a, T: Element>(
    values: &[T],
    width: usize,
    label: impl Fn(usize) -> &'a str,
    out: &mut Vec<u8>,
) {
    print_rows(values, width, out, |row, out| {
        out.push(b',');
        print_text(label(row), out);
    });
}

fn print_rows<T: Element>(values: &[T], width: usize, out: &mut Vec<u8>, end: impl Fn(usize, &mut Vec<u8>)) {
    for (index, row) in values.chunks(width.max(1)).enumerate() {
        for value in row {
            value.print(out);
            out.push(b',');
        }
        out.pop();
        end(index, out);
        out.push(b'\n');
    }
}

fn print_text(text: &str, out: &mut Vec<u8>) {
    let is_active = |c: char| c.is_ascii_digit() || matches!(c, '=' | '+' | '-' | '@' | '.' | '#' | '%' | '!' | '/');
    let needs_quotes = text.bytes().any(|byte| matches!(byte, b',' | b';' | b'|' | b'"' | ..=b' '));
    let guard = if text.trim_start().starts_with(is_active) || text.parse::<f64>().is_ok() { "'" } else { "" };
    if needs_quotes {
        out.extend_from_slice(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
    } else {
        out.extend_from_slice(guard.as_bytes());
        out.extend_from_slice(text.as_bytes());
    }
}
