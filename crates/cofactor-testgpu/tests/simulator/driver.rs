use cudarc::driver::sys::CUresult::*;
use cudarc::driver::{CudaContext, DevicePtr, result};

use crate::harness::{launch, load, passes, ptx, stream_on, violates};

const INCREMENT: &str = "ld.global.b64 %rd1, [%slot]; add.s64 %rd1, %rd1, 1; st.global.b64 [%slot], %rd1;";

#[test]
fn pinned_copies_happen_only_when_waited_for() {
    passes(&[], || {
        let stream = stream_on(0);
        let buffer = stream.alloc_zeros::<u64>(1).unwrap();
        let (address, raw) = (buffer.device_ptr(&stream).0, stream.cu_stream());
        // SAFETY: the simulator touches pinned memory only during a call, so these races are none here.
        unsafe {
            let pinned = result::malloc_host(8, 0).unwrap().cast::<u64>();
            pinned.write(10);
            result::memcpy_htod_async(address, std::slice::from_raw_parts(pinned, 1), raw).unwrap();
            launch(&stream, &ptx("", INCREMENT), 1, address);
            result::memcpy_dtoh_async(std::slice::from_raw_parts_mut(pinned, 1), address, raw).unwrap();
            assert_eq!(pinned.replace(20), 10, "the result came without waiting");
            stream.synchronize().unwrap();
            assert_eq!(pinned.read(), 21, "the upload did not wait");
            result::free_host(pinned.cast()).unwrap();
        }
    });
}

#[test]
fn streams_are_ordered_only_by_events() {
    passes(&[], || {
        let (producer, consumer) = (stream_on(0), stream_on(0));
        let buffer = consumer.alloc_zeros::<u64>(1).unwrap();
        consumer.synchronize().unwrap();
        launch(&producer, &ptx("", INCREMENT), 1, buffer.device_ptr(&consumer).0);
        let first = producer.record_event(None).unwrap();
        launch(&producer, &ptx("", INCREMENT), 1, buffer.device_ptr(&consumer).0);
        assert!(!first.is_complete());
        assert_eq!(consumer.clone_dtoh(&buffer).unwrap(), [0]);
        consumer.wait(&first).unwrap();
        assert_eq!(consumer.clone_dtoh(&buffer).unwrap(), [1]);
        consumer.context().synchronize().unwrap();
        assert_eq!(consumer.clone_dtoh(&buffer).unwrap(), [2]);
    });
}

#[test]
fn leaks_are_violations() {
    violates("24 bytes of Device memory", || std::mem::forget(stream_on(0).alloc_zeros::<u64>(3)));
    violates("a stream", || std::mem::forget(stream_on(0)));
    violates("the context", || std::mem::forget(CudaContext::new(0)));
    violates("a module", || {
        let _stream = stream_on(0);
        load(ptx("", "")).unwrap();
    });
}

#[test]
fn memory_belongs_to_a_device_and_a_lifetime() {
    let increment_on = |device, free_first: bool| {
        let owner = stream_on(0);
        let buffer = owner.alloc_zeros::<u64>(1).unwrap();
        let address = buffer.device_ptr(&owner).0;
        let _kept = (!free_first).then_some(buffer);
        owner.synchronize().unwrap();
        let user = stream_on(device);
        launch(&user, &ptx("", INCREMENT), 1, address);
        user.synchronize().unwrap();
    };
    passes(&[], || increment_on(0, false));
    violates("freed", || increment_on(0, true));
    violates("device 1 touches memory of device 0", || increment_on(1, false));
}

#[test]
fn a_context_is_current_on_one_thread() {
    violates("no living context", || {
        let _stream = stream_on(0);
        std::thread::spawn(result::mem_get_info).join().unwrap().unwrap();
    });
}

#[test]
fn it_pretends_to_have_other_devices() {
    passes(&[("COFACTOR_SIM_DEVICES", "0")], || assert_eq!(result::init().unwrap_err().0, CUDA_ERROR_NO_DEVICE));
    passes(&[("COFACTOR_SIM_DEVICES", "2"), ("CUDA_VISIBLE_DEVICES", "1,7,0")], || {
        assert_eq!(CudaContext::device_count(), Ok(1));
        assert_eq!(CudaContext::new(0).unwrap().name().unwrap(), "Simulated GPU 1");
    });
    passes(&[("COFACTOR_SIM_MEMORY", "1K")], || {
        let stream = stream_on(0);
        let held = stream.alloc_zeros::<u8>(1000).unwrap();
        assert_eq!(stream.alloc_zeros::<u8>(25).unwrap_err().0, CUDA_ERROR_OUT_OF_MEMORY);
        drop(held);
        stream.alloc_zeros::<u8>(1024).unwrap();
    });
}

#[test]
fn it_refuses_images_as_a_driver_would() {
    let refusal = |image: Vec<u8>| {
        let _stream = stream_on(0);
        load(image).unwrap_err().0
    };
    let text = || ptx("", "").into_bytes();
    passes(&[("COFACTOR_SIM_DRIVER", "12.3")], || assert_eq!(refusal(text()), CUDA_ERROR_UNSUPPORTED_PTX_VERSION));
    passes(&[("COFACTOR_SIM_ARCH", "70")], || assert_eq!(refusal(text()), CUDA_ERROR_INVALID_PTX));
    passes(&[], || assert_eq!(refusal(text()[..150].into()), CUDA_ERROR_INVALID_PTX));
    passes(&[], || assert_eq!(refusal([&b"\x7FELF"[..], &[0; 60]].concat()), CUDA_ERROR_NO_BINARY_FOR_GPU));
}

#[test]
fn a_failed_launch_shows_at_the_next_wait_and_stays() {
    passes(&[("COFACTOR_SIM_FAIL_LAUNCH", "2")], || {
        let stream = stream_on(0);
        launch(&stream, &ptx("", ""), 1, 0);
        stream.synchronize().unwrap();
        launch(&stream, &ptx("", ""), 1, 0);
        assert_eq!(stream.synchronize().unwrap_err().0, CUDA_ERROR_LAUNCH_FAILED);
        assert_eq!(result::mem_get_info().unwrap_err().0, CUDA_ERROR_LAUNCH_FAILED);
    });
    passes(&[("COFACTOR_SIM_FAIL_CALL", "cuMemGetInfo:2")], || {
        let _stream = stream_on(0);
        assert_eq!([(); 3].map(|()| result::mem_get_info().is_ok()), [true, false, true]);
    });
}
