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
