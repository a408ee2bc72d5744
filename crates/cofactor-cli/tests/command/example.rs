//! examples/array.sbatch, with Slurm's variables set by hand and its commands stood in for. scripts/test-slurm runs it
//! under the real thing.

use std::process::Command;

use crate::shards::with_systems;
use crate::support::{Folder, assert_says, exits};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/array.sbatch");

/// The merge's script goes to merge-JOB.sh, and the arguments of sbatch to sbatch-JOB.
fn task(folder: &Folder, (job, id): (u32, u32), variables: &str, input: &str) -> Command {
    let task = "SLURM_ARRAY_TASK";
    folder.shell(&format!(
        "sbatch() {{ echo \"$@\" > sbatch-{job}; cat > merge-{job}.sh; echo 9; }}; squeue() {{ echo 9; }}
        export -f sbatch squeue
        SLURM_ARRAY_JOB_ID={job} {task}_ID={id} {task}_MIN=0 {task}_MAX=1 {task}_STEP=1 {task}_COUNT=2 {variables} \
        bash '{SCRIPT}' out.npy solve {input}"
    ))
}

#[test]
fn its_merge_takes_its_own_job_or_none() {
    let folder = with_systems(100);
    for (job, input, code) in [(1, "in.npy", 0), (2, "typo.npy", 1)] {
        (0..2).for_each(|id| _ = exits(code, &mut task(&folder, (job, id), "", input)));
    }
    assert_says(&exits(1, &mut folder.shell("bash merge-2.sh")).err, &["no task of job 2"]);
    assert!(!folder.path("out.npy").exists());
    exits(0, &mut folder.shell("bash merge-1.sh"));
    assert!(!folder.path("out.npy.parts").exists());
}

#[test]
fn a_requeued_task_queues_the_merge_where_the_job_runs_and_ignores_an_inherited_step() {
    let folder = with_systems(100);
    let variables = "SLURM_RESTART_COUNT=1 SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 SLURM_JOB_PARTITION=p \
        SLURM_JOB_QOS=q SLURM_JOB_ACCOUNT=a SLURM_MEM_PER_CPU=500 SLURM_CPUS_PER_TASK=2";
    exits(0, &mut task(&folder, (1, 1), variables, "in.npy"));
    let arguments = String::from_utf8(folder.read("sbatch-1")).unwrap();
    assert_says(&arguments, &["afterany:1", "--partition=p", "--qos=q", "--account=a", "--mem=1000"]);
    exits(0, &mut task(&folder, (1, 0), variables, "in.npy"));
    assert_says(&exits(0, &mut folder.shell("bash merge-1.sh")).err, &["2 parts merged"]);
}
