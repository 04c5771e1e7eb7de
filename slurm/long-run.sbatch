#!/usr/bin/env bash
# 129 ranks, over as many jobs as the budget takes: each saves before its limit and requeues.
#   sbatch slurm/long-run.sbatch INSTANCE [options for cooproute]
#SBATCH --job-name=cooproute
#SBATCH --ntasks=129
#SBATCH --time=04:00:00
#SBATCH --mem-per-cpu=1G
#SBATCH --requeue --signal=B:USR1@120 --open-mode=append

# Site settings. Load modules here, too.
COOPROUTE=${COOPROUTE:-cooproute}
MPI=${MPI:-pmi2}           # pmi2 for MPICH, pmix for Open MPI
COMMAND=${COMMAND:-solve}  # or plow, consistent, billing, snow, sweep
BUDGET=${BUDGET:-36000}    # seconds of search, over all the jobs
MOST_RESTARTS=${MOST_RESTARTS:-100}

instance=${1:?usage: sbatch long-run.sbatch INSTANCE [options]}
shift
name=${instance##*/}
out=${OUT:-runs/${name%.*}-$SLURM_JOB_ID}

# A requeued job has its old number, and its steps count from 0 again. MPICH names its shared memory
# after both, and fails on what a killed run left. Empty steps give this run a number of its own.
for ((restart = 0; restart < ${SLURM_RESTART_COUNT:-0}; restart++)); do
    srun --nodes=1 --ntasks=1 --mpi=none true
done

trap 'warned=1; kill -USR1 "$step"' USR1
srun --mpi="$MPI" --kill-on-bad-exit "$COOPROUTE" "$COMMAND" "$instance" \
    --total-time "$BUDGET" --resume --out "$out" "$@" &
step=$!
wait "$step" # the trap interrupts this one
wait "$step"
status=$?

# Go on after the warning, or after a rank or a host was lost, but not after refused input.
# Where srun ends the other ranks by SIGTERM, they save and may leave with status 0.
case $status in
    0) grep --quiet --no-messages '"stopped_by": *"SIGTERM"' "$out/solution.json" && lost=1 ;;
    4) lost=1 ;;
    *) [ "$status" -gt 128 ] && lost=1 ;;
esac
if [ -n "${warned:-}${lost:-}" ] && [ "$status" -ne 2 ] &&
    [ "${SLURM_RESTART_COUNT:-0}" -lt "$MOST_RESTARTS" ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
