//! Seeded mutation of sample files, under a cap on memory and time. Test targets share it by `#[path]`, and it
//! brings their global allocator.
//!
//! `COFACTOR_TEST_EFFORT=100` takes a hundred times as many rounds, and `COFACTOR_TEST_SEED` other ones. Each case
//! is saved below `target/tmp` before it is read, so that after an abort the file that caused it is there.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use fastrand::Rng;

/// No case may hold more. A request past it fails, as under `ulimit -v`: a reader must turn that into an error.
const MEMORY_CAP: usize = 256 << 20;

/// A case takes milliseconds, so only a hang comes near this.
const TIME_CAP: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
struct Held {
    now: isize,
    most: isize,
    cap: isize,
}

thread_local! {
    static HELD: Cell<Held> = const { Cell::new(Held { now: 0, most: 0, cap: isize::MAX }) };
}

struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

/// Counts a change in what this thread holds, unless that passes the cap.
fn grant(change: isize) -> bool {
    let held = HELD.get();
    let now = held.now.saturating_add(change);
    if now <= held.cap {
        HELD.set(Held { now, most: held.most.max(now), ..held });
    }
    now <= held.cap
}

// SAFETY: each call fails with a null pointer or goes to the system's allocator as it came, and the counting
// allocates nothing.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        if grant(layout.size() as isize) { unsafe { System.alloc(layout) } } else { std::ptr::null_mut() }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        if grant(layout.size() as isize) { unsafe { System.alloc_zeroed(layout) } } else { std::ptr::null_mut() }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        grant(-(layout.size() as isize));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What `work` returns under the cap on memory, and the most bytes that it held at once on this thread.
pub fn peak_of<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let outer = HELD.replace(Held { now: 0, most: 0, cap: MEMORY_CAP as isize });
    let result = work();
    (result, HELD.replace(outer).most as usize)
}

/// What readers trip over: numbers at the limits of their types, and the marks of text.
const WORDS: &str = "0 1 -1 3 42 255 65536 99999999 2147483647 4294967295 4294967296 9223372036854775807 \
                     18446744073709551615 1e300 nan 1,5 \" \"\" # ### , ; \t \r \n é ";

/// One change, which may take a piece of `other`.
fn mutate(bytes: &mut Vec<u8>, other: &[u8], rng: &mut Rng) {
    // Half of the changes fall near the top, where the headers are.
    let reach = if rng.bool() { bytes.len() } else { bytes.len().min(400) };
    let at = rng.usize(..reach);
    let end = bytes.len().min(at + rng.usize(1..64));
    let word = rng.choice(WORDS.split(' ').collect::<Vec<_>>()).unwrap().bytes();
    match rng.u8(..10) {
        0 => bytes[at] ^= 1 << rng.u8(..8),
        1 => bytes[at] = rng.u8(..),
        2 => drop(bytes.drain(at..end)),
        3 => {
            let start = rng.usize(..=other.len());
            bytes.splice(at..at, other[start..other.len().min(start + rng.usize(..200))].iter().copied());
        }
        4 | 5 => {
            let extreme = [u64::MAX, i64::MAX as u64, i32::MAX as u64, 1 << 28, 0x10, 0][rng.usize(..6)].to_le_bytes();
            bytes[at..].iter_mut().zip(&extreme[..2 << rng.u8(..3)]).for_each(|(byte, new)| *byte = *new);
        }
        6 => bytes.truncate(at),
        7 => drop(bytes.splice(at..at, word)),
        _ => {
            let start = (at..bytes.len()).find(|&index| bytes[index].is_ascii_digit()).unwrap_or(at);
            let length = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            bytes.splice(start..start + length, word);
        }
    }
}

/// How many mutants of a sample were read, and how many refused.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub read: u64,
    pub refused: u64,
}

/// Gives `read` about `rounds` mutants of each named sample, each as a saved file with the sample's name and as
/// bytes. `read` returns the message of a refusal, which must be short and fit for a terminal.
pub fn run(
    samples: &[(String, Vec<u8>)],
    rounds: u64,
    mut read: impl FnMut(&Path, &[u8]) -> Result<(), String>,
) -> Vec<Counts> {
    let setting = |name| std::env::var(name).map_or(1.0, |value| value.parse::<f64>().unwrap());
    let rounds = (rounds as f64 * setting("COFACTOR_TEST_EFFORT")).ceil() as u64;
    let mut rng = Rng::with_seed(setting("COFACTOR_TEST_SEED") as u64);
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
    let (heartbeat, heartbeats) = mpsc::channel();
    let watched = folder.clone();
    std::thread::spawn(move || {
        if std::iter::repeat_with(|| heartbeats.recv_timeout(TIME_CAP)).find_map(Result::err)
            == Some(RecvTimeoutError::Timeout)
        {
            _ = writeln!(std::io::stderr(), "reading the file in {} hangs", watched.display());
            std::process::exit(1);
        }
    });
    let mut mutants_of = |(name, whole): &(String, Vec<u8>)| {
        let (path, mut counts, mut most) = (folder.join(name), Counts::default(), 0);
        for _ in 0..rounds {
            let mut bytes = whole.clone();
            for _ in 0..rng.u8(1..4) {
                let other = if rng.bool() { whole } else { &samples[rng.usize(..samples.len())].1 };
                if !bytes.is_empty() {
                    mutate(&mut bytes, other, &mut rng);
                }
            }
            std::fs::write(&path, &bytes).unwrap();
            heartbeat.send(()).unwrap();
            let (outcome, peak) = peak_of(|| catch_unwind(AssertUnwindSafe(|| read(&path, &bytes))));
            most = most.max(peak);
            match outcome.unwrap_or_else(|_| panic!("a panic on {}: b\"{}\"", path.display(), bytes.escape_ascii())) {
                Ok(()) => counts.read += 1,
                Err(message) => {
                    assert!(
                        message.contains(name) && message.len() < 4000 && !message.contains(char::is_control),
                        "{message:?}"
                    );
                    counts.refused += 1;
                }
            }
            std::fs::remove_file(&path).unwrap();
        }
        println!("{name}: {} read, {} refused, at most {most} bytes held", counts.read, counts.refused);
        counts
    };
    let counts = samples.iter().map(&mut mutants_of).collect();
    std::fs::remove_dir(&folder).unwrap();
    counts
}

#[test]
fn the_allocator_counts_and_caps() {
    let ((), peak) = peak_of(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(1 << 24))));
    assert_eq!(peak, 1 << 24);
    assert!(peak_of(|| std::hint::black_box(&mut Vec::<u8>::new()).try_reserve(MEMORY_CAP + 1)).0.is_err());
}
