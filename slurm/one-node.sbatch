#!/usr/bin/env bash
# One node, with no need of MPI. If the job is pre-empted and requeued, it goes on where it was.
#   sbatch slurm/one-node.sbatch INSTANCE [options for cooproute]
#SBATCH --job-name=cooproute
#SBATCH --nodes=1 --ntasks=1 --cpus-per-task=16
#SBATCH --time=01:00:00
#SBATCH --mem-per-cpu=1G
#SBATCH --signal=B:USR1@60 --open-mode=append

# Site settings. Load modules here, too.
COOPROUTE=${COOPROUTE:-cooproute}
COMMAND=${COMMAND:-solve}  # or plow, consistent, billing, snow, sweep
BUDGET=${BUDGET:-3420}     # seconds of search; keep it two minutes under --time

instance=${1:?usage: sbatch one-node.sbatch INSTANCE [options]}
shift
name=${instance##*/}

# With exec, the signal reaches cooproute and not this shell.
exec "$COOPROUTE" "$COMMAND" "$instance" --workers "$SLURM_CPUS_PER_TASK" \
    --total-time "$BUDGET" --resume --out "${OUT:-runs/${name%.*}-$SLURM_JOB_ID}" "$@"
