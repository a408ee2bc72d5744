//! Where the answers go, and what they must never destroy.

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use crate::support::{Folder, assert_says, exits, numbers};

const ROW: &str = "1,2,3,4\n";
const ANSWER: &[u8] = b"det,status\n-2,ok\n";

fn with_a_row() -> Folder {
    let folder = Folder::new();
    folder.write("in.csv", ROW);
    folder
}

#[test]
fn an_output_never_overwrites_an_input_under_any_name() {
    let folder = with_a_row();
    symlink("in.csv", folder.path("soft.csv")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    fs::hard_link(folder.path("in.csv"), folder.path("hard.csv")).unwrap();
    for line in [
        "det in.csv -o in.csv",
        "det in.csv -o soft.csv",
        "det soft.csv -o in.csv",
        "det in.csv -o hard.csv",
        "det in.csv -o here/in.csv",
        "det in.csv --status in.csv",
        "det in.csv --report in.csv",
        "det in.csv -o in.csv --shard 0/1",
        "orient --mesh in.csv -o in.csv",
        "det - -o in.csv < in.csv",
        "det /dev/stdin -o in.csv < in.csv",
        "det in.csv >> in.csv",
    ] {
        assert_says(&exits(2, &mut folder.shell(&format!("cofactor {line}"))).err, &["would overwrite the input"]);
        assert_eq!(folder.read("in.csv"), ROW.as_bytes(), "{line}");
    }
}

#[test]
fn two_outputs_cannot_share_a_file_but_may_share_the_null_device() {
    let folder = with_a_row();
    symlink("out.npy", folder.path("link.npy")).unwrap();
    for outputs in
        ["-o out.npy --status ./out.npy", "-o out.npy --report link.npy", "--status -", "--report /dev/stdout"]
    {
        folder.fails(2, &format!("det in.csv {outputs}"), &["are the same file"]);
    }
    folder.ok("det in.csv -o /dev/null --status /dev/null");
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
}

#[test]
fn a_link_is_followed_and_the_old_permissions_are_kept() {
    let folder = with_a_row();
    symlink("real.csv", folder.path("link.csv")).unwrap();
    folder.ok("det in.csv -o link.csv");
    fs::set_permissions(folder.path("real.csv"), fs::Permissions::from_mode(0o600)).unwrap();
    folder.ok("det in.csv -o link.csv");
    assert!(folder.path("link.csv").is_symlink());
    assert_eq!(folder.read("real.csv"), ANSWER);
    assert_eq!(fs::metadata(folder.path("real.csv")).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn streams_are_written_to_and_not_replaced() {
    let folder = with_a_row();
    exits(0, &mut folder.shell("{ echo first; cofactor det in.csv -o /dev/stdout; echo last; } > log"));
    assert_eq!(folder.read("log"), [b"first\n", ANSWER, b"last\n"].concat());
    exits(0, &mut folder.shell("mkfifo pipe.csv; cat pipe.csv > got & cofactor det in.csv -o pipe.csv; wait"));
    assert_eq!(folder.read("got"), ANSWER);
    assert!(fs::metadata(folder.path("pipe.csv")).unwrap().file_type().is_fifo());
    assert_eq!(exits(0, &mut folder.shell("cofactor det in.csv -o >(cat)")).out.as_bytes(), ANSWER);
}

#[test]
fn a_place_that_cannot_be_written_is_named() {
    let folder = with_a_row();
    fs::create_dir(folder.path("folder")).unwrap();
    symlink("loop.csv", folder.path("loop.csv")).unwrap();
    for out in ["absent/out.csv", "folder", "absent/", "loop.csv"] {
        folder.fails(1, &format!("det in.csv -o {out}"), &[&format!("cannot write {out}")]);
    }
    let longest = format!("{}.csv", "é".repeat(125));
    folder.ok(&format!("det in.csv -o {longest}"));
    assert_eq!(folder.read(&longest), ANSWER);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::new();
    let printed = exits(141, &mut folder.shell("cofactor det <(yes 1,2,3,4) --status status.npy | head -2"));
    assert_eq!((printed.out.as_bytes(), printed.err.as_str(), folder.list("").as_str()), (ANSWER, "", ""));
}

#[test]
fn a_failed_write_leaves_the_old_files_and_the_finished_parts() {
    let folder = Folder::new();
    folder.write_npy("in.npy", &[4], &numbers(4, 4 * 40_000));
    folder.write("out.npy", "old");
    let job = "det in.npy -o out.npy --status status.npy";
    let fails_to_write = |line: &str, file: &str| {
        for kibibytes in [0, 1, 100] {
            let printed = exits(1, &mut folder.shell(&format!("ulimit -f {kibibytes}; cofactor {line}")));
            assert_says(&printed.err, &["cannot write", file, "File too large"]);
            assert_eq!(folder.read("out.npy"), b"old");
        }
    };
    fails_to_write(job, "out.npy");
    assert_eq!(folder.list(""), "in.npy out.npy");

    folder.ok(&format!("{job} --shard 0/2"));
    fails_to_write(&format!("{job} --shard 1/2"), "1-of-2.part");
    assert_eq!(folder.list("out.npy.parts"), "0-of-2.part job.json");

    folder.ok(&format!("{job} --shard 1/2"));
    fails_to_write("merge out.npy", "out.npy");
    assert_eq!(folder.list(""), "in.npy out.npy out.npy.parts");

    folder.ok("merge out.npy");
    folder.ok("det in.npy -o expected.npy");
    folder.assert_same("out.npy", "expected.npy");
}

#[test]
#[cfg(target_os = "linux")]
fn one_output_on_a_full_disk_holds_back_the_others() {
    let folder = with_a_row();
    folder.fails(1, "det in.csv -o out.npy --status /dev/full", &["/dev/full", "No space left"]);
    assert_eq!(folder.list(""), "in.csv");
    exits(0, &mut folder.shell("cofactor det in.csv -o out.csv 2> /dev/full"));
    assert_eq!(folder.read("out.csv"), ANSWER);
}
