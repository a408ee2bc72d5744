//! What a test does when the machine lacks something.

use std::io::Write;
use std::path::{Path, PathBuf};

/// Says why this test is skipped, past the harness, which hides what a passing test prints.
pub fn skip(why: &str) {
    let line = format!("SKIPPED {}: {why}\n", std::thread::current().name().unwrap_or("a test"));
    let _ = std::io::stderr().write_all(line.as_bytes());
}

/// A public data file from beside the checkout, or `None`, said aloud, where it is absent.
pub fn public_file(name: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(name);
    if !path.exists() {
        skip(&format!("there is no ../shared/data/{name}"));
    }
    path.exists().then_some(path)
}
