//! Cofactor's entry in `scripts/scoreboard`, through the public API.
//!
//! A contest's work is `FORM:exact`, `FORM:fast` or `FORM:stream`. `costs THREADS CACHE_BYTES MEMORY_BYTES [FORM...]`
//! times the forms alone, and prints a line of JSON for each form and type.

#[path = "support/contest.rs"]
mod contest;
#[path = "support/stream.rs"]
mod stream;

use std::hint::black_box;
use std::time::Duration;

use cofactor::{Device, Engine, Float, Form, Precision, Rows, Status};
use contest::{Entry, Outcome, aligned, quickest};
use stream::stream;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments[..] {
        [] => {
            eprintln!("nothing timed: scripts/scoreboard runs this program");
            Ok(())
        }
        [command] if command == "level" => {
            println!("{}", cofactor_cpu::Level::current());
            Ok(())
        }
        [command, threads, cache, memory, names @ ..] if command == "costs" => {
            let named: Vec<_> = names.iter().map(|name| form_named(name)).collect::<Outcome<_>>()?;
            let forms = if named.is_empty() { Form::ALL } else { &named };
            let (threads, cache, memory) = (threads.parse()?, cache.parse()?, memory.parse()?);
            costs(forms, threads, cache, memory, |x| x as f32)?;
            costs(forms, threads, cache, memory, |x| x)
        }
        _ => {
            let entry = Entry::parse(&arguments)?;
            if entry.is_f32 { compete::<f32>(&entry) } else { compete::<f64>(&entry) }
        }
    }
}

fn form_named(name: &str) -> Outcome<Form> {
    Ok(Form::ALL.iter().copied().find(|form| form.name() == name).ok_or(format!("no form is named {name}"))?)
}

/// One way to go through a batch.
struct Method {
    engine: Engine,
    streams: bool,
}

impl Method {
    fn new(name: &str, threads: usize) -> Outcome<Self> {
        let precision = match name {
            "exact" | "stream" => Precision::Exact,
            "fast" => Precision::Fast,
            _ => return Err(format!("expected exact, fast or stream, found {name}").into()),
        };
        let engine = Engine::builder().device(Device::Cpu).threads(threads).precision(precision).build()?;
        Ok(Self { engine, streams: name == "stream" })
    }

    fn pass<T: Float>(&self, form: Form, input: &[T], values: &mut [T], statuses: &mut Statuses) {
        let count = input.len() / form.inputs();
        let values = &mut values[..count * form.outputs()];
        if self.streams {
            statuses.bytes.resize(count.max(statuses.bytes.len()), 0);
            stream(form, input, values, &mut statuses.bytes[..count]);
        } else {
            statuses.typed.resize(count.max(statuses.typed.len()), Status::Ok);
            let rows = Rows::packed(form, input).expect("whole rows");
            self.engine.run_into(rows, values, &mut statuses.typed[..count]).expect("buffers of the right length");
        }
        black_box((values, statuses));
    }
}

/// Grows in the first pass, which is never the quickest.
#[derive(Default)]
struct Statuses {
    typed: Vec<Status>,
    bytes: Vec<u8>,
}

fn compete<T: Float>(entry: &Entry) -> Outcome {
    let (form, method) = entry.work.split_once(':').ok_or("expected FORM:METHOD")?;
    let (form, method) = (form_named(form)?, Method::new(method, entry.threads)?);
    let mut statuses = Statuses::default();
    let pass = |input: &[T], values: &mut [T]| method.pass(form, input, values, &mut statuses);
    method.engine.install(|| entry.compete(form.inputs(), form.outputs(), pass))
}

fn costs<T: Float>(forms: &[Form], threads: usize, cache: usize, memory: usize, narrow: fn(f64) -> T) -> Outcome {
    const ROUNDS: usize = 3;
    const BUDGET: Duration = Duration::from_millis(3);
    let (cache, memory) = (cache / size_of::<T>(), memory / size_of::<T>());
    let mut generator = fastrand::Rng::with_seed(1);
    let [mut random, mut grid, mut values] = [Vec::new(), Vec::new(), Vec::new()];
    let (random, grid) = (aligned(&mut random, memory), aligned(&mut grid, cache));
    let values = aligned(&mut values, memory);
    random.fill_with(|| narrow(generator.f64() * 2.0 - 1.0));
    grid.fill_with(|| narrow(f64::from(generator.i32(0..4)) / 10.0));
    let mut statuses = Statuses::default();

    let cases: [(&str, Method, &[T]); 6] = [
        ("exact_in_cache", Method::new("exact", 1)?, &random[..cache]),
        ("grid_in_cache", Method::new("exact", 1)?, grid),
        ("fast_in_cache", Method::new("fast", 1)?, &random[..cache]),
        ("exact", Method::new("exact", threads)?, random),
        ("fast", Method::new("fast", threads)?, random),
        ("stream", Method::new("stream", threads)?, random),
    ];
    for &form in forms {
        let mut best = [f64::INFINITY; 6];
        for _ in 0..ROUNDS {
            for ((_, method, numbers), best) in cases.iter().zip(&mut best) {
                let count = numbers.len() / form.inputs().max(form.outputs());
                let pass = || method.pass(form, &numbers[..count * form.inputs()], values, &mut statuses);
                *best = best.min(method.engine.install(|| quickest(BUDGET, pass)) / count as f64);
            }
        }
        let times: Vec<_> = cases.iter().zip(best).map(|(case, best)| format!(r#""{}": {best:e}"#, case.0)).collect();
        let dtype = std::any::type_name::<T>();
        println!(r#"{{"form": "{}", "dtype": "{dtype}", "seconds": {{{}}}}}"#, form.name(), times.join(", "));
    }
    Ok(())
}
