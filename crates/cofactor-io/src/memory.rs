//! Allocations whose size a file dictates. They fail with an error, where Rust would abort or Linux would kill.
//!
//! Linux grants more than it has, and a job's cgroup is enforced only when pages are touched, so a request is also
//! compared with the memory available. Pages count as used once written: fill one buffer before asking for the next.

use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{fmt, fs};

/// Asking the system takes several files, so it is done once for this many bytes requested.
const CHECK_INTERVAL: usize = 8 << 20;

/// Left free for requests between two checks, and for the small allocations that cannot fail.
const HEADROOM: u64 = 2 * CHECK_INTERVAL as u64;

/// A request that the memory available cannot meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutOfMemory {
    needed: usize,
    available: Option<u64>,
}

impl fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not enough memory: the file needs {} MB more", self.needed.div_ceil(1_000_000))?;
        self.available.map_or(Ok(()), |bytes| write!(f, ", and {} MB are available", bytes / 1_000_000))
    }
}

impl std::error::Error for OutOfMemory {}

impl From<OutOfMemory> for io::Error {
    fn from(error: OutOfMemory) -> Self {
        Self::new(io::ErrorKind::OutOfMemory, error)
    }
}

/// Checks that `needed` more bytes can be had, before code that allocates them itself.
pub(crate) fn check(needed: usize) -> Result<(), OutOfMemory> {
    static UNCHECKED: AtomicUsize = AtomicUsize::new(0);
    if needed < CHECK_INTERVAL && UNCHECKED.fetch_add(needed, Relaxed) + needed < CHECK_INTERVAL {
        return Ok(());
    }
    UNCHECKED.store(0, Relaxed);
    match available(Path::new("/")).map(|bytes| bytes.saturating_sub(HEADROOM)) {
        Some(bytes) if bytes < needed as u64 => Err(OutOfMemory { needed, available: Some(bytes) }),
        _ => Ok(()),
    }
}

/// Makes room for `additional` more items. Repeated calls take amortised constant time, like `Vec::reserve`.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, additional: usize) -> Result<(), OutOfMemory> {
    if items.capacity() - items.len() >= additional { Ok(()) } else { grow(items, additional) }
}

#[cold]
fn grow<T>(items: &mut Vec<T>, additional: usize) -> Result<(), OutOfMemory> {
    let length = items.len();
    let mut grow_by = |count: usize| {
        let needed = count.saturating_mul(size_of::<T>());
        check(needed)?;
        items.try_reserve_exact(count).map_err(|_| OutOfMemory { needed, available: None })
    };
    // Where doubling does not fit, a smaller step may.
    grow_by(additional.max(length)).or_else(|_| grow_by(additional.max(length / 16)))
}

/// An empty vector with room for `count` items.
pub(crate) fn with_capacity<T>(count: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut items = Vec::new();
    reserve(&mut items, count)?;
    Ok(items)
}

/// `vec![item; count]`.
pub(crate) fn filled<T: Clone>(item: T, count: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut items = with_capacity(count)?;
    items.resize(count, item);
    Ok(items)
}

/// Appends the rest of `input` to `bytes`. Memory grows with what arrives, not with what a header announces.
pub(crate) fn read_to_end(mut input: impl Read, bytes: &mut Vec<u8>) -> io::Result<()> {
    loop {
        reserve(bytes, 1 << 12)?;
        let room = bytes.capacity() - bytes.len();
        if input.by_ref().take(room as u64).read_to_end(bytes)? < room {
            return Ok(());
        }
    }
}

/// The bytes that this process may still use, as Linux tells them in the files below `root`. `None` elsewhere.
fn available(root: &Path) -> Option<u64> {
    let read = |name: &str| fs::read_to_string(root.join(name)).unwrap_or_default();
    let (machine, limits, status) = (read("proc/meminfo"), read("proc/self/limits"), read("proc/self/status"));
    let kibibytes = |text: &str, key: &str| number_after(text, key).map(|count| count.saturating_mul(1024));
    let free = kibibytes(&machine, "MemAvailable:").map(|free| free + kibibytes(&machine, "SwapFree:").unwrap_or(0));
    let below_limit = |limit, used| Some(number_after(&limits, limit)?.saturating_sub(kibibytes(&status, used)?));
    let bounds = [free, below_limit("Max address space", "VmSize:"), below_limit("Max data size", "VmData:")];
    let groups = read("proc/self/cgroup");
    bounds.into_iter().flatten().chain(groups.lines().filter_map(|line| available_in_cgroup(root, line))).min()
}

/// The least room in the cgroup that a line of `/proc/self/cgroup` names, and in those above it.
fn available_in_cgroup(root: &Path, line: &str) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (mount, limit, used, prefix) = match controllers {
        "" => ("sys/fs/cgroup", "memory.max", "memory.current", ""),
        _ if controllers.split(',').any(|name| name == "memory") => {
            ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
        }
        _ => return None,
    };
    let room = |group: &Path| {
        let read = |name: &str| fs::read_to_string(root.join(mount).join(group).join(name)).unwrap_or_default();
        let (limit, used) = (number_after(&read(limit), "")?, number_after(&read(used), "")?);
        // Cached files count as used, but the kernel drops them before it kills.
        let statistics = read("memory.stat");
        let cached = ["active_file ", "inactive_file "].map(|key| number_after(&statistics, &[prefix, key].concat()));
        Some(limit.saturating_sub(used.saturating_sub(cached.into_iter().flatten().sum())))
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
}

/// The number that follows `key` at the start of a line. `None` for `max` and `unlimited`.
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts() {
        let root = tempfile::tempdir().unwrap();
        let after_writing = |files: &[(&str, &str)]| {
            for (name, text) in files {
                fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
                fs::write(root.path().join(name), text).unwrap();
            }
            available(root.path())
        };
        assert_eq!(after_writing(&[]), None);
        assert_eq!(after_writing(&[("proc/meminfo", "MemAvailable:  90 kB\nSwapFree: 10 kB\n")]), Some(102_400));
        let limits = "Max data size   unlimited  unlimited  bytes\nMax address space  61024  unlimited  bytes\n";
        assert_eq!(after_writing(&[("proc/self/limits", limits), ("proc/self/status", "VmSize:\t1 kB")]), Some(60_000));
        let version_2 = [
            ("proc/self/cgroup", "4:cpu,memory:/job\n0::/job/step\n"),
            ("sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/job/memory.max", "50000\n"),
            ("sys/fs/cgroup/job/memory.current", "45000\n"),
            ("sys/fs/cgroup/job/memory.stat", "anon 5000\ninactive_file 30000\nactive_file 10000\n"),
        ];
        assert_eq!(after_writing(&version_2), Some(45_000));
        let version_1 = [
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "9000\n"),
            ("sys/fs/cgroup/memory/job/memory.usage_in_bytes", "2000\n"),
        ];
        assert_eq!(after_writing(&version_1), Some(7000));
    }

    #[test]
    fn a_request_past_all_memory_is_an_error() {
        for count in [usize::MAX, 1 << 55] {
            assert!(filled(0u64, count).unwrap_err().to_string().contains("not enough memory"));
        }
        let mut bytes = vec![1];
        read_to_end(io::repeat(1).take(100_000), &mut bytes).unwrap();
        assert_eq!(bytes, filled(1, 100_001).unwrap());
    }
}
