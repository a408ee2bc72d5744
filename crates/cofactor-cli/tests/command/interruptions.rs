//! Signals, kills at random moments, and twins.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::support::{Folder, assert_says, exits, numbers};

const JOB: &str = "cross in.npy -o out.csv --status status.npy";
/// Makes unfinished files as on a file system without O_TMPFILE.
const HIDDEN: &str = "COFACTOR_TMPFILE=0";
const ROWS_FED: usize = 5000;

fn signal(child: &Child, number: i32) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as i32, number) }, 0);
}

/// Starts a command that reads standard input, and returns once it has its outputs open and waits for more.
fn caught_in_the_act(folder: &Folder, mut command: Command, row: &str) -> Child {
    let (before, started) = (folder.list(""), Instant::now());
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // Padded, to get past what the reader takes in before it starts.
    child.stdin.as_mut().unwrap().write_all(format!("{row:>1000}").repeat(ROWS_FED).as_bytes()).unwrap();
    let descriptors = format!("/proc/{}/fd", child.id());
    let has_nameless_file = || {
        let mut open = fs::read_dir(&descriptors).into_iter().flatten().flatten();
        open.any(|entry| fs::read_link(entry.path()).is_ok_and(|path| path.to_string_lossy().ends_with("(deleted)")))
    };
    while folder.list("") == before && !has_nameless_file() {
        assert!(started.elapsed() < Duration::from_secs(60), "no unfinished file appeared");
        sleep(Duration::from_millis(2));
    }
    child
}

#[cfg(target_os = "linux")]
fn has_nameless_files(folder: &Folder) -> bool {
    use std::os::unix::fs::OpenOptionsExt;
    fs::File::options().write(true).custom_flags(libc::O_TMPFILE).open(folder.path("")).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn has_nameless_files(_: &Folder) -> bool {
    false
}

#[test]
fn where_one_output_cannot_take_its_name_none_does() {
    for staging in ["", HIDDEN] {
        let folder = Folder::new();
        folder.write("status.npy", "old");
        let line = format!("{staging} det - -o out.npy --status status.npy --report report.json");
        let child = caught_in_the_act(&folder, folder.command(&line), "1,2,3,4\n");
        // OUT is opened after the report, and renamed last.
        let descriptors = format!("/proc/{}/fd", child.id());
        let is_staged = |entry: &fs::DirEntry| {
            fs::read_link(entry.path()).is_ok_and(|path| path.starts_with(folder.path("").canonicalize().unwrap()))
        };
        while fs::read_dir(&descriptors).is_ok_and(|open| open.flatten().filter(is_staged).count() < 3) {
            sleep(Duration::from_millis(2));
        }
        fs::create_dir(folder.path("out.npy")).unwrap();
        assert_says(
            &String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap(),
            &["cannot write", "out.npy"],
        );
        assert_eq!((folder.list("").as_str(), &folder.read("status.npy")[..]), ("out.npy status.npy", &b"old"[..]));
    }
}

#[test]
fn a_signal_leaves_the_old_output_and_no_litter() {
    let folder = Folder::new();
    folder.write("out.npy", "old");
    let mut cases = vec![(HIDDEN, libc::SIGTERM), (HIDDEN, libc::SIGUSR1), (HIDDEN, libc::SIGABRT)];
    if has_nameless_files(&folder) {
        cases.extend([("", libc::SIGTERM), ("", libc::SIGKILL)]);
    } else {
        cofactor_testkit::skip("SIGKILL leaves nothing only on a file system with O_TMPFILE");
    }
    for (staging, number) in cases {
        let command =
            folder.shell(&format!("ulimit -c 0; {staging} exec cofactor det - -o out.npy --status status.npy"));
        let mut child = caught_in_the_act(&folder, command, "1,2,3,4\n");
        let _open = child.stdin.take();
        signal(&child, number);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!((folder.list("").as_str(), &folder.read("out.npy")[..]), ("out.npy", &b"old"[..]));
    }
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let folder = Folder::new();
    let mut child =
        caught_in_the_act(&folder, folder.shell("trap '' HUP; exec cofactor det - -o out.npy"), "1,2,3,4\n");
    signal(&child, libc::SIGHUP);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_next_run_sweeps_up_after_the_dead_but_not_the_living() {
    let folder = Folder::new();
    let [mut living, mut dead] = [(); 2]
        .map(|()| caught_in_the_act(&folder, folder.command(&format!("{HIDDEN} det - -o out.npy")), "1,2,3,4\n"));
    dead.kill().unwrap();
    dead.wait().unwrap();
    assert_eq!(folder.list("").matches(".cofactor-tmp").count(), 2);
    folder.ok("det /dev/null -o out.npy");
    assert_eq!(folder.list("").matches(".cofactor-tmp").count(), 1);
    assert!(living.wait().unwrap().success());
    assert_eq!((folder.list("").as_str(), folder.read("out.npy").len()), ("out.npy", 128 + 8 * ROWS_FED));
}

#[test]
fn an_input_that_changes_under_the_job_is_noticed() {
    let folder = Folder::new();
    folder.write("shared.csv", "3,4\n");
    let child = caught_in_the_act(&folder, folder.command("det - shared.csv -o out.npy"), "1,2\n");
    folder.write("shared.csv", "30,40\n");
    assert_says(&String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap(), &["shared.csv changed"]);
    assert_eq!(folder.list(""), "shared.csv");
}

/// A folder with an input and its answers, and how long they took.
fn prepared() -> (Folder, Duration) {
    let folder = Folder::new();
    folder.write_npy("in.npy", &[6], &numbers(5, 6 * if cfg!(debug_assertions) { 30_000 } else { 300_000 }));
    let started = Instant::now();
    folder.ok("cross in.npy -o expected.csv --status expected.npy");
    (folder, started.elapsed())
}

fn assert_whole_or_absent(folder: &Folder) {
    for (file, expected) in [("out.csv", "expected.csv"), ("status.npy", "expected.npy")] {
        if folder.path(file).exists() {
            folder.assert_same(file, expected);
        }
    }
}

/// Kills `line` at random moments, later and later, until it gets through. Returns the number of kills.
fn persist(folder: &Folder, line: &str, usual: Duration, random: &mut fastrand::Rng) -> i32 {
    for kills in 0.. {
        let mut child = folder.command(line).spawn().unwrap();
        sleep(usual.mul_f64(random.f64() * 0.1 * 1.4_f64.powi(kills)));
        signal(&child, if random.bool() { libc::SIGKILL } else { libc::SIGTERM });
        let status = child.wait().unwrap();
        assert_whole_or_absent(folder);
        let merged = line.starts_with("merge") && folder.list("out.csv.parts").is_empty();
        if status.success() || merged {
            return kills;
        }
        assert!(status.signal().is_some(), "{line}: {}", std::io::read_to_string(child.stderr.unwrap()).unwrap());
    }
    unreachable!()
}

#[test]
fn kills_at_random_moments_never_leave_a_partial_result() {
    let (folder, usual) = prepared();
    let mut random = fastrand::Rng::with_seed(6);
    let sharded = [0, 1, 2].map(|index| format!("{JOB} --shard {index}/3")).into_iter().chain(["merge out.csv".into()]);
    for lines in [vec![JOB.to_owned()], sharded.collect()].iter().cycle().take(6) {
        let kills: i32 = lines.iter().map(|line| persist(&folder, line, usual, &mut random)).sum();
        assert!(kills > 0, "nothing was killed");
        // A merge killed just before its last call leaves the empty folder.
        let _ = fs::remove_dir(folder.path("out.csv.parts"));
        assert_eq!(folder.list(""), "expected.csv expected.npy in.npy out.csv status.npy");
        exits(0, &mut folder.shell("rm out.csv status.npy"));
    }
}

#[test]
fn copies_of_one_task_at_once_all_succeed() {
    let (folder, _) = prepared();
    let all_at_once = |lines: &[String]| {
        let children: Vec<_> = lines.iter().cycle().take(6).map(|line| folder.command(line).spawn().unwrap()).collect();
        for child in children {
            let output = child.wait_with_output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
    };
    all_at_once(&[0, 1].map(|index| format!("{JOB} --shard {index}/2")));
    assert_eq!(folder.list("out.csv.parts"), "0-of-2.part 1-of-2.part job.json");
    for line in ["merge out.csv --keep-parts", JOB] {
        all_at_once(&[line.into()]);
        assert_whole_or_absent(&folder);
        assert_eq!(folder.list(""), "expected.csv expected.npy in.npy out.csv out.csv.parts status.npy");
    }
}
