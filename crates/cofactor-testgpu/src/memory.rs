//! Global memory: device allocations and pinned host buffers, in one address space.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use crate::violation::Violation;

/// Fresh memory holds this byte: a large negative float, and no status code.
const POISON: u8 = 0xEB;
/// The driver promises this alignment, so device addresses have no more.
const ALIGNMENT: u64 = 256;
/// Above every host address, so that the host crashes if it follows a device pointer.
const FIRST_DEVICE_ADDRESS: u64 = 1 << 57;
/// Unused addresses between allocations, so that an overrun cannot land in a neighbour.
const GAP: u64 = 1 << 36;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Location {
    Device,
    PinnedHost,
}

pub struct Allocation {
    pub address: u64,
    pub length: usize,
    pub device: usize,
    pub location: Location,
    /// False until its stream has reached a stream-ordered allocation.
    pub ready: bool,
    /// Not a `Vec`, as the program holds pointers into pinned memory.
    bytes: NonNull<u8>,
    written: Vec<bool>,
}

// SAFETY: an allocation owns its bytes.
unsafe impl Send for Allocation {}

impl Allocation {
    fn layout(length: usize) -> Option<Layout> {
        Layout::from_size_align(length.max(1), ALIGNMENT as usize).ok()
    }

    fn holds(&self, address: u64, length: usize) -> bool {
        let offset = address.wrapping_sub(self.address);
        offset < self.length as u64 && length as u64 <= self.length as u64 - offset
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        let layout = Self::layout(self.length).expect("it was allocated with this layout");
        // SAFETY: `Memory::allocate` obtained the pointer with this layout.
        unsafe { alloc::dealloc(self.bytes.as_ptr(), layout) }
    }
}

/// Some bytes of any memory, and whether each has been given a value.
pub struct Span<'a> {
    pub bytes: &'a mut [u8],
    pub written: &'a mut [bool],
}

impl Span<'_> {
    pub fn fill_from(&mut self, bytes: &[u8]) {
        self.bytes.copy_from_slice(bytes);
        self.written.fill(true);
    }
}

#[derive(Default)]
pub struct Memory {
    allocations: Vec<Allocation>,
    allocations_ever: u64,
    last_used: usize,
}

impl Memory {
    pub fn allocate(&mut self, device: usize, location: Location, length: usize) -> Option<&mut Allocation> {
        let layout = Allocation::layout(length).filter(|_| (length as u64) < GAP / 2)?;
        // SAFETY: the layout is not empty.
        let bytes = NonNull::new(unsafe { alloc::alloc(layout) })?;
        // SAFETY: that many bytes were just allocated.
        unsafe { bytes.write_bytes(POISON, length) };
        self.allocations_ever += 1;
        let address = match location {
            Location::Device => FIRST_DEVICE_ADDRESS + self.allocations_ever * GAP + ALIGNMENT,
            Location::PinnedHost => bytes.as_ptr() as u64,
        };
        // The host's writes to pinned memory cannot be seen from here.
        let written = vec![location == Location::PinnedHost; length];
        self.allocations.push(Allocation { address, length, device, location, ready: true, bytes, written });
        self.allocations.last_mut()
    }

    pub fn starting_at(&mut self, address: u64) -> Option<&mut Allocation> {
        self.allocations.iter_mut().find(|allocation| allocation.address == address)
    }

    pub fn free(&mut self, address: u64) {
        self.allocations.retain(|allocation| allocation.address != address);
    }

    pub fn is_pinned(&self, address: u64) -> bool {
        self.allocations.iter().any(|found| found.location == Location::PinnedHost && found.holds(address, 1))
    }

    /// The bytes at an address, if `device` may touch them now.
    pub fn span(&mut self, device: usize, address: u64, length: usize) -> Result<Span<'_>, Violation> {
        if !self.allocations.get(self.last_used).is_some_and(|last| last.holds(address, length)) {
            let found = self.allocations.iter().position(|allocation| allocation.holds(address, length));
            self.last_used = found.ok_or_else(|| self.out_of_bounds(address, length))?;
        }
        let allocation = &mut self.allocations[self.last_used];
        if allocation.location == Location::Device && allocation.device != device {
            return Err(format!("device {device} touches memory of device {}", allocation.device));
        }
        if !allocation.ready {
            return Err("memory is used without waiting for the stream that allocates it".into());
        }
        let offset = (address - allocation.address) as usize;
        // SAFETY: `holds` checked the range, and the program leaves pinned memory alone while the device uses it.
        let bytes = unsafe { std::slice::from_raw_parts_mut(allocation.bytes.as_ptr().add(offset), length) };
        Ok(Span { bytes, written: &mut allocation.written[offset..offset + length] })
    }

    fn out_of_bounds(&self, address: u64, length: usize) -> Violation {
        match self.allocations.iter().find(|near| address.abs_diff(near.address) <= 2 * near.length as u64 + 4096) {
            Some(near) => {
                let offset = address.wrapping_sub(near.address) as i64;
                format!("out of bounds: {length} bytes at offset {offset} of an allocation of {}", near.length)
            }
            None => format!("out of bounds: {length} bytes at {address:#x}, which is freed or was never allocated"),
        }
    }
}
