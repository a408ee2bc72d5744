//! What Slurm's environment says about this task.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::split::{JobId, Shard, ShardChoice};
use crate::error::{Error, Result};

/// How the ids of a job array map to shards: array task `first + i * step` holds `tasks` shards from `i * tasks` on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ArrayLayout {
    pub first: u64,
    pub step: u64,
    pub tasks: u64,
}

impl ArrayLayout {
    /// Each id is its shard.
    pub const PLAIN: Self = Self { first: 0, step: 1, tasks: 1 };

    pub fn id_of(self, shard: u64) -> Option<u64> {
        shard.checked_div(self.tasks)?.checked_mul(self.step)?.checked_add(self.first)
    }

    fn shard_of(self, id: u64, rank: u64, count: u64) -> Option<Shard> {
        let index = id.checked_sub(self.first)?.checked_div(self.step)?.checked_mul(self.tasks)?.checked_add(rank)?;
        (index < count && self.id_of(index) == Some(id)).then_some(Shard { index, count })
    }
}

/// The split that the last job for the same output had.
#[derive(Clone, Copy)]
pub struct Earlier {
    pub count: u64,
    pub layout: ArrayLayout,
    pub likeness: Likeness,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    SameJob,
    /// The inputs have been edited, or they are copies.
    OtherTimes,
    OtherJob,
}

pub struct Slurm(HashMap<String, String>);

impl Slurm {
    pub fn for_choice(choice: Option<ShardChoice>) -> Self {
        let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
            Some((name.to_str()?.strip_prefix("SLURM_")?.to_owned(), value.to_string_lossy().into_owned()))
        };
        Self(std::env::vars_os().filter_map(text).collect()).without_inherited(choice)
    }

    /// sbatch hands a job the variables of the step or the array that submitted it.
    fn without_inherited(mut self, choice: Option<ShardChoice>) -> Self {
        match choice {
            Some(ShardChoice::SlurmStep) => self.0.retain(|name, _| !name.starts_with("ARRAY_")),
            _ if matches!(choice, Some(ShardChoice::SlurmArray)) || self.step_is_inherited() => {
                self.0.retain(|name, _| !name.starts_with("STEP_"));
            }
            _ => {}
        }
        self
    }

    /// Slurm sets the node's list of tasks and the job's nodes anew for a batch script, which an old step contradicts.
    fn step_is_inherited(&self) -> bool {
        let listed = self.0.get("GTIDS").map(|ids| ids.split(',').count());
        let nodes = self.hint::<u64>("STEP_NUM_NODES").zip(self.hint("JOB_NUM_NODES"));
        !self.0.contains_key("HET_SIZE")
            && (listed == Some(1) && self.tasks_on_node().is_some_and(|tasks| tasks > 1)
                || nodes.is_some_and(|(step, job)| step > job))
    }

    pub fn job_id(&self) -> Option<JobId> {
        self.hint("ARRAY_JOB_ID").or_else(|| self.hint("JOB_ID"))
    }

    /// This task's shard. An array within the earlier one may be running some of its tasks again, and is then no new
    /// split. All tasks of an array decide alike, before and after one of them has recorded its split.
    pub fn shard(&self, earlier: Option<Earlier>) -> Result<(Shard, Option<ArrayLayout>)> {
        // SLURM_NTASKS is set also where the script runs once, so only a step's own count is trusted.
        let step = match self.number("STEP_NUM_TASKS")? {
            Some(count) => Some(Shard::new(self.required("PROCID")?, count).map_err(ambiguous)?),
            None => None,
        };
        let Some(id) = self.number("ARRAY_TASK_ID")? else {
            return Ok((step.map_or_else(|| self.lone_task(), Ok)?, None));
        };
        let Shard { index: rank, count: tasks } = step.unwrap_or(Shard::WHOLE);
        let (first, last) = (self.required("ARRAY_TASK_MIN")?, self.required("ARRAY_TASK_MAX")?);
        let layout = ArrayLayout { first, step: self.number("ARRAY_TASK_STEP")?.unwrap_or(1), tasks };
        let size = self.required("ARRAY_TASK_COUNT")?;
        // A list such as 3,5,9 reports a step of 1, which then does not lead from its first id to its last.
        let count = size.checked_mul(tasks).filter(|&count| count > 0 && layout.id_of(count - 1) == Some(last));
        let own = count.and_then(|count| layout.shard_of(id, rank, count));
        if let Some(Earlier { count, layout, likeness }) = earlier
            && layout.tasks == tasks
            && [first, last].iter().all(|&end| layout.shard_of(end, rank, count).is_some())
            && let Some(shard) = layout.shard_of(id, rank, count)
            && match likeness {
                Likeness::SameJob => true,
                // A job that is submitted afresh starts from the usual id.
                Likeness::OtherTimes => own.is_none() || first != layout.first,
                Likeness::OtherJob => own.is_none(),
            }
        {
            return Ok((shard, Some(layout)));
        }
        match own {
            Some(shard) => Ok((shard, Some(layout))),
            None => Err(Error::Usage(format!(
                "--shard slurm: the array's {size} ids from {first} to {last} are not one range, so task {id} cannot \
                 tell its rank; submit a range such as --array=0-{}, or pass --shard $SLURM_ARRAY_TASK_ID/N, with N \
                 the number of parts in the whole job",
                size.saturating_sub(1)
            ))),
        }
    }

    /// The array's layout, if it agrees with a shard that was given as K/N.
    pub fn layout_giving(&self, shard: Shard) -> Option<ArrayLayout> {
        self.shard(None).ok().filter(|(own, _)| *own == shard)?.1
    }

    fn lone_task(&self) -> Result<Shard> {
        match self.number("NTASKS")? {
            _ if !self.0.contains_key("JOB_ID") => Err(ambiguous("this is not a Slurm job".into())),
            Some(tasks) if tasks > 1 => {
                Err(ambiguous(format!("the job has {tasks} tasks, but srun did not start this one")))
            }
            _ => Ok(Shard::WHOLE),
        }
    }

    /// The CPUs that this task was given, which a cluster without task binding does not enforce.
    pub fn cpus(&self) -> Option<NonZeroUsize> {
        let cpus = match self.hint("CPUS_PER_TASK") {
            Some(cpus) => cpus,
            None => (self.hint::<usize>("CPUS_ON_NODE")? / self.tasks_on_node().unwrap_or(1).max(1)).max(1),
        };
        NonZeroUsize::new(cpus)
    }

    /// This task's rank on its node, in a step of several tasks.
    pub fn local_rank(&self) -> Option<u64> {
        self.hint("LOCALID").filter(|&rank| rank > 0 || self.hint("STEP_NUM_TASKS").is_some_and(|tasks: u64| tasks > 1))
    }

    /// A number that goes up by one from each task of a regular array to the next.
    pub fn array_rank(&self) -> Option<u64> {
        self.hint::<u64>("ARRAY_TASK_ID")?.checked_div(self.hint("ARRAY_TASK_STEP").unwrap_or(1))
    }

    /// From a list such as `2(x3),1`.
    fn tasks_on_node(&self) -> Option<usize> {
        let mut node: usize = self.hint("NODEID")?;
        for run in self.0.get("STEP_TASKS_PER_NODE")?.split(',') {
            let (tasks, nodes) = run.trim_end_matches(')').split_once("(x").unwrap_or((run, "1"));
            match node.checked_sub(nodes.parse().ok()?) {
                Some(later) => node = later,
                None => return tasks.parse().ok(),
            }
        }
        None
    }

    fn hint<T: FromStr>(&self, name: &str) -> Option<T> {
        self.0.get(name)?.parse().ok()
    }

    fn number(&self, name: &str) -> Result<Option<u64>> {
        let parse =
            |text: &String| text.parse().map_err(|_| ambiguous(format!("SLURM_{name} is {text:?}, not a number")));
        self.0.get(name).map(parse).transpose()
    }

    fn required(&self, name: &str) -> Result<u64> {
        self.number(name)?.ok_or_else(|| ambiguous(format!("SLURM_{name} is not set")))
    }
}

fn ambiguous(cause: String) -> Error {
    Error::Usage(format!("--shard slurm: {cause}; run under srun or in a job array, or pass --shard K/N"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slurm(variables: &str) -> Slurm {
        let pairs = variables.split_whitespace().filter_map(|pair| pair.split_once('='));
        Slurm(pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()).without_inherited(None)
    }

    fn array([id, min, max, step, count]: [u64; 5]) -> String {
        let task = "ARRAY_TASK";
        format!("JOB_ID=1 {task}_ID={id} {task}_MIN={min} {task}_MAX={max} {task}_STEP={step} {task}_COUNT={count} ")
    }

    fn shard(variables: &str, earlier: Option<Earlier>) -> String {
        slurm(variables).shard(earlier).map_or_else(|error| error.to_string(), |(shard, _)| shard.to_string())
    }

    #[test]
    fn arrays_steps_and_both_give_ranks() {
        assert_eq!(shard(&array([2, 0, 3, 1, 4]), None), "2/4");
        assert_eq!(shard(&array([1, 1, 8, 1, 8]), None), "0/8");
        assert_eq!(shard(&array([25, 5, 35, 10, 4]), None), "2/4");
        assert_eq!(shard("JOB_ID=1 STEP_NUM_TASKS=3 PROCID=2 NTASKS=6", None), "2/3");
        assert_eq!(shard(&(array([2, 0, 3, 1, 4]) + "STEP_NUM_TASKS=2 PROCID=1"), None), "5/8");
        assert_eq!(shard(&(array([2, 0, 3, 1, 4]) + "NTASKS=2 PROCID=0"), None), "2/4");
        assert_eq!(shard("JOB_ID=1 NTASKS=1 PROCID=0", None), "0/1");
    }

    #[test]
    fn an_unknown_rank_is_refused_with_what_to_pass() {
        for (variables, cause) in [
            ("", "not a Slurm job"),
            ("JOB_ID=1 NTASKS=2 PROCID=0", "srun did not start"),
            (&array([5, 3, 9, 1, 3]), "not one range"),
            (&array([0, 0, 0, 0, 0]), "not one range"),
            ("ARRAY_TASK_ID=1", "SLURM_ARRAY_TASK_MIN is not set"),
            ("STEP_NUM_TASKS=two", "not a number"),
            ("STEP_NUM_TASKS=2 PROCID=2", "from 0 to 1"),
        ] {
            let message = shard(variables, None);
            assert!(message.contains(cause) && message.contains("pass --shard"), "{message}");
        }
    }

    #[test]
    fn an_array_within_the_earlier_one_keeps_its_split() {
        let arrays = [[14, 14, 14, 1, 1], [14, 12, 24, 1, 3], [14, 10, 16, 2, 4], [14, 0, 31, 1, 32]];
        for (likeness, expected) in [
            (Likeness::SameJob, ["2/8", "2/8", "2/8", "14/32"]),
            (Likeness::OtherTimes, ["2/8", "2/8", "2/4", "14/32"]),
            (Likeness::OtherJob, ["0/1", "2/8", "2/4", "14/32"]),
        ] {
            let earlier = Earlier { count: 8, layout: ArrayLayout { first: 10, step: 2, tasks: 1 }, likeness };
            assert_eq!(arrays.map(|ids| shard(&array(ids), Some(earlier))), expected);
        }
    }

    #[test]
    fn inherited_variables_are_left_out() {
        let task = array([2, 0, 3, 1, 4]) + "PROCID=0 NODEID=0 STEP_NUM_TASKS=2 ";
        let shard_with = |variables: &str| shard(&(task.clone() + variables), None);
        assert_eq!(shard_with("STEP_TASKS_PER_NODE=2 GTIDS=0,1"), "4/8");
        assert_eq!(shard_with("STEP_TASKS_PER_NODE=2 GTIDS=0"), "2/4");
        assert_eq!(shard_with("STEP_TASKS_PER_NODE=1(x2) GTIDS=0 STEP_NUM_NODES=2 JOB_NUM_NODES=2"), "4/8");
        assert_eq!(shard_with("STEP_TASKS_PER_NODE=1(x2) GTIDS=0 STEP_NUM_NODES=2 JOB_NUM_NODES=1"), "2/4");
        let chosen = |choice| slurm(&task).without_inherited(Some(choice)).shard(None).unwrap().0.to_string();
        assert_eq!([ShardChoice::SlurmArray, ShardChoice::SlurmStep].map(chosen), ["2/4", "0/2"]);
    }

    #[test]
    fn neighbours_get_different_ranks_for_choosing_a_gpu() {
        assert_eq!(slurm("STEP_NUM_TASKS=4 LOCALID=0").local_rank(), Some(0));
        assert_eq!(slurm("STEP_NUM_TASKS=4 LOCALID=3").local_rank(), Some(3));
        assert_eq!(slurm("STEP_NUM_TASKS=1 LOCALID=0").local_rank(), None);
        assert_eq!([4, 6, 8].map(|id| slurm(&array([id, 4, 8, 2, 3])).array_rank()), [2, 3, 4].map(Some));
    }

    #[test]
    fn cpus_are_shared_among_the_tasks_of_a_node() {
        let cpus = |variables| slurm(variables).cpus().map(usize::from);
        assert_eq!(cpus(""), None);
        assert_eq!(cpus("CPUS_PER_TASK=3 CPUS_ON_NODE=12"), Some(3));
        assert_eq!(cpus("CPUS_ON_NODE=12 NODEID=0"), Some(12));
        assert_eq!(cpus("CPUS_ON_NODE=12 NODEID=2 STEP_TASKS_PER_NODE=4(x3),2"), Some(3));
        assert_eq!(cpus("CPUS_ON_NODE=12 NODEID=3 STEP_TASKS_PER_NODE=4(x3),2"), Some(6));
    }
}
