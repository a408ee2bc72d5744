//! One thread's access to memory, with its checks: space, bounds, alignment and races on shared memory.

use super::kernel::{Kernel, Variable, WARP};
use super::launch::Launch;
use super::types::Space;
use crate::memory::{Memory, Span};
use crate::violation::Violation;

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    Atomic,
}

struct Storage {
    bytes: Vec<u8>,
    written: Vec<bool>,
}

impl Storage {
    fn new(bytes: Vec<u8>) -> Self {
        Self { written: vec![true; bytes.len()], bytes }
    }

    fn span(&mut self, start: usize, length: usize) -> Span<'_> {
        Span { bytes: &mut self.bytes[start..start + length], written: &mut self.written[start..start + length] }
    }
}

/// The last access of some kind to a byte of shared memory.
#[derive(Clone, Copy, Default)]
struct Touch {
    thread: usize,
    time: u64,
}

/// All the memory that the threads of a block can reach.
pub struct Spaces<'a> {
    kernel: &'a Kernel,
    device: usize,
    global: &'a mut Memory,
    parameters: Storage,
    constants: Storage,
    local: Storage,
    shared: Storage,
    /// For each shared byte, indexed by `Access`.
    touches: Vec<[Touch; 3]>,
    /// Advances at each synchronisation.
    time: u64,
    block_synchronized: u64,
    /// For each thread, when it last met each lane of its warp.
    met: Vec<[u64; WARP]>,
}

impl<'a> Spaces<'a> {
    pub fn new(launch: &'a Launch, device: usize, global: &'a mut Memory) -> Self {
        let (kernel, threads) = (&*launch.kernel, launch.threads as usize);
        let shared_bytes = kernel.shared_bytes + launch.dynamic_shared_bytes;
        Self {
            kernel,
            device,
            global,
            parameters: Storage::new(launch.parameters.clone()),
            constants: Storage::new(kernel.constants.clone()),
            local: Storage::new(vec![0; kernel.local_bytes * threads]),
            shared: Storage::new(vec![0; shared_bytes]),
            touches: vec![Default::default(); shared_bytes],
            time: 0,
            block_synchronized: 0,
            met: vec![[0; WARP]; threads],
        }
    }

    pub fn begin_block(&mut self) {
        self.local.written.fill(false);
        self.shared.written.fill(false);
        self.synchronize_block();
    }

    pub fn synchronize_block(&mut self) {
        self.time += 1;
        self.block_synchronized = self.time;
    }

    pub fn synchronize_lanes(&mut self, first_thread: usize, lanes: impl Iterator<Item = usize> + Clone) {
        self.time += 1;
        for lane in lanes.clone() {
            lanes.clone().for_each(|other| self.met[first_thread + lane][other] = self.time);
        }
    }

    pub fn pass(&mut self, thread: usize, from: &Variable, to: &Variable) {
        let frame = thread * self.kernel.local_bytes;
        let source = frame + from.start..frame + from.start + from.length.unwrap_or(0);
        self.local.bytes.copy_within(source.clone(), frame + to.start);
        self.local.written.copy_within(source, frame + to.start);
    }

    /// The bytes at an address, and whether they are in global memory.
    pub fn span(
        &mut self,
        thread: usize,
        (space, address): (Space, u64),
        length: usize,
        access: Access,
    ) -> Result<(Span<'_>, bool), Violation> {
        let (space, address) = if space == Space::Generic { Space::of_generic(address) } else { (space, address) };
        if address & (length as u64 - 1) != 0 {
            return Err(format!("misaligned: {length} bytes at {address:#x}"));
        }
        if space == Space::Global && address >= Variable::ADDRESS_LIMIT {
            return Ok((self.global.span(self.device, address, length)?, true));
        }
        let start = self.locate(space, address, length)?;
        let span = match space {
            Space::Local => self.local.span(thread * self.kernel.local_bytes + start, length),
            Space::Shared => {
                self.check_race(thread, start, length, access)?;
                self.shared.span(start, length)
            }
            _ if access != Access::Read => return Err("a write to a parameter or to a variable of the module".into()),
            Space::Param => self.parameters.span(start, length),
            _ => self.constants.span(start, length),
        };
        Ok((span, false))
    }

    /// Where an address of a variable lies in the storage of its space.
    fn locate(&self, space: Space, address: u64, length: usize) -> Result<usize, Violation> {
        let index = ((address >> Variable::INDEX_SHIFT) as usize).wrapping_sub(1);
        let Some(variable) = self.kernel.variables.get(index).filter(|variable| variable.space == space) else {
            return Err(format!("out of bounds: {address:#x} is no address in the {space:?} space"));
        };
        let dynamic = (self.kernel.shared_bytes, self.shared.bytes.len() - self.kernel.shared_bytes);
        let (start, size) = variable.length.map_or(dynamic, |size| (variable.start, size));
        let offset = address as i64 - variable.address as i64;
        if offset < 0 || offset as usize + length > size {
            return Err(format!("out of bounds: {length} bytes at offset {offset} of {}, of {size}", variable.name));
        }
        Ok(start + offset as usize)
    }

    /// The threads of a warp run in step here but need not on a card, so they too must synchronise.
    fn check_race(&mut self, thread: usize, start: usize, length: usize, access: Access) -> Result<(), Violation> {
        for touches in &mut self.touches[start..start + length] {
            for (earlier, touch) in [Access::Read, Access::Write, Access::Atomic].into_iter().zip(*touches) {
                let harmless = touch.time < self.block_synchronized
                    || touch.thread == thread
                    || earlier == access && access != Access::Write
                    || touch.thread / WARP == thread / WARP && touch.time < self.met[thread][touch.thread % WARP];
                if !harmless {
                    return Err(format!("a race with thread {} on shared memory", touch.thread));
                }
            }
            touches[access as usize] = Touch { thread, time: self.time };
        }
        Ok(())
    }
}
