#!/usr/bin/env bash
# Strong and weak scaling over the ranks and threads of the allocation, as a table and a plot.
#
#   sbatch --nodes=4 --exclusive scaling.sbatch [JOB.yaml] [SCALING-OPTIONS]
#
# RCIP names the program and RCIP_PYTHON the interpreter;
# `bench/scaling.py --help` lists the options.
#
#SBATCH --job-name=rcip-scaling
#SBATCH --time=1:00:00
set -eu
# SLURM runs a copy of this script, and remembers where the original is.
script=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o)
script=${script%%.sbatch*}
exec "${RCIP_PYTHON:-/usr/bin/python3}" "$(dirname "$script")/../../bench/scaling.py" "$@"
