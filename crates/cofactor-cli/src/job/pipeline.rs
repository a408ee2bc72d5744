//! Chunks cut in order, worked on side by side, and emitted in order, in bounded memory.
//!
//! Every worker does all three steps, so a chunk stays in one core's cache from its read to its write, while one worker's
//! reading or writing overlaps the others' computing. No worker waits for its turn to emit: it leaves its result for
//! whichever worker finishes the chunk before.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use crate::error::{Error, Result};
use crate::sync::lock;

/// Results that may exist at once, for each worker.
pub const RESULTS_PER_WORKER: usize = 2;

/// Runs until `cut` gives false. Of several errors it returns that of the earliest chunk, whatever the timing.
///
/// A worker keeps its `Chunk`, and each `Done` is used again, so their buffers are allocated once.
pub fn run<Chunk: Default, Done: Default + Send>(
    workers: usize,
    cut: impl FnMut(&mut Chunk) -> Result<bool> + Send,
    work: impl Fn(&mut Chunk, &mut Done) -> Result<()> + Sync,
    emit: impl FnMut(&mut Done) -> Result<()> + Send,
) -> Result<()> {
    let spare = (0..workers * RESULTS_PER_WORKER).map(|_| Done::default()).collect();
    let queue = Queue { spare, waiting: BTreeMap::new(), next: 0, closed: false, failure: None };
    let shared = Shared { queue: Mutex::new(queue), changed: Condvar::new() };
    // The number of the next chunk, or None after the last.
    let cutter = Mutex::new((cut, Some(0)));
    let emit = Mutex::new(emit);
    let worker = || {
        let _closer = Closer(&shared);
        let mut chunk = Chunk::default();
        // The oldest chunk has its buffer before it is cut, so it can always finish.
        while let Some(mut done) = shared.take_spare() {
            let number = {
                let (cut, next) = &mut *lock(&cutter);
                let Some(number) = next.take() else { return };
                match cut(&mut chunk) {
                    Ok(false) => return,
                    Ok(true) => *next = Some(number + 1),
                    Err(error) => return shared.deliver(number, Err(error), &emit),
                }
                number
            };
            let outcome = work(&mut chunk, &mut done);
            shared.deliver(number, outcome.map(|()| done), &emit);
        }
    };
    thread::scope(|scope| {
        // Where the system allows fewer threads, the job only takes longer.
        (1..workers).map_while(|_| thread::Builder::new().spawn_scoped(scope, worker).ok()).for_each(drop);
        worker();
    });
    lock(&shared.queue).failure.take().map_or(Ok(()), Err)
}

struct Queue<Done> {
    spare: Vec<Done>,
    waiting: BTreeMap<u64, Result<Done>>,
    /// The chunk to emit next. It moves on only after the emitting, so one worker emits at a time.
    next: u64,
    closed: bool,
    failure: Option<Error>,
}

struct Shared<Done> {
    queue: Mutex<Queue<Done>>,
    changed: Condvar,
}

impl<Done> Shared<Done> {
    fn take_spare(&self) -> Option<Done> {
        let waited = self.changed.wait_while(lock(&self.queue), |queue| queue.spare.is_empty() && !queue.closed);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        if queue.closed { None } else { queue.spare.pop() }
    }

    fn deliver(&self, number: u64, outcome: Result<Done>, emit: &Mutex<impl FnMut(&mut Done) -> Result<()>>) {
        let mut queue = lock(&self.queue);
        queue.closed |= outcome.is_err();
        queue.waiting.insert(number, outcome);
        loop {
            let next = queue.next;
            let Some(outcome) = queue.waiting.remove(&next) else { return };
            drop(queue);
            let emitted = outcome.and_then(|mut done| lock(emit)(&mut done).map(|()| done));
            queue = lock(&self.queue);
            match emitted {
                Ok(done) => {
                    queue.spare.push(done);
                    queue.next += 1;
                    self.changed.notify_one();
                }
                Err(error) => (queue.closed, queue.failure) = (true, Some(error)),
            }
        }
    }
}

/// Once a worker ends, at the end of the input, by an error or by a panic, the others must not wait for it.
struct Closer<'a, Done>(&'a Shared<Done>);

impl<Done> Drop for Closer<'_, Done> {
    fn drop(&mut self) {
        lock(&self.0.queue).closed = true;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::time::Duration;

    use super::*;

    /// What was emitted, when chunks take uneven times and those from `first_bad` on fail.
    fn emitted(workers: usize, first_bad: usize) -> (Vec<usize>, Result<()>) {
        let (mut chunks, mut seen, emitted) = (0..300, Vec::new(), AtomicUsize::new(0));
        let outcome = run(
            workers,
            |chunk: &mut usize| {
                assert!(
                    chunks.start - emitted.load(Ordering::SeqCst) < workers * RESULTS_PER_WORKER,
                    "ran too far ahead"
                );
                Ok(chunks.next().map(|number| *chunk = number).is_some())
            },
            |&mut chunk, done: &mut usize| {
                thread::sleep(Duration::from_micros(if chunk % 25 == 0 { 2000 } else { 0 }));
                *done = chunk;
                if chunk < first_bad { Ok(()) } else { Err(Error::failed(chunk)) }
            },
            |done| {
                seen.push(*done);
                emitted.fetch_add(1, Ordering::SeqCst);
                Ok(())
            },
        );
        (seen, outcome)
    }

    #[test]
    fn chunks_come_out_in_order() {
        for workers in [1, 2, 7] {
            let (seen, outcome) = emitted(workers, usize::MAX);
            assert_eq!(seen, (0..300).collect::<Vec<_>>());
            outcome.unwrap();
        }
    }

    #[test]
    fn the_earliest_error_wins_though_it_comes_last() {
        for workers in [1, 2, 7] {
            let (seen, outcome) = emitted(workers, 100);
            assert_eq!(seen, (0..100).collect::<Vec<_>>());
            assert_eq!(outcome.unwrap_err().to_string(), "100");
        }
    }
}
