//! Finding the driver and its cards, and owning a card's context.
//!
//! This and [`super::resources`] use cudarc's thin `result` layer. Its safe layer adds an event to every buffer and
//! offers only write-combined pinned memory, which is slow to read results from.

use std::ffi::{CStr, c_char, c_int};
use std::sync::Arc;

use cudarc::driver::sys::{self, CUdevice_attribute, CUresult};
use cudarc::driver::{DriverError, result};

use super::error::{CudaError, Version};

/// Every function of the driver that this crate calls. cudarc panics on a missing one, so they are looked up first.
const ENTRY_POINTS: [&str; 27] = [
    "cuCtxPopCurrent_v2",
    "cuCtxPushCurrent_v2",
    "cuDeviceGet",
    "cuDeviceGetAttribute",
    "cuDeviceGetCount",
    "cuDeviceGetName",
    "cuDevicePrimaryCtxRelease_v2",
    "cuDevicePrimaryCtxRetain",
    "cuDeviceTotalMem_v2",
    "cuDriverGetVersion",
    "cuGetErrorName",
    "cuGetErrorString",
    "cuInit",
    "cuLaunchKernel",
    "cuMemAlloc_v2",
    "cuMemFreeHost",
    "cuMemFree_v2",
    "cuMemGetInfo_v2",
    "cuMemHostAlloc",
    "cuMemcpyDtoHAsync_v2",
    "cuMemcpyHtoDAsync_v2",
    "cuModuleGetFunction",
    "cuModuleLoadData",
    "cuModuleUnload",
    "cuStreamCreate",
    "cuStreamDestroy_v2",
    "cuStreamSynchronize",
];

/// Names the call that failed, and asks the driver what its code means.
pub(super) fn failed(call: &'static str) -> impl FnOnce(DriverError) -> CudaError {
    move |error| {
        let text = |words: Result<&CStr, DriverError>| words.ok().map(|words| words.to_string_lossy().into_owned());
        let description = match (text(error.error_name()), text(error.error_string())) {
            (Some(name), Some(meaning)) => format!("{name}: {meaning}"),
            _ => "an error that the driver cannot name".to_owned(),
        };
        CudaError::Driver { call, code: error.0 as u32, description }
    }
}

/// Proof that the driver is loaded, complete, recent enough and initialised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Driver {
    /// The newest CUDA version that it serves.
    pub version: Version,
}

impl Driver {
    pub fn load() -> Result<Self, CudaError> {
        // SAFETY: loading the driver runs its initialisers, which any CUDA program trusts.
        let library = unsafe { sys::is_culib_present().then(|| sys::culib()) }.ok_or(CudaError::NoDriver)?;
        // SAFETY: the symbol is only looked up, never called through this type.
        let is_missing = |name: &&str| unsafe { library.get::<unsafe extern "C" fn()>(*name) }.is_err();
        if let Some(name) = ENTRY_POINTS.into_iter().find(is_missing) {
            return Err(CudaError::OldDriver { found: format!("it lacks {name}") });
        }
        result::init().map_err(|error| match error.0 {
            CUresult::CUDA_ERROR_NO_DEVICE => CudaError::NoDevice,
            _ => failed("cuInit")(error),
        })?;
        let mut number = 0;
        // SAFETY: the driver writes one int.
        unsafe { sys::cuDriverGetVersion(&mut number) }.result().map_err(failed("cuDriverGetVersion"))?;
        let version = Version { major: number as u32 / 1000, minor: number as u32 % 1000 / 10 };
        if version.major < 12 {
            return Err(CudaError::OldDriver { found: format!("it serves CUDA {version}") });
        }
        Ok(Self { version })
    }

    /// How many cards are visible: at least one.
    pub fn card_count(self) -> Result<usize, CudaError> {
        match result::device::get_count().map_err(failed("cuDeviceGetCount"))? {
            ..=0 => Err(CudaError::NoDevice),
            count => Ok(count as usize),
        }
    }

    pub fn card(self, ordinal: usize) -> Result<Card, CudaError> {
        let count = self.card_count()?;
        if ordinal >= count {
            return Err(CudaError::NoSuchDevice { ordinal, count });
        }
        let handle = result::device::get(ordinal as c_int).map_err(failed("cuDeviceGet"))?;
        let attribute = |which| {
            // SAFETY: the handle came from cuDeviceGet.
            let value = unsafe { result::device::get_attribute(handle, which) };
            value.map(|value| value as u32).map_err(failed("cuDeviceGetAttribute"))
        };
        let mut name = [0u8; 256];
        // SAFETY: the driver writes at most the length given, which spares the last zero.
        unsafe { sys::cuDeviceGetName(name.as_mut_ptr().cast::<c_char>(), name.len() as c_int - 1, handle) }
            .result()
            .map_err(failed("cuDeviceGetName"))?;
        Ok(Card {
            handle,
            ordinal,
            name: CStr::from_bytes_until_nul(&name).unwrap_or_default().to_string_lossy().into_owned(),
            architecture: 10 * attribute(CUdevice_attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?
                + attribute(CUdevice_attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?,
            multiprocessors: attribute(CUdevice_attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?,
            // SAFETY: the handle came from cuDeviceGet.
            memory: unsafe { result::device::total_mem(handle) }.map_err(failed("cuDeviceTotalMem"))?,
            driver: self.version,
        })
    }
}

/// A visible card.
#[derive(Clone, Debug)]
pub(crate) struct Card {
    handle: sys::CUdevice,
    pub ordinal: usize,
    pub name: String,
    /// The compute capability, as in `sm_80`.
    pub architecture: u32,
    pub multiprocessors: u32,
    pub memory: usize,
    pub driver: Version,
}

/// A card's primary context, the one that the CUDA runtime and other libraries in the process share.
#[derive(Debug)]
pub(super) struct Context {
    handle: sys::CUcontext,
    pub card: Card,
}

// SAFETY: the driver lets any number of threads use a context at once.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub fn retain(card: Card) -> Result<Arc<Self>, CudaError> {
        // SAFETY: the handle came from cuDeviceGet.
        let handle = unsafe { result::primary_ctx::retain(card.handle) }.map_err(failed("cuDevicePrimaryCtxRetain"))?;
        Ok(Arc::new(Self { handle, card }))
    }

    /// Makes a driver call in this context, and leaves the thread's own context as it was.
    pub fn call<R>(&self, name: &'static str, call: impl FnOnce() -> Result<R, DriverError>) -> Result<R, CudaError> {
        // SAFETY: the context is retained for as long as `self` lives.
        unsafe { sys::cuCtxPushCurrent_v2(self.handle) }.result().map_err(failed("cuCtxPushCurrent"))?;
        let outcome = call();
        let mut popped = std::ptr::null_mut();
        // SAFETY: this pops what was pushed above, and writes one handle. It fails only if the context is lost,
        // which the next call reports.
        let _ = unsafe { sys::cuCtxPopCurrent_v2(&mut popped) };
        outcome.map_err(failed(name))
    }

    pub fn free_memory(&self) -> Result<usize, CudaError> {
        self.call("cuMemGetInfo", result::mem_get_info).map(|(free, _total)| free)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: this balances `retain`, and every resource of the context holds an `Arc` of it.
        let _ = unsafe { result::primary_ctx::release(self.card.handle) };
    }
}
