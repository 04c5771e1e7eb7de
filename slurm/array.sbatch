#!/usr/bin/env bash
# Every instance with every seed, one task for each. For 10 instances and 3 seeds:
#   sbatch --array=0-29 slurm/array.sbatch INSTANCE... [-- options for cooproute]
#SBATCH --job-name=cooproute
#SBATCH --nodes=1 --ntasks=1 --cpus-per-task=4
#SBATCH --time=00:15:00
#SBATCH --mem-per-cpu=1G
#SBATCH --signal=B:USR1@60 --open-mode=append

# Site settings. Load modules here, too.
COOPROUTE=${COOPROUTE:-cooproute}
COMMAND=${COMMAND:-solve}  # or plow, consistent, billing, snow, sweep
BUDGET=${BUDGET:-720}      # seconds of search for each task

instances=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do
    instances+=("$1")
    shift
done
shift
: "${instances:?usage: sbatch --array=0-N array.sbatch INSTANCE... [-- options]}"
task=${SLURM_ARRAY_TASK_ID:?give sbatch --array=0-N}
index=$((task % ${#instances[@]}))
instance=${instances[index]}
seed=$((task / ${#instances[@]} + 1))

# A folder is named after its instance. Where names clash, the place in the list is added.
names=("${instances[@]##*/}")
names=("${names[@]%.*}")
name=${names[index]}
uses() { printf '%s\n' "${names[@]}" | grep --count --line-regexp --fixed-strings -- "$1"; }
if [ "$(uses "$name")" -gt 1 ]; then
    name+=.$((index + 1))
    while [ "$(uses "$name")" -gt 0 ]; do name+=.$((index + 1)); done
fi

exec "$COOPROUTE" "$COMMAND" "$instance" --workers "$SLURM_CPUS_PER_TASK" --seed "$seed" \
    --total-time "$BUDGET" --resume --out "${OUT:-runs/$SLURM_ARRAY_JOB_ID}/$name-$seed" "$@"
