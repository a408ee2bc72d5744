//! A warp's registers, and what an instruction does to them.

use super::access::{Access, Spaces};
use super::kernel::{Address, Collective, Kernel, Lanes, Mask, Operation, Register, SINK, WARP};
use super::types::Space;
use crate::violation::Violation;

/// The lanes in a mask, from the lowest.
pub fn lanes(mut mask: Mask) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lane = mask.trailing_zeros() as usize;
        mask &= mask.wrapping_sub(1);
        (lane < WARP).then_some(lane)
    })
}

pub struct Warp {
    pub first_thread: usize,
    values: Vec<Lanes>,
    written: Vec<Mask>,
}

impl Warp {
    pub fn new(kernel: &Kernel) -> Self {
        let mut values = vec![[0; WARP]; kernel.registers];
        for &(register, value) in &kernel.literals {
            values[register] = [value; WARP];
        }
        Self { first_thread: 0, values, written: vec![0; kernel.registers] }
    }

    pub fn begin(&mut self, kernel: &Kernel, first_thread: usize, threads: u32, block: u32, blocks: u32) {
        self.first_thread = first_thread;
        self.written.fill(0);
        for &(register, _) in &kernel.literals {
            self.written[register] = Mask::MAX;
        }
        for lane in 0..WARP as u32 {
            let special = [first_thread as u32 + lane, threads, block, blocks, lane, (1 << lane) - 1, WARP as u32];
            for (index, value) in special.into_iter().enumerate() {
                self.set_lane(SINK + 1 + index, lane as usize, value.into(), true);
            }
        }
    }

    /// A register on which the course of the program depends, so that it must have been written.
    pub fn decisive(&self, register: Register, active: Mask) -> Result<&Lanes, Violation> {
        match lanes(active & !self.written[register]).next() {
            Some(lane) => Err(self.blame(lane, "this depends on a register or on memory that was never written")),
            None => Ok(&self.values[register]),
        }
    }

    fn blame(&self, lane: usize, cause: &str) -> Violation {
        format!("thread {}: {cause}", self.first_thread + lane)
    }

    /// The lanes in which a predicate is true.
    pub fn truth(&self, predicate: Register) -> Mask {
        (0..WARP).fold(0, |mask, lane| mask | (self.values[predicate][lane] as Mask & 1) << lane)
    }

    fn set(&mut self, register: Register, active: Mask, values: &Lanes, written: Mask) {
        if active == Mask::MAX {
            self.values[register] = *values;
        } else {
            lanes(active).for_each(|lane| self.values[register][lane] = values[lane]);
        }
        self.written[register] = self.written[register] & !active | written & active;
    }

    fn set_lane(&mut self, register: Register, lane: usize, value: u64, written: bool) {
        self.values[register][lane] = value;
        self.written[register] = self.written[register] & !(1 << lane) | Mask::from(written) << lane;
    }

    fn addresses(&self, address: &Address, active: Mask) -> Result<[(Space, u64); WARP], Violation> {
        let bases = self.decisive(address.base, active)?;
        Ok(bases.map(|base| (address.space, address.base_type.extend(base).wrapping_add(address.offset))))
    }

    /// Runs any operation but those that steer threads.
    pub fn execute(
        &mut self,
        kernel: &Kernel,
        operation: &Operation,
        active: Mask,
        spaces: &mut Spaces,
    ) -> Result<(), Violation> {
        let mut result = [0; WARP];
        match *operation {
            Operation::Compute { ref function, out, arguments, absorbing } => {
                function(&mut result, arguments.map(|argument| &self.values[argument]));
                let mut written = arguments.iter().fold(Mask::MAX, |all, argument| all & self.written[*argument]);
                if let Some(absorbing) = absorbing {
                    for &argument in &arguments[..2] {
                        let truth = self.truth(argument);
                        written |= self.written[argument] & if absorbing == 1 { truth } else { !truth };
                    }
                }
                self.set(out, active, &result, written);
            }
            Operation::Select { out, if_true, if_false, condition } => {
                let truth = self.truth(condition);
                result = std::array::from_fn(|lane| {
                    self.values[if truth >> lane & 1 == 1 { if_true } else { if_false }][lane]
                });
                let chosen = truth & self.written[if_true] | !truth & self.written[if_false];
                self.set(out, active, &result, chosen & self.written[condition]);
            }
            Operation::Load { ref from, element, ref out } => {
                let (addresses, size) = (self.addresses(from, active)?, element.bytes());
                for lane in lanes(active) {
                    let found = spaces.span(self.first_thread + lane, addresses[lane], size * out.len(), Access::Read);
                    let (span, _) = found.map_err(|cause| self.blame(lane, &cause))?;
                    for (index, &register) in out.iter().enumerate() {
                        let range = index * size..(index + 1) * size;
                        let value = element.extend(little_endian(&span.bytes[range.clone()]));
                        self.set_lane(register, lane, value, span.written[range].iter().all(|written| *written));
                    }
                }
            }
            Operation::Store { ref to, element, ref values } => {
                let (addresses, size) = (self.addresses(to, active)?, element.bytes());
                for lane in lanes(active) {
                    let found =
                        spaces.span(self.first_thread + lane, addresses[lane], size * values.len(), Access::Write);
                    let (span, is_global) = found.map_err(|cause| self.blame(lane, &cause))?;
                    for (index, &register) in values.iter().enumerate() {
                        self.decisive(register, Mask::from(is_global) << lane)?;
                        let range = index * size..(index + 1) * size;
                        span.bytes[range.clone()].copy_from_slice(&self.values[register][lane].to_le_bytes()[..size]);
                        span.written[range].fill(self.written[register] >> lane & 1 == 1);
                    }
                }
            }
            Operation::Atomic { ref at, element, ref update, out, arguments: [b, c] } => {
                let (addresses, size) = (self.addresses(at, active)?, element.bytes());
                let (b, c) = (*self.decisive(b, active)?, *self.decisive(c, active)?);
                // No order is promised, so take the one that a program is least likely to assume.
                for lane in (0..WARP).rev().filter(|lane| active >> lane & 1 == 1) {
                    let found = spaces.span(self.first_thread + lane, addresses[lane], size, Access::Atomic);
                    let (mut span, _) = found.map_err(|cause| self.blame(lane, &cause))?;
                    if span.written.contains(&false) {
                        return Err(self.blame(lane, "an atomic operation on memory that was never written"));
                    }
                    let old = element.extend(little_endian(span.bytes));
                    update(&mut result, [&[old; WARP], &b, &c, &c]);
                    span.fill_from(&result[lane].to_le_bytes()[..size]);
                    self.set_lane(out, lane, old, true);
                }
            }
            Operation::Pass { from, to } => {
                for lane in lanes(active) {
                    spaces.pass(self.first_thread + lane, &kernel.variables[from], &kernel.variables[to]);
                }
            }
            Operation::Collective { kind: Collective::Synchronize, .. } => {
                spaces.synchronize_lanes(self.first_thread, lanes(active));
            }
            Operation::Collective { kind, out, arguments, .. } => self.exchange(kind, active, out, arguments)?,
            Operation::ActiveMask { out } => self.set(out, active, &[active.into(); WARP], Mask::MAX),
            Operation::Trap => return Err(self.blame(active.trailing_zeros() as usize, "the kernel trapped")),
            Operation::Jump { .. } | Operation::Barrier | Operation::Exit => unreachable!("the block steers threads"),
        }
        Ok(())
    }

    fn exchange(
        &mut self,
        kind: Collective,
        members: Mask,
        [out, out_in_range]: [Register; 2],
        [a, b, c]: [Register; 3],
    ) -> Result<(), Violation> {
        let votes = self.truth(a) & members;
        let same_for_all = match kind {
            Collective::Ballot => Some(votes.into()),
            Collective::Any => Some((votes != 0).into()),
            Collective::All => Some((votes == members).into()),
            Collective::Sum => Some(lanes(members).fold(0, |sum: u64, lane| sum.wrapping_add(self.values[a][lane]))),
            _ => None,
        };
        if let Some(value) = same_for_all {
            self.decisive(a, members)?;
            self.set(out, members, &[value; WARP], Mask::MAX);
            return Ok(());
        }
        let (values, readable) = (self.values[a], self.written[a] & members);
        let (b, c) = (*self.decisive(b, members)?, *self.decisive(c, members)?);
        for lane in lanes(members) {
            let (own, b, clamp, segment) =
                (lane as i64, b[lane] as i64 & 31, c[lane] as i64 & 31, c[lane] as i64 >> 8 & 31);
            let limit = own & segment | clamp & !segment;
            let wanted = match kind {
                Collective::ShuffleUp => own - b,
                Collective::ShuffleDown => own + b,
                Collective::ShuffleButterfly => own ^ b,
                _ => own & segment | b & !segment,
            };
            let in_range = if kind == Collective::ShuffleUp { wanted >= limit } else { wanted <= limit };
            let source = if in_range { wanted as usize } else { lane };
            self.set_lane(out, lane, values[source], readable >> source & 1 == 1);
            self.set_lane(out_in_range, lane, in_range.into(), true);
        }
        Ok(())
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |high, low| high << 8 | u64::from(*low))
}
