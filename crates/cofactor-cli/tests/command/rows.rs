//! Tables in, answers out.

use cofactor::{Engine, Float, Form, Operation, Precision, Rows};
use cofactor_io::table::Element;

use crate::support::{Folder, assert_says, csv, exits, npy, numbers};

fn agrees_with_the_library<T: Float + Element>(form: Form, precision: Precision, rows: &[T]) {
    let folder = Folder::new();
    folder.write_npy("in.npy", &[form.inputs()], rows);
    let homogeneous = if form.homogeneous() { "--homogeneous" } else { "" };
    let fast = if precision == Precision::Fast { "--fast" } else { "" };
    folder.ok(&format!("{} in.npy -o out.npy --status status.npy --device cpu {homogeneous} {fast}", form.operation()));
    let engine = Engine::builder().device(cofactor::Device::Cpu).precision(precision).build().unwrap();
    let expected = engine.run(Rows::packed(form, rows).unwrap()).unwrap();
    let row_shape = if form.outputs() == 1 { vec![] } else { vec![form.outputs()] };
    assert!(folder.read("out.npy") == npy(&row_shape, &expected.values), "{form}");
    assert!(folder.read("status.npy") == npy::<u8>(&[], bytemuck::cast_slice(&expected.statuses)), "{form}");
}

#[test]
fn every_form_is_reached_in_both_types_and_precisions() {
    for &form in Form::ALL {
        let doubles = numbers(1, 40 * form.inputs());
        let singles: Vec<_> = doubles.iter().map(|&number| number as f32).collect();
        agrees_with_the_library(form, Precision::Exact, &doubles);
        agrees_with_the_library(form, Precision::Fast, &singles);
    }
}

#[test]
fn each_help_has_the_columns_and_an_example_that_runs_as_shown() {
    let folder = Folder::new();
    for operation in Operation::ALL {
        let help = folder.ok(&format!("{operation} --help")).out;
        assert_says(&help, &[&operation.forms()[0].output_columns().join(",")]);
        let mut example = help.split_once("  $ ").unwrap().1.lines().map(str::trim);
        let printed = exits(0, &mut folder.shell(example.next().unwrap())).out;
        assert_eq!(printed.lines().collect::<Vec<_>>(), example.collect::<Vec<_>>());
        assert!(printed.ends_with(",ok\n"), "{operation}: {printed}");
    }
    assert_says(&folder.ok("completions bash").out, &["plane-from-points", "--shard"]);
}

#[test]
fn text_has_a_header_and_statuses_and_counts_go_to_standard_error() {
    let folder = Folder::new();
    folder.write("in.csv", "2,1,1,3,3,5\n1,1,1,1,1,2\n");
    let printed = folder.ok("solve in.csv --status status.csv");
    assert_eq!(printed.out, "x0,x1,status\n0.8,1.4,ok\nnan,nan,at-infinity\n");
    assert_eq!(folder.read("status.csv"), b"status\nok\nat-infinity\n");
    assert_says(&printed.err, &["2 rows", "1 ok, 1 at-infinity"]);
    assert_eq!(folder.ok("solve in.csv -o out.tsv --quiet").err, "");
    assert_eq!(folder.read("out.tsv"), printed.out.replace(',', "\t").as_bytes());
}

#[test]
fn the_bytes_do_not_depend_on_threads_formats_or_pipes() {
    let folder = Folder::new();
    let values = numbers(2, 6 * 30_000);
    folder.write_npy("in.npy", &[2, 3], &values);
    folder.write("in.csv", csv(&values, 6));
    folder.write(
        "expected.npy",
        npy(&[3], &Engine::cpu().run(Rows::packed(Form::Cross3, &values).unwrap()).unwrap().values),
    );
    for line in [
        "cofactor cross in.npy --threads 1 -o out.npy",
        "cofactor cross in.npy --threads 200 -o out.npy",
        "cofactor cross in.csv --threads 3 -o out.npy",
        "cat in.npy | cofactor cross - -o out.npy",
        "cat in.csv | cofactor cross - --format npy | cat > out.npy",
        "cofactor cross <(cut -d, -f1-3 in.csv) <(cut -d, -f4- in.csv) -o out.npy",
        "cofactor cross in.npy in.csv --columns 1-3 --columns 4- -o out.npy",
    ] {
        exits(0, &mut folder.shell(&format!("rm -f out.npy; {line}")));
        assert!(folder.read("out.npy") == folder.read("expected.npy"), "{line}");
    }
}

#[test]
fn a_file_of_one_row_serves_every_row() {
    let folder = Folder::new();
    folder.write_npy("p.npy", &[], &[0.0, 0.0, 8.0]);
    folder.write("q.csv", "4,8,0\n");
    folder.write_npy("t.npy", &[], &[0.0, 0.25, 1.0]);
    assert_eq!(folder.ok("lerp p.npy q.csv t.npy").out, "x,y,z,status\n0,0,8,ok\n1,2,6,ok\n4,8,0,ok\n");
    assert_eq!(folder.ok("cross p.npy q.csv").out, "c0,c1,c2,status\n-64,32,0,ok\n");

    let t: Vec<_> = (0..40_000).map(f64::from).collect();
    folder.write_npy("t.npy", &[], &t);
    folder.ok("lerp p.npy q.csv t.npy -o out.npy");
    let expected: Vec<_> = t.iter().flat_map(|t| [4.0 * t, 8.0 * t, 8.0 - 8.0 * t]).collect();
    assert!(folder.read("out.npy") == npy(&[3], &expected));
}

#[test]
fn a_file_may_hold_a_run_of_operands() {
    let folder = Folder::new();
    folder.write_npy("a.npy", &[2, 2], &[2.0, 0.0, 0.0, 4.0]);
    folder.write("b.csv", "2,4\n1,1\n");
    assert_eq!(folder.ok("solve a.npy b.csv").out, "x0,x1,status\n1,1,ok\n0.5,0.25,ok\n");
}

#[test]
fn only_all_f32_stays_f32_unless_converted() {
    let folder = Folder::new();
    folder.write_npy("single.npy", &[2], &[0.1_f32, 0.0]);
    folder.write_npy("double.npy", &[2], &[0.0, 1.0_f64]);
    folder.ok("det single.npy double.npy -o out.npy");
    assert_eq!(folder.read("out.npy"), npy(&[], &[f64::from(0.1_f32)]));
    folder.ok("det single.npy double.npy --dtype f32 -o out.npy");
    assert_eq!(folder.read("out.npy"), npy(&[], &[0.1_f32]));
    folder.ok("det single.npy single.npy --dtype f64 -o out.npy");
    assert_eq!(folder.read("out.npy"), npy(&[], &[0.0_f64]));
}

#[test]
fn an_empty_batch_gives_an_empty_result() {
    let folder = Folder::new();
    folder.write("empty.csv", "");
    folder.write("one.csv", "1,2,3\n");
    folder.write_npy::<f32>("empty.npy", &[3, 4], &[]);
    assert_eq!(folder.ok("det empty.csv").out, "det,status\n");
    assert_eq!(folder.ok("cross one.csv empty.csv").out, "c0,c1,c2,status\n");
    folder.ok("cross empty.npy -o out.npy --status status.npy");
    assert_eq!(folder.read("out.npy"), npy::<f32>(&[4], &[]));
    assert_eq!(folder.read("status.npy"), npy::<u8>(&[], &[]));
}

#[test]
fn bad_input_is_named_and_leaves_the_old_output() {
    let folder = Folder::new();
    folder.write("out.npy", "old");
    folder.write("five.csv", "1,2,3,4,5\n");
    folder.write("two.csv", "1,2,3\n".repeat(2));
    folder.write("long.csv", "1,2,3\n".repeat(30_000));
    folder.write("longer.csv", "1,2,3\n".repeat(30_001));
    folder.write("word.csv", "1,2,3,4\n".repeat(29_999) + &"1,2,x,4\n".repeat(30_000));
    folder.write_npy("three.npy", &[3], &[0.0; 9]);
    folder.write_npy("augmented.npy", &[3, 4], &[0.0; 12]);
    folder.write("cut.npy", &npy(&[4], &[0.0; 40])[..200]);
    let before = folder.list("");
    for (call, phrases) in [
        ("det five.csv", &["five.csv has 5 numbers", " 4 numbers", "25 numbers"][..]),
        ("det absent.csv", &["absent.csv", "No such file"]),
        ("det word.csv", &["word.csv, line 30000, column 3"]),
        ("det cut.npy", &["cut.npy", "cut off"]),
        ("cross two.csv three.npy", &["two.csv has 2 rows and three.npy has 3"]),
        ("cross two.csv long.csv", &["two.csv has 2 rows and long.csv has more"]),
        ("cross longer.csv long.csv", &["long.csv has 30,000 rows and longer.csv has more"]),
        ("solve augmented.npy", &["3×4 numbers", "a2 (3), b (3)"]),
        ("solve two.csv two.csv", &["two.csv has 3 numbers"]),
        ("plane-from-points augmented.npy", &["would fit with --homogeneous"]),
    ] {
        folder.fails(1, &format!("{call} -o out.npy --status status.npy --report report.json"), phrases);
        assert_eq!((folder.list(""), folder.read("out.npy")), (before.clone(), b"old".to_vec()), "{call}");
    }
}

#[test]
fn a_wrong_call_exits_with_2() {
    let folder = Folder::new();
    for (call, phrase) in [
        ("", "Usage"),
        ("det", "INPUT"),
        ("determinant a", "determinant"),
        ("det a --threads 0", "--threads"),
        ("det a --device tpu", "--device"),
        ("det a -o out.xlsx", "name it .npy"),
        ("det - -", "only one input"),
        ("det a b --columns 1 --columns 2 --columns 3", "--columns was given 3 times"),
        ("det --mesh a.stl", "--mesh"),
        ("euclidean a b", "more than euclidean has operands"),
        ("incircle a --homogeneous", "no homogeneous form"),
    ] {
        folder.fails(2, call, &[phrase]);
    }
}

#[test]
fn the_report_has_the_device_the_counts_and_the_times() {
    let folder = Folder::new();
    folder.write("in.csv", "1,2,3,4\n1,2,3,nan\n5,6,7,8\n");
    folder.ok("SLURM_CPUS_PER_TASK=1 det in.csv -o out.npy --device cpu --report report.json");
    let report = folder.json("report.json");
    assert_eq!([&report["rows"], &report["statuses"]["ok"], &report["statuses"]["not-finite"]], [3, 2, 1]);
    assert_eq!([&report["threads"], &report["gpu_rows"], &report["statuses"]["miss"]], [1, 0, 0]);
    assert_says(&report["device"].as_str().unwrap().to_lowercase(), &["cpu"]);
    assert!(report["seconds"]["total"].as_f64() > report["seconds"]["rows"].as_f64());
}
