//! Runs a test's body in a process of its own, on the simulated driver, through cudarc.

use std::env;
use std::process::{Command, Output};
use std::sync::Arc;

use cudarc::driver::{CudaContext, CudaStream, DriverError, result, sys};

const CASE: &str = "COFACTOR_SIM_TEST_CASE";

/// Tells the cases of one test apart: the child runs the whole test again, but only the body that is named.
fn isolated(case: &str, variables: &[(&str, &str)], body: impl FnOnce()) -> Option<Output> {
    if let Ok(wanted) = env::var(CASE) {
        if wanted == case {
            body();
            println!("the body ran");
        }
        return None;
    }
    let program = env::current_exe().unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(program.with_file_name("libcofactor_testgpu.so"), folder.path().join("libcuda.so"))
        .unwrap();
    let mut child = Command::new(program);
    child.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]);
    child.env_clear().env("LD_LIBRARY_PATH", folder.path()).env(CASE, case).envs(variables.iter().copied());
    Some(child.output().unwrap())
}

#[track_caller]
pub fn passes(variables: &[(&str, &str)], body: impl FnOnce()) {
    let case = std::panic::Location::caller().to_string();
    let Some(output) = isolated(&case, variables, body) else { return };
    let ran = String::from_utf8_lossy(&output.stdout).contains("the body ran");
    assert!(output.status.success() && ran, "{}", String::from_utf8_lossy(&output.stderr));
}

#[track_caller]
pub fn violates(expected: &str, body: impl FnOnce()) {
    let case = std::panic::Location::caller().to_string();
    let Some(output) = isolated(&case, &[("COFACTOR_SIM_DEVICES", "2")], body) else { return };
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(70) && message.contains(expected), "{}: {message}", output.status);
}

/// A stream for which cudarc adds no synchronisation of its own.
pub fn stream_on(device: usize) -> Arc<CudaStream> {
    let context = CudaContext::new(device).unwrap();
    // SAFETY: the tests synchronise, or mean not to.
    unsafe { context.disable_event_tracking() };
    context.new_stream().unwrap()
}

/// A kernel named `k`, with a buffer in `%data`, its own word of that in `%slot`, and its thread in `%t`.
pub fn ptx(functions: &str, body: &str) -> String {
    format!(
        ".version 8.4 .target sm_75 .address_size 64
        {functions}
        .visible .entry k(.param .u64 buffer) {{
            .reg .pred %p<4>; .reg .b32 %r<8>, %t; .reg .b64 %rd<8>, %data, %slot;
            ld.param.u64 %data, [buffer]; mov.u32 %t, %tid.x; mad.wide.u32 %slot, %t, 8, %data;
            {body}
            ret;
        }}"
    )
}

pub fn load(image: impl Into<Vec<u8>>) -> Result<sys::CUmodule, DriverError> {
    let mut image = image.into();
    image.push(0);
    // SAFETY: the image ends in a zero.
    unsafe { result::module::load_data(image.as_ptr().cast()) }
}

/// Queues one block of the kernel `k`.
pub fn launch(stream: &CudaStream, ptx: &str, threads: u32, mut buffer: u64) {
    let module = load(ptx).unwrap();
    // SAFETY: the kernel takes one pointer, and the simulator checks the rest.
    unsafe {
        let function = result::module::get_function(module, c"k".into()).unwrap();
        let mut arguments = [(&raw mut buffer).cast()];
        result::launch_kernel(function, (1, 1, 1), (threads, 1, 1), 0, stream.cu_stream(), &mut arguments).unwrap();
        result::module::unload(module).unwrap();
    }
}
