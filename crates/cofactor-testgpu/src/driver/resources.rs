//! Contexts, memory, modules and launches: how they are made and given back.

use std::sync::Arc;

use super::code::{Code, Failure, Outcome};
use super::image::Image;
use super::limits::{MAX_SHARED_BYTES, MAX_THREADS};
use super::state::{Context, Driver, Resource};
use super::work::{Handle, Stream, Work};
use crate::memory::Location;
use crate::ptx::{Kernel, Launch, Module};
use crate::violation::Violation;

impl Driver {
    pub fn retain_context(&mut self, device: usize) -> Handle {
        if !self.contexts.contains_key(&device) {
            let handle = self.new_handle();
            self.streams.insert(handle, Stream::new(device));
            self.contexts.insert(device, Context { handle, references: 0, dead: None });
        }
        let context = self.contexts.get_mut(&device).expect("it exists by now");
        context.references += 1;
        context.handle
    }

    pub fn release_context(&mut self, device: usize) -> Outcome {
        let context = self.contexts.get_mut(&device).ok_or("the context is not retained")?;
        context.references -= 1;
        if context.references == 0 {
            self.finish(device)?;
            self.streams.retain(|_, stream| stream.device != device);
            self.contexts.remove(&device);
        }
        Ok(())
    }

    /// Runs what nobody waited for, as a card would have, and looks for leaks.
    fn finish(&mut self, device: usize) -> Result<(), Violation> {
        self.drain_device(device)?;
        let held = self.resources.values().filter(|(owner, _)| *owner == device);
        let leaks: Vec<String> = held
            .filter_map(|(_, resource)| match resource {
                Resource::Stream => Some("a stream".into()),
                Resource::Event(_) => Some("an event".into()),
                Resource::Module(_) => Some("a module".into()),
                Resource::Function { .. } => None,
                Resource::Allocation(location, length) => Some(format!("{length} bytes of {location:?} memory")),
            })
            .collect();
        if leaks.is_empty() { Ok(()) } else { Err(format!("leaked on device {device}: {}", leaks.join(", "))) }
    }

    pub fn at_exit(&mut self) -> Result<(), Violation> {
        let Some(&device) = self.contexts.keys().next() else { return Ok(()) };
        self.finish(device)?;
        Err(format!("leaked on device {device}: the context"))
    }

    /// Of this device, or of all devices for pinned memory.
    pub fn bytes_free(&self, device: usize, location: Location) -> usize {
        let used = self.resources.values().map(|(owner, resource)| match *resource {
            Resource::Allocation(Location::Device, _) if *owner != device => 0,
            Resource::Allocation(place, length) if place == location => length,
            _ => 0,
        });
        let total = if location == Location::Device { self.pretence.memory } else { self.pretence.pinned_memory };
        total - used.sum::<usize>()
    }

    /// With a stream, the memory may be used only by work that is ordered after this point in it.
    pub fn allocate(&mut self, location: Location, length: usize, stream: Option<Handle>) -> Outcome<u64> {
        let device = self.current_device()?;
        if length == 0 {
            return if stream.is_some() { Ok(0) } else { Err(Code::InvalidValue.into()) };
        }
        if length > self.bytes_free(device, location) {
            return Err(Code::OutOfMemory.into());
        }
        let allocation = self.memory.allocate(device, location, length).ok_or(Code::OutOfMemory)?;
        allocation.ready = stream.is_none();
        let address = allocation.address;
        self.resources.insert(address, (device, Resource::Allocation(location, length)));
        if let Some(stream) = stream {
            self.submit(stream, Work::Allocate(address))?;
        }
        Ok(address)
    }

    /// Does not wait for work that uses the memory: the manual does not promise that.
    pub fn free(&mut self, location: Location, address: u64, stream: Option<Handle>) -> Outcome {
        let device = match self.resources.remove(&address) {
            Some((device, Resource::Allocation(place, _))) if place == location => device,
            _ if address == 0 => return Ok(()),
            _ => return Err(format!("{address:#x} is not the start of allocated {location:?} memory").into()),
        };
        match stream {
            Some(stream) => _ = self.enqueue(self.stream(stream)?, Work::Free(address)),
            None => self.memory.free(address),
        }
        self.alive(device).map(drop)
    }

    pub fn load_module(&mut self, image: &Image) -> Outcome<Handle> {
        let device = self.current_device()?;
        let module = self.compile(image);
        let code = if let Err(Failure::Code(code)) = module { code } else { Code::Success };
        self.log("load", device, format_args!("image={} result={}", image.kind(), code as u32))?;
        Ok(self.register(device, Resource::Module(module?)))
    }

    fn compile(&self, image: &Image) -> Outcome<Module> {
        let module = Module::parse(image.ptx()?).ok_or(Code::InvalidPtx)?;
        match () {
            () if module.version > self.pretence.newest_ptx() => Err(Code::UnsupportedPtxVersion.into()),
            () if module.target > self.pretence.architecture => Err(Code::InvalidPtx.into()),
            () => Ok(module),
        }
    }

    pub fn unload_module(&mut self, handle: Handle) -> Outcome {
        let Some((device, Resource::Module(_))) = self.resources.remove(&handle) else {
            return Err("no such module".into());
        };
        self.resources.retain(|_, (_, held)| !matches!(held, Resource::Function { module, .. } if *module == handle));
        self.alive(device).map(drop)
    }

    pub fn function(&mut self, handle: Handle, name: &str) -> Outcome<Handle> {
        let Some((device, Resource::Module(module))) = self.resources.get(&handle) else {
            return Err("no such module".into());
        };
        if !module.has_kernel(name) {
            return Err(Code::NotFound.into());
        }
        let kernel = Arc::new(Kernel::decode(module, name)?);
        Ok(self.register(self.alive(*device)?, Resource::Function { module: handle, kernel }))
    }

    pub fn kernel(&self, function: Handle) -> Outcome<Arc<Kernel>> {
        match self.resources.get(&function) {
            Some((device, Resource::Function { kernel, .. })) if *device == self.current_device()? => {
                Ok(kernel.clone())
            }
            _ => Err("no such function in the current context".into()),
        }
    }

    pub fn launch(&mut self, stream: Handle, launch: Launch) -> Outcome {
        let Launch { blocks, threads, ref kernel, dynamic_shared_bytes, .. } = launch;
        if !(1..=i32::MAX as u32).contains(&blocks)
            || !(1..=kernel.max_threads.unwrap_or(MAX_THREADS).min(MAX_THREADS)).contains(&threads)
            || kernel.shared_bytes + dynamic_shared_bytes > MAX_SHARED_BYTES
        {
            let shape = format!("{blocks} blocks of {threads} threads and {dynamic_shared_bytes} more shared bytes");
            return Err(format!("kernel {} cannot be launched with {shape}", kernel.name).into());
        }
        self.launches += 1;
        let fails = self.pretence.failing_launch == Some(self.launches);
        self.submit(stream, if fails { Work::Die } else { Work::Launch(launch) })
    }
}
