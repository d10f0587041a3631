#!/usr/bin/env bash
# A hybrid MPI and OpenMP sweep that requeues itself until every case is done.
#
#   sbatch --nodes=4 --ntasks-per-node=16 --cpus-per-task=4 sweep.sbatch JOB.yaml [OUT.h5]
#
# RCIP names the program and RCIP_LAUNCHER replaces srun; see docs/clusters.md.
#
#SBATCH --job-name=rcip-sweep
#SBATCH --time=1:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -u
job=${1:?usage: sbatch [OPTIONS] sweep.sbatch JOB.yaml [OUT.h5]}
name=$(basename "$job")
result=${2:-${name%.*}.h5}
rcip=${RCIP:-$(command -v rcip || echo build/rcip)}

export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
# --wait ends the step if a rank dies. --kill-on-bad-exit would also fire on exit codes 1 and 75.
srun="srun --mpi=${SLURM_MPI_TYPE:-pmix} --cpus-per-task=$OMP_NUM_THREADS --cpu-bind=cores --wait=60"
read -ra launcher <<<"${RCIP_LAUNCHER:-$srun}"

about_job() {
    squeue --noheader --jobs="$SLURM_JOB_ID" --format="$1"
}

progress() {
    "$rcip" show "$result" 2>/dev/null | head -n 1
}

limit=()
time_left=$(about_job %L)
if [[ $time_left == [0-9]* ]]; then
    limit=(--time-limit "$time_left")
fi

before=$(progress)
"${launcher[@]}" "$rcip" run "$job" -o "$result" "${limit[@]}" &
step=$!

# A signal to this script interrupts `wait`: pass it on, and wait again.
trap 'kill -USR1 $step; interrupted=true' USR1
interrupted=true
while $interrupted; do
    interrupted=false
    wait $step
    status=$?
done

# scancel also makes rcip exit 75, but the job is then no longer running.
if ((status == 75)) && [[ $(about_job %T) == RUNNING ]]; then
    if [[ $(progress) == "$before" ]]; then
        echo "No case finished in this run, so the job is not requeued. Give it more --time." >&2
    else
        echo "Cases remain: requeueing job $SLURM_JOB_ID." >&2
        scontrol requeue "$SLURM_JOB_ID"
    fi
fi
exit "$status"
