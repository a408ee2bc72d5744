//! Cross products, determinants and planes on data far larger than the cache, each beside a loop that only streams
//! the same bytes on the same threads. Run `cargo bench --bench rows`.

#[path = "support/stream.rs"]
mod stream;

use std::time::Duration;

use cofactor::{Device, Engine, Float, Form, Operation, Precision, Rows, Status};
use cofactor_testkit::rows::Family;
use criterion::{Criterion, SamplingMode, Throughput};

const INPUT_BYTES: usize = 512 << 20;
/// The input repeats this many rows: too many for a branch predictor to learn.
const DISTINCT_ROWS: usize = 1 << 16;

fn beside_streaming<T: Float>(criterion: &mut Criterion, form: Form) {
    let repeats = INPUT_BYTES / (DISTINCT_ROWS * form.inputs() * size_of::<T>());
    let count = repeats * DISTINCT_ROWS;
    let (mut values, mut statuses) = (vec![T::default(); count * form.outputs()], vec![Status::Ok; count]);
    let mut group = criterion.benchmark_group(format!("{form}/{}", T::NAME));
    group.throughput(Throughput::Bytes((count * ((form.inputs() + form.outputs()) * size_of::<T>() + 1)) as u64));
    group.sampling_mode(SamplingMode::Flat);

    let contests = [
        ("stream", None, Family::Random),
        ("exact", Some(Precision::Exact), Family::Random),
        ("fast", Some(Precision::Fast), Family::Random),
        ("exact-far", Some(Precision::Exact), Family::ThousandAway),
    ];
    for (name, precision, family) in contests {
        // Made on first use, so that a filter on the command line saves the time too.
        let input = std::cell::LazyCell::new(|| family.rows::<T>(form, DISTINCT_ROWS, 1).repeat(repeats));
        let Some(precision) = precision else {
            let mut codes = vec![0; count];
            group.bench_function(name, |bencher| {
                let input: &[T] = &input;
                bencher.iter(|| stream::stream(form, input, &mut values, &mut codes));
            });
            continue;
        };
        let engine = Engine::builder().device(Device::Cpu).precision(precision).build().unwrap();
        let mut exact_rows = None;
        group.bench_function(name, |bencher| {
            let rows = Rows::packed(form, &input).unwrap();
            bencher.iter(|| exact_rows = Some(engine.run_into(rows, &mut values, &mut statuses).unwrap().exact_rows));
        });
        if let Some(exact_rows) = exact_rows {
            println!("{:24}{:.4}% of the rows took the exact path", "", 100.0 * exact_rows as f64 / count as f64);
        }
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for &form in [Operation::Cross, Operation::Det, Operation::PlaneFromPoints].iter().flat_map(|op| op.forms()) {
        beside_streaming::<f32>(&mut criterion, form);
        beside_streaming::<f64>(&mut criterion, form);
    }
    criterion.final_summary();
}
