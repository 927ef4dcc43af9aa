#!/bin/bash
# Solves one instance. Shortly before the time limit it checkpoints and requeues itself, until the solve is done.
#
#   sbatch --ntasks=64 jobs/solve.sbatch [solve|optimize] INSTANCE FOLDER [options of that command]
#
# The command is sqk solve unless another is named.
# FOLDER gets result.h5, selection.txt, summary.json and the checkpoint.

# ---- Site settings. sbatch's options override the #SBATCH lines, and the environment overrides the rest. ----
#SBATCH --job-name=sqk
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=sqk-%j.log
# module load openmpi petsc slepc hdf5
sqk=${SQK_COMMAND:-sqk}
launcher=${SQK_LAUNCHER:-srun --mpi=pmix} # or mpirun
max_requeues=${SQK_MAX_REQUEUES:-20}
# ---- End of site settings. ----

set -u
command=solve
# With only two operands before the options, the first is an instance of that name.
if [[ ${1:-} =~ ^(solve|optimize)$ && ${3:--} != -* ]]; then command=$1 && shift; fi
if (($# < 2)); then
  echo "usage: sbatch solve.sbatch [solve|optimize] INSTANCE FOLDER [options of that command]" >&2
  exit 2
fi
instance=$1 folder=$2 requeues=${SLURM_RESTART_COUNT:-0}
shift 2
read -ra launch <<<"$launcher"
# SLURM sets SLURM_NTASKS only for some ways of asking. An #SBATCH line for --ntasks would override the other ways.
tasks=${SLURM_NTASKS:-$((SLURM_JOB_NUM_NODES * ${SLURM_NTASKS_PER_NODE:-1}))}
mkdir -p -- "$folder" || exit 2

say() { echo "job: $(date '+%F %T') $*"; }

# SLURM warns this shell alone. srun and mpirun both pass SIGUSR1 on to every process.
warned=false child=
trap 'warned=true; [[ -z $child ]] || kill -USR1 "$child"' USR1
# After scancel or pre-emption, stay until sqk has written its checkpoint. What follows then is SLURM's to decide.
trap 'warned=false' TERM

say "start $((requeues + 1)) of $instance on $tasks processes"
"${launch[@]}" -n "$tasks" "$sqk" "$command" "$instance" --checkpoint "$folder/checkpoint.h5" \
  --out "$folder/result.h5" --selection "$folder/selection.txt" --json "$@" >"$folder/summary.json" &
child=$!
# A trapped signal ends a wait early; the last wait returns the child's own exit code.
while kill -0 "$child" 2>/dev/null; do wait "$child"; done
wait "$child"
code=$?
child=
say "sqk ended with code $code"

# Codes up to 4 are sqk's last word. 75 says that it was interrupted; one above 128, that it had hardly started.
if ! $warned || ((code <= 4)); then exit "$code"; fi
if ((requeues >= max_requeues)); then
  say "giving up after $requeues requeues; the same sbatch command goes on from the checkpoint"
  exit "$code"
fi
say "requeueing"
# The plain job id of an array's last task stands for the whole array.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
scontrol requeue "${job:-$SLURM_JOB_ID}"
exit "$code"
