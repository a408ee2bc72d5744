//! Leaving no unfinished files behind when asked to stop.

use std::ffi::c_int;
use std::{io, mem, ptr, thread};

use signal_hook::consts::{SIGABRT, SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, register};

use crate::output::staged;

/// What terminals and schedulers send to end a job.
const ENDING: [c_int; 6] = [SIGTERM, SIGINT, SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2];

pub fn install() -> io::Result<()> {
    // A failed allocation aborts, which leaves no time for another thread to clean up.
    // SAFETY: the handler neither waits nor allocates, and its only system call is `unlink`.
    unsafe { register(SIGABRT, abort_handler) }?;
    // Catching SIGXFSZ turns a file size limit into a failed write, which has a message.
    let mut signals = Signals::new(ENDING.into_iter().filter(|&signal| !is_ignored(signal)).chain([SIGXFSZ]))?;
    thread::Builder::new().name("signals".into()).spawn(move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _no_more_files = staged::discard_unfinished();
            die_of(signal);
        }
    })?;
    Ok(())
}

fn abort_handler() {
    staged::discard_unfinished_at_once();
    let _ = emulate_default_handler(SIGABRT);
}

/// Ends as `cat` does when its reader has gone.
pub fn die_of_closed_pipe() -> ! {
    die_of(SIGPIPE)
}

/// Dying of the signal itself lets the shell or the scheduler see the cause.
fn die_of(signal: c_int) -> ! {
    let _ = emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

/// `nohup` and a script's `&` start us with a signal ignored, and mean it to stay so.
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only writes the current one into it.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}
