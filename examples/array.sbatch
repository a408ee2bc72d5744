#!/bin/bash
# One job as an array of GPU tasks, then a merge that waits for them. `cofactor` must be on the PATH.
#
#   sbatch examples/array.sbatch                               the planes of the bundled mesh, in planes.npy
#   sbatch examples/array.sbatch OUT OPERATION ARGUMENT...     any other job
#   sbatch --array=0-63 examples/array.sbatch ...              in more parts
#
# If the merge finds parts missing, submit the same job with the --array= that its log gives.
#
#SBATCH --job-name=cofactor
#SBATCH --array=0-3
#SBATCH --gres=gpu:1
#SBATCH --cpus-per-task=2
#SBATCH --time=00:30:00
#SBATCH --output=cofactor-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
set -euo pipefail

[ $# -gt 0 ] || set -- planes.npy plane-from-points --mesh examples/gem.obj
out=$1
shift

# The first task queues the merge, once. It runs however the tasks end, so that it can name those that failed.
if [ "$SLURM_ARRAY_TASK_ID" = "$SLURM_ARRAY_TASK_MIN" ] && [ "${SLURM_RESTART_COUNT:-0}" = 0 ]; then
    printf '#!/bin/bash\nexec cofactor merge -- %q\n' "$out" |
        sbatch --job-name=cofactor-merge --dependency="afterany:$SLURM_ARRAY_JOB_ID" --time=00:30:00 \
            --output="cofactor-${SLURM_ARRAY_JOB_ID}_merge.log" ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"} ||
        echo "The merge was not queued. When the tasks are done, run: cofactor merge $out" >&2
fi

exec cofactor "$@" -o "$out" --shard slurm
