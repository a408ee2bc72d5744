//! What waits in a stream, and the events that mark points in it.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::ptx::Launch;

/// Names a context, stream, event, module or function, or is the address of an allocation. None is used twice.
pub type Handle = u64;

pub enum Work {
    Launch(Launch),
    /// A launch that faults, and takes its context with it.
    Die,
    /// Pageable memory is staged before the call returns.
    Upload {
        to: u64,
        bytes: Vec<u8>,
    },
    /// Between any two of device and pinned memory; `direction` is for the log.
    Copy {
        to: u64,
        from: u64,
        length: usize,
        direction: &'static str,
    },
    Fill {
        to: u64,
        byte: u8,
        length: usize,
    },
    Allocate(u64),
    Free(u64),
    Wait(Mark),
    Stamp(Arc<OnceLock<Instant>>),
}

/// A point in a stream: so many pieces of work from its beginning.
#[derive(Clone, Copy)]
pub struct Mark {
    pub stream: Handle,
    pub count: usize,
}

pub struct Stream {
    pub device: usize,
    pub pending: VecDeque<Work>,
    pub done: usize,
}

impl Stream {
    pub fn new(device: usize) -> Self {
        Self { device, pending: VecDeque::new(), done: 0 }
    }
}

#[derive(Default)]
pub struct Event {
    pub mark: Option<Mark>,
    pub timed: bool,
    pub reached: Arc<OnceLock<Instant>>,
    pub polled: bool,
}
