//! A merge publishes the job that it expects, from the rows that the inputs hold now, or nothing.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use crate::shards::{JOB, array_task, assert_merges, run_shards, with_systems};
use crate::support::{Folder, assert_says, csv, exits, numbers};

/// Enough that in.npy is known by samples, none of which covers rows 1,000 or 29,000.
const ROWS: usize = 30_000;

/// Changes bytes but neither the size nor the time, as a write through a memory map can.
fn edit_quietly(folder: &Folder, name: &str, offset: usize, bytes: &[u8]) {
    let file = File::options().write(true).open(folder.path(name)).unwrap();
    let time = file.metadata().unwrap().modified().unwrap();
    file.write_all_at(bytes, offset as u64).unwrap();
    file.set_modified(time).unwrap();
}

fn edit_row(folder: &Folder, name: &str, row: usize) {
    edit_quietly(folder, name, 128 + 48 * row, bytemuck::cast_slice(&[2.0, 0.0, 0.0, 4.0, 6.0, row as f64]));
}

/// Submits the array that the merge asks for until it asks for none, and returns what it asked for.
fn follow_advice(folder: &Folder) -> Vec<String> {
    let mut asked = Vec::new();
    while asked.len() < 4 {
        let output = folder.command("merge out.npy --keep-parts").output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        let Some((_, list)) = message.trim_end().split_once("--array=") else { break };
        let ends = |run: &str| run.split('-').map(|id| id.parse().unwrap()).collect::<Vec<u64>>();
        let ids: Vec<_> = list.split(',').map(ends).flat_map(|ends| ends[0]..=ends[ends.len() - 1]).collect();
        for &id in &ids {
            folder.ok(&array_task(id, [ids[0], ids[ids.len() - 1], 1, ids.len() as u64]));
        }
        asked.push(list.to_owned());
    }
    asked
}

#[test]
fn an_edit_that_keeps_size_and_time_makes_just_its_part_stale() {
    let folder = with_systems(ROWS);
    run_shards(&folder, JOB, 0..3, 3);
    edit_row(&folder, "in.npy", 29_000);
    for flag in ["", "--ignore-times"] {
        folder.fails(1, &format!("merge out.npy {flag}"), &["2-of-3.part is stale", "in.npy", "--array=2\n"]);
    }
    assert_says(&folder.ok(&format!("{JOB} --shard 1/3")).err, &["already finished"]);
    assert_says(&folder.ok(&format!("{JOB} --shard 2/3")).err, &["is stale", "making it again"]);
    assert_merges(&folder);
}

#[test]
fn another_file_of_the_same_size_and_time_is_told_apart() {
    let folder = with_systems(ROWS);
    exits(0, &mut folder.shell("cp -p in.npy other.npy"));
    edit_row(&folder, "other.npy", 1000);
    run_shards(&folder, &JOB.replace("in.npy", "other.npy"), [0], 2);
    run_shards(&folder, JOB, [1], 2);
    folder.fails(1, "merge out.npy", &["0-of-2.part is stale"]);
    assert_says(&folder.ok(&format!("{JOB} --shard 0/2")).err, &["is stale"]);
    assert_merges(&folder);
}

#[test]
fn long_texts_and_whole_inputs_are_checked_too() {
    let folder = Folder::new();
    folder.write("long.csv", "1,2\n".repeat(300_000));
    folder.write("one.csv", "3,4\n");
    let job = "det long.csv one.csv -o out.npy";
    run_shards(&folder, job, 0..2, 2);
    edit_quietly(&folder, "long.csv", 1_160_000, b"5");
    folder.fails(1, "merge out.npy", &["1-of-2.part is stale", "long.csv"]);
    run_shards(&folder, job, 0..2, 2);
    edit_quietly(&folder, "one.csv", 0, b"7");
    folder.fails(1, "merge out.npy", &["all parts", "one.csv has changed", "--array=0-1\n"]);
    folder.ok("merge out.npy --trust-parts");
    assert_eq!(folder.read("out.npy")[128 + 8 * 290_000..][..8], 14f64.to_le_bytes());
}

#[test]
fn parts_from_before_and_after_an_edit_are_never_mixed() {
    let folder = with_systems(ROWS);
    folder.ok(&array_task(0, [0, 1, 1, 2]));
    [1000, 29_000].into_iter().for_each(|row| edit_row(&folder, "in.npy", row));
    exits(0, &mut folder.shell("touch -t 203001010000 in.npy"));
    folder.ok(&array_task(1, [1, 1, 1, 1]));
    folder.fails(1, "merge out.npy --ignore-times", &["0-of-2.part is stale"]);
    exits(0, &mut folder.shell("mv in.npy away.npy"));
    folder.fails(1, "merge out.npy", &["0-of-2.part", "another time of modification", "--input"]);
    folder.fails(1, "merge out.npy --input away.npy", &["0-of-2.part is stale", "away.npy"]);
    exits(0, &mut folder.shell("mv away.npy in.npy"));
    assert_eq!(follow_advice(&folder).len(), 1);
    assert_merges(&folder);
}

#[test]
fn copies_with_other_times_join_once_they_can_be_checked() {
    let folder = with_systems(ROWS);
    exits(0, &mut folder.shell("cp in.npy a.npy; cp in.npy b.npy; touch -t 203001010000 b.npy; echo 1 > c.npy"));
    for (index, input) in [(0, "a.npy"), (1, "b.npy")] {
        run_shards(&folder, &JOB.replace("in.npy", input), [index], 2);
    }
    folder.ok("merge out.npy --keep-parts");
    exits(0, &mut folder.shell("rm a.npy b.npy"));
    folder.fails(1, "merge out.npy", &["time of modification"]);
    folder.fails(1, "merge out.npy --input c.npy", &["c.npy is not a copy"]);
    assert_says(&folder.ok("merge out.npy --keep-parts --ignore-times").err, &["not checked"]);
    folder.ok("merge out.npy --input in.npy");
    folder.ok("solve in.npy -o expected.npy");
    folder.assert_same("out.npy", "expected.npy");
}

#[test]
fn a_smaller_array_after_an_edit_is_a_new_split() {
    let folder = with_systems(ROWS);
    (0..4).for_each(|id| _ = folder.ok(&array_task(id, [0, 3, 1, 4])));
    edit_row(&folder, "in.npy", 29_000);
    exits(0, &mut folder.shell("touch -t 203001010000 in.npy"));
    for id in 0..2 {
        assert_says(&folder.ok(&array_task(id, [0, 1, 1, 2])).err, &[&format!("solve {id}/2:")]);
    }
    assert_merges(&folder);
}

#[test]
fn one_round_of_advice_completes_any_two_splits() {
    for (first, second, expected) in [((0..3, 4), (7..8, 8), "0-6"), ((7..8, 8), (0..3, 4), "3")] {
        for keep_plan in [true, false] {
            let folder = with_systems(100);
            for (indices, count) in [first.clone(), second.clone()] {
                run_shards(&folder, JOB, indices, count);
            }
            if !keep_plan {
                fs::remove_file(folder.path("out.npy.parts/job.json")).unwrap();
            }
            assert_eq!(follow_advice(&folder), [if keep_plan { expected } else { "3" }]);
            assert_merges(&folder);
        }
    }
}

#[test]
fn old_parts_are_not_merged_for_a_job_whose_tasks_all_failed() {
    for old_mark in [false, true] {
        let folder = with_systems(100);
        run_shards(&folder, &format!("{JOB} --job old"), 0..2, 2);
        folder.write("out.npy", "old");
        if old_mark {
            folder.write("out.npy.parts/merged", "");
        }
        folder.fails(1, "merge out.npy --job new", &["no task of job new"]);
        folder.fails(1, "solve typo.npy -o out.npy --shard 0/2", &["typo.npy"]);
        folder.fails(1, "merge out.npy", &["earlier job", "solve typo.npy"]);

        folder.write("bad.csv", csv(&numbers(1, 12_000), 6) + "1,2,3,4,5,x\n");
        folder.fails(1, "solve bad.csv -o out.npy --shard 1/2 --job new", &["line 2001"]);
        for flag in ["", "--job new"] {
            folder.fails(1, &format!("merge out.npy {flag}"), &["2 of 2 parts", "another input"]);
        }
        assert_eq!(folder.read("out.npy"), b"old");
        folder.ok("merge out.npy --job old");
    }
}

#[test]
fn a_merge_removes_only_its_own_job_s_parts() {
    let folder = with_systems(100);
    run_shards(&folder, &format!("{JOB} --job first"), 0..2, 2);
    run_shards(&folder, "cross in.npy -o out.npy --job second", 0..2, 3);
    assert_says(&folder.ok("merge out.npy --job first").err, &["still holds 2 parts"]);
    run_shards(&folder, &format!("{JOB} --job third"), 0..2, 2);
    folder.ok("merge out.npy");
    run_shards(&folder, "cross in.npy -o out.npy --job second", [2], 3);
    run_shards(&folder, JOB, [0], 1);
    folder.ok("merge out.npy");
    // The older job's parts are all there, but it is not the last one.
    folder.fails(1, "merge out.npy", &["missing"]);
    folder.ok("merge out.npy --job second");
    folder.ok("cross in.npy -o expected.npy");
    folder.assert_same("out.npy", "expected.npy");
}

#[test]
fn a_part_that_a_later_job_finishes_during_the_merge_stays() {
    let folder = with_systems(100);
    run_shards(&folder, JOB, 0..2, 2);
    // The report's pipe is full, so the merge waits between making its outputs and removing its parts.
    let script = "mkfifo report; exec 3<> report; dd if=/dev/zero of=report bs=1 oflag=nonblock 2> /dev/null || true
        COFACTOR_TMPFILE=0 cofactor merge out.npy --report report &
        until [ \"$(cat .out.npy.*tmp 2> /dev/null | wc -c)\" = 1728 ]; do kill -0 $!; sleep 0.01; done
        cofactor cross in.npy -o out.npy --shard 0/2; head -c 8192 <&3 > /dev/null; wait $!";
    exits(0, &mut folder.shell(script));
    assert_eq!(folder.list("out.npy.parts"), "0-of-2.part job.json");
    assert_says(&folder.ok("cross in.npy -o out.npy --shard 0/2").err, &["already finished"]);
}

#[test]
fn a_later_run_of_the_same_job_keeps_the_parts_that_it_skipped() {
    let folder = with_systems(100);
    for id in ["first", "second"] {
        run_shards(&folder, &format!("{JOB} --job {id}"), 0..2, 2);
    }
    assert_says(&folder.ok("merge out.npy --job first").err, &["later run"]);
    assert_merges(&folder);
}

#[test]
fn a_moved_job_replaces_no_stranger_and_follows_its_input() {
    let folder = with_systems(ROWS);
    exits(0, &mut folder.shell("mkdir -p a/job b; cp in.npy a/job; echo old > a/job/own.json; echo mine > b/st.npy"));
    run_shards(&folder, "solve a/job/in.npy -o a/job/out.npy --status a/st.npy", 0..2, 2);
    run_shards(&folder, "solve a/job/in.npy -o a/job/two.npy --status a/job/own.json", 0..1, 1);
    exits(0, &mut folder.shell("mv a/job b"));
    folder.fails(1, "merge b/job/out.npy", &["has moved", "st.npy", "--overwrite"]);
    assert_eq!((folder.read("b/st.npy"), folder.path("b/job/out.npy").exists()), (b"mine\n".to_vec(), false));
    folder.ok("merge b/job/two.npy");
    folder.ok("merge b/job/out.npy --overwrite --keep-parts");
    folder.assert_same("b/st.npy", "b/job/own.json");
    folder.ok("merge b/job/out.npy --keep-parts");
    edit_row(&folder, "b/job/in.npy", 1000);
    folder.fails(1, "merge b/job/out.npy", &["0-of-2.part is stale"]);
}
