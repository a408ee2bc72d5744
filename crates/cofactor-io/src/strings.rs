//! Names and messages from bytes whose encoding no file declares.

use encoding_rs::WINDOWS_1252;

/// UTF-8 where that is valid, and otherwise Windows-1252.
pub(crate) fn to_string(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0.into(), String::from)
}

/// The beginning of some text, for a message.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    let text = to_string(bytes);
    match text.char_indices().nth(48) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

/// The lines of `text`, each with its LF, CRLF or CR.
pub(crate) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', text);
        let length = end.map_or(text.len(), |end| end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 });
        text.split_off(..length).filter(|line| !line.is_empty())
    })
}
