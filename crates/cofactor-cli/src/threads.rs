//! How many threads a process may have, and fitting them into a limit on its address space.

use std::num::NonZeroUsize;

use crate::console;
use crate::error::{Error, Result};
use crate::shard::slurm::Slurm;

/// Each thread that was asked for is one of the pool and one worker, with Rust's stack of 2 MiB each.
const STACK_BYTES_PER_THREAD: u64 = 4 << 20;
/// Stacks may take a quarter of a limit.
const STACKS_SHARE: u64 = 4;

/// The CPUs that this process was given.
pub fn available(slurm: &Slurm) -> usize {
    let allowed = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    slurm.cpus().map_or(allowed, |given| given.min(allowed)).get().min(most())
}

/// Starts the pool that readers and engines share, with fewer threads than `wanted` if memory is too short for them.
pub fn start_pool(wanted: usize) -> Result<usize> {
    let threads = wanted.min(most());
    if threads < wanted {
        console::warn(format_args!("the limit on memory leaves room for {threads} of the {wanted} threads"));
    }
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).thread_name(|index| format!("cofactor-{index}"));
    let failed = |cause| Error::Failed(format!("could not start {threads} threads ({cause}); ask for fewer"));
    builder.build_global().map(|()| threads).map_err(failed)
}

/// glibc reserves 64 MiB of addresses for each thread's arena, which `ulimit -v` counts though they are never touched.
/// The buffers of a job are allocated once, so sharing one arena costs little. Call it before any thread starts.
pub fn share_one_arena_if_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if memory_limit().is_some() {
        // SAFETY: the call takes no memory, and only sets an option of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

fn most() -> usize {
    let fitting = |limit: u64| usize::try_from(limit / STACKS_SHARE / STACK_BYTES_PER_THREAD).ok();
    memory_limit().and_then(fitting).unwrap_or(usize::MAX).max(1)
}

/// The lower of `ulimit -v` and `ulimit -d`, both of which count stacks.
fn memory_limit() -> Option<u64> {
    let limit_of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call only writes into `limit`.
        let known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit_of).min()
}
