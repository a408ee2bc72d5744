//! Splitting a job, resuming it and merging it.

use std::fs;
use std::os::unix::fs::MetadataExt;

use crate::support::{Folder, assert_says, csv, exits, numbers};

pub const JOB: &str = "solve in.npy -o out.npy --status status.npy";

pub fn with_systems(rows: usize) -> Folder {
    let folder = Folder::new();
    folder.write_npy("in.npy", &[6], &numbers(7, 6 * rows));
    folder
}

pub fn run_shards(folder: &Folder, job: &str, indices: impl IntoIterator<Item = u64>, count: u64) {
    for index in indices {
        folder.ok(&format!("{job} --shard {index}/{count}"));
    }
}

#[track_caller]
pub fn assert_merges(folder: &Folder) {
    folder.ok("merge out.npy");
    folder.ok("solve in.npy -o expected.npy --status expected-status.npy");
    folder.assert_same("out.npy", "expected.npy");
    folder.assert_same("status.npy", "expected-status.npy");
    assert!(!folder.path("out.npy.parts").exists());
}

pub fn array_task(id: u64, [min, max, step, count]: [u64; 4]) -> String {
    let task = "SLURM_ARRAY_TASK";
    format!(
        "{task}_ID={id} {task}_MIN={min} {task}_MAX={max} {task}_STEP={step} {task}_COUNT={count} {JOB} --shard slurm"
    )
}

#[test]
fn merged_parts_are_the_bytes_of_one_process() {
    for (rows, count) in [(0, 2), (1, 1), (3, 5), (20_011, 3)] {
        let folder = with_systems(rows);
        folder.write("in.csv", format!("a,b,c,d,e,f\n# a comment\n\n{}", csv(&numbers(8, 6 * rows), 6)));
        folder.write("b.csv", "1,2\n");
        for (inputs, format) in
            [("in.npy", "npy"), ("in.csv", "npy"), ("in.csv b.csv --columns a,b,c,d --columns 1-", "csv")]
        {
            folder.ok(&format!("solve {inputs} -o whole.{format} --status whole-status.npy --report whole.json"));
            run_shards(
                &folder,
                &format!("solve {inputs} -o out.{format} --status status.npy"),
                (0..count).rev(),
                count,
            );
            folder.ok(&format!("merge out.{format} --report merged.json"));
            folder.assert_same(&format!("out.{format}"), &format!("whole.{format}"));
            folder.assert_same("status.npy", "whole-status.npy");
            assert_eq!(folder.json("merged.json")["statuses"], folder.json("whole.json")["statuses"]);
        }
    }
}

#[test]
fn a_long_text_is_split_by_bytes_into_the_same_result() {
    let folder = Folder::new();
    // Most line breaks lie within quotes, so that shares begin there too.
    let note = format!("\"{}\"", "1,2,3,4,5,6,not a row\r\n".repeat(20));
    let rows = csv(&numbers(3, 6 * 3000), 6).replace('\n', &format!(",{note}\r\n"));
    folder.write("quoted.csv", format!("a,b,c,d,e,f,note\r\n{rows}"));
    folder.write("plain.csv", format!("a,b,c,d,e,f\n{}", csv(&numbers(3, 6 * 12_000), 6)));
    for (input, format) in [("quoted.csv", "npy"), ("plain.csv", "csv")] {
        let job = |name| format!("solve {input} --columns a,b,c,d,e,f -o {name}.{format} --status {name}-status.npy");
        folder.ok(&job("whole"));
        run_shards(&folder, &job("out"), 0..4, 4);
        assert_eq!(folder.json(&format!("out.{format}.parts/job.json"))["job"]["rows"], serde_json::Value::Null);
        folder.ok(&format!("merge out.{format}"));
        folder.assert_same(&format!("out.{format}"), &format!("whole.{format}"));
        folder.assert_same("out-status.npy", "whole-status.npy");
    }
}

#[test]
fn a_finished_part_is_skipped_and_a_stale_one_made_again() {
    let folder = with_systems(100);
    run_shards(&folder, JOB, 0..2, 2);
    let inode = || fs::metadata(folder.path("out.npy.parts/1-of-2.part")).unwrap().ino();
    let before = inode();
    assert_says(&folder.ok(&format!("{JOB} --shard 1/2 --threads 1 --report report.json")).err, &["already finished"]);
    assert_eq!(inode(), before);
    assert_eq!(
        (&folder.json("report.json")["computed"], &folder.json("report.json")["rows"]),
        (&false.into(), &50.into())
    );

    folder.write_npy("in.npy", &[6], &numbers(9, 600));
    assert_says(&folder.ok(&format!("{JOB} --shard 1/2")).err, &["another input", "making it again"]);
    run_shards(&folder, JOB, [0], 2);
    assert_merges(&folder);
    folder.fails(1, "merge out.npy", &["no parts", "earlier merge"]);
}

#[test]
fn parts_of_another_job_are_refused() {
    let folder = with_systems(100);
    folder.write_npy("other.npy", &[6], &numbers(9, 600));
    for (job, cause) in [
        (JOB.replace("in.npy", "other.npy"), "another input"),
        (JOB.replace("solve", "cross"), "another operation: cross, not solve"),
        (JOB.replace("status.npy", "codes.npy"), "status in codes.npy"),
        (JOB.replace("--status status.npy", ""), "other options"),
        (format!("{JOB} --fast"), "precision is fast"),
        (format!("{JOB} --homogeneous"), "--homogeneous is true"),
        (format!("{JOB} --dtype f32"), "--dtype is f32"),
        (format!("{JOB} --format csv"), "values as csv"),
        (format!("{JOB} --columns 2,1,3-"), "--columns is 2,1,3-"),
    ] {
        run_shards(&folder, &job, [0], 2);
        run_shards(&folder, JOB, [1], 2);
        folder.fails(1, "merge out.npy", &["0-of-2.part", cause, "--array=0\n"]);
        assert_eq!(folder.list(""), "in.npy other.npy out.npy.parts");
    }
}

#[test]
fn missing_parts_are_named_for_sbatch_and_that_array_completes_the_job() {
    let folder = with_systems(100);
    for id in [10, 40, 60] {
        folder.ok(&array_task(id, [10, 60, 10, 6]));
    }
    folder.fails(1, "merge out.npy", &["3 of 6 parts", "missing: 1-2,4", "--array=20-30:10,50\n"]);
    for id in [20, 30] {
        folder.ok(&array_task(id, [20, 50, 1, 3]));
    }
    folder.fails(1, "merge out.npy", &["--array=50\n"]);
    folder.ok(&array_task(50, [50, 50, 1, 1]));
    assert_merges(&folder);
}

#[test]
fn a_whole_split_is_merged_despite_the_remains_of_another() {
    let folder = with_systems(100);
    run_shards(&folder, JOB, 0..3, 4);
    assert_says(&folder.ok(&format!("{JOB} --shard 0/2")).err, &["split in 4"]);
    folder.fails(1, "merge out.npy", &["1 of 2 parts"]);
    run_shards(&folder, JOB, [3], 4);
    run_shards(&folder, JOB, [0], 2);
    assert_merges(&folder);
}

#[test]
fn a_job_can_be_moved_and_merged_from_elsewhere_without_its_input() {
    let folder = with_systems(100);
    folder.ok("solve in.npy -o expected.npy --status expected-status.npy");
    exits(0, &mut folder.shell("mkdir -p job/values job/codes"));
    run_shards(&folder, "solve in.npy -o job/values/out.npy --status job/codes/status.npy", 0..2, 2);
    exits(0, &mut folder.shell("rm in.npy; mv job moved; cd moved; cofactor merge values/out.npy"));
    folder.assert_same("moved/values/out.npy", "expected.npy");
    folder.assert_same("moved/codes/status.npy", "expected-status.npy");
}

#[test]
fn a_merge_spares_the_input_and_files_that_are_not_its_own() {
    let folder = with_systems(100);
    run_shards(&folder, JOB, 0..2, 2);
    folder.fails(2, "merge out.npy --report in.npy", &["would overwrite the input"]);
    folder.write("out.npy.parts/notes.txt", "mine");
    folder.ok("merge out.npy");
    assert_eq!(folder.list("out.npy.parts"), "notes.txt");
}

#[test]
fn a_merge_killed_while_it_removes_the_parts_can_be_run_again() {
    let folder = with_systems(100);
    run_shards(&folder, JOB, 0..2, 2);
    exits(0, &mut folder.shell("cofactor merge out.npy --keep-parts; cd out.npy.parts; touch merged; rm 0-of-2.part"));
    assert_merges(&folder);
}

#[test]
fn a_shard_that_cannot_work_is_a_wrong_call() {
    let folder = with_systems(1);
    for (call, phrase) in [
        (format!("{JOB} --shard 2/2"), "from 0 to 1"),
        (format!("{JOB} --shard 0/0"), "at least one"),
        (format!("{JOB} --shard 3"), "K/N"),
        (format!("{JOB} --shard slurm"), "not a Slurm job"),
        (array_task(5, [3, 9, 1, 3]), "--shard $SLURM_ARRAY_TASK_ID/N"),
        ("solve in.npy --shard 0/2".into(), "pass -o"),
        ("solve - -o out.npy --shard 0/2".into(), "standard input"),
    ] {
        folder.fails(2, &call, &[phrase]);
        assert_eq!(folder.list(""), "in.npy");
    }
}
