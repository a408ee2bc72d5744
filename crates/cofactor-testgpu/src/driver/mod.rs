//! The state of the simulated driver: contexts, and the resources that belong to them.

mod code;
mod image;
mod pretence;
mod stream;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::sync::Arc;

pub use code::{Code, Failure, Outcome};
pub use image::Image;
pub use pretence::Pretence;
pub use stream::Work;
use stream::{Event, Stream};

use crate::Violation;
use crate::memory::{Location, Memory};
use crate::ptx::{Kernel, Launch, Module};

pub const MAX_THREADS: u32 = 1024;
pub const MAX_SHARED_BYTES: usize = 48 << 10;
pub const MULTIPROCESSORS: u32 = 2;
pub const RESIDENT_THREADS: u32 = 1024;

/// Names a context, stream, event, module or function, or is the address of an allocation. None is used twice.
pub type Handle = u64;

thread_local! {
    /// The current context is the last. Never dropped, as other destructors of the thread may still call the driver.
    static CONTEXT_STACK: ManuallyDrop<RefCell<Vec<Handle>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// A device's primary context. Its handle also names its default stream.
struct Context {
    handle: Handle,
    references: usize,
    /// After a fault on the device, everything in the context fails with this.
    dead: Option<Code>,
}

enum Resource {
    Stream,
    Event(Event),
    Module(Module),
    Function { module: Handle, kernel: Arc<Kernel> },
    Allocation(Location, usize),
}

pub struct Driver {
    pub pretence: Pretence,
    pub initialized: bool,
    /// By visible ordinal, as every `device` here is.
    contexts: BTreeMap<usize, Context>,
    /// What the program holds, and on which device.
    resources: BTreeMap<Handle, (usize, Resource)>,
    /// A stream's work outlives its handle.
    streams: BTreeMap<Handle, Stream>,
    memory: Memory,
    last_handle: Handle,
    launches: u64,
    log: Option<File>,
}

/// Appends to the file that a variable names. Each line is one write, so processes can share the file.
pub fn appending(variable: &str) -> Result<Option<File>, Violation> {
    let open = |path| File::options().create(true).append(true).open(path);
    std::env::var_os(variable).map(open).transpose().map_err(|error| format!("{variable}: {error}"))
}

impl Driver {
    pub fn from_environment() -> Result<Self, Violation> {
        Ok(Self {
            pretence: Pretence::from_environment()?,
            initialized: false,
            contexts: BTreeMap::new(),
            resources: BTreeMap::new(),
            streams: BTreeMap::new(),
            memory: Memory::default(),
            last_handle: 100,
            launches: 0,
            log: appending("COFACTOR_SIM_LOG")?,
        })
    }

    fn log(&self, event: &str, device: usize, details: std::fmt::Arguments) -> Result<(), Violation> {
        let Some(mut file) = self.log.as_ref() else { return Ok(()) };
        let line = format!("{event} device={} {details}\n", self.pretence.visible[device]);
        file.write_all(line.as_bytes()).map_err(|error| format!("COFACTOR_SIM_LOG: {error}"))
    }

    fn new_handle(&mut self) -> Handle {
        self.last_handle += 1;
        self.last_handle
    }

    fn register(&mut self, device: usize, resource: Resource) -> Handle {
        let handle = self.new_handle();
        self.resources.insert(handle, (device, resource));
        handle
    }

    pub fn device(&self, ordinal: i32) -> Outcome<usize> {
        Ok(usize::try_from(ordinal).ok().filter(|n| *n < self.pretence.visible.len()).ok_or(Code::InvalidDevice)?)
    }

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

    pub fn current_context(&self) -> Handle {
        CONTEXT_STACK.with(|stack| stack.borrow().last().copied().unwrap_or(0))
    }

    pub fn push_context(&self, handle: Handle) -> Outcome {
        CONTEXT_STACK.with(|stack| stack.borrow_mut().push(handle));
        self.bound_device().map(drop)
    }

    pub fn pop_context(&self) -> Option<Handle> {
        CONTEXT_STACK.with(|stack| stack.borrow_mut().pop())
    }

    fn bound_device(&self) -> Outcome<usize> {
        let found = self.contexts.iter().find(|(_, context)| context.handle == self.current_context());
        Ok(*found.ok_or("no living context is current on this thread")?.0)
    }

    fn alive(&self, device: usize) -> Outcome<usize> {
        self.contexts[&device].dead.map_or(Ok(device), |code| Err(code.into()))
    }

    /// The device of this thread's context.
    pub fn current_device(&self) -> Outcome<usize> {
        self.alive(self.bound_device()?)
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
