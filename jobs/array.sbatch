#!/bin/bash
# A job array: task K solves the instance on line K of LIST, or budget K of one instance, into FOLDER/K.
#
#   sbatch --array=1-50 jobs/array.sbatch [solve|optimize] instances LIST FOLDER [options of that command]
#   sbatch --array=1-6 jobs/array.sbatch [solve|optimize] budgets INSTANCE FOLDER [options of that command]
#
# Each task runs solve.sbatch, so it has that script's modules and launcher, and requeues itself in the same way.

# ---- Site settings. sbatch's options override the #SBATCH lines, and the environment overrides the rest. ----
#SBATCH --job-name=sqk-array
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=sqk-%A_%a.log
scripts=${SQK_JOBS:-jobs} # the folder with solve.sbatch; SLURM runs a copy of this file from elsewhere
# ---- End of site settings. ----

set -u
refuse() {
  echo "$*" >&2
  exit 2
}

usage="usage: sbatch --array=1-N array.sbatch [solve|optimize] instances LIST|budgets INSTANCE FOLDER [options]"
command=solve
if [[ ${1:-} =~ ^(solve|optimize)$ ]]; then command=$1 && shift; fi
task=${SLURM_ARRAY_TASK_ID:-0}
(($# >= 3 && task > 0)) || refuse "$usage"
[[ -f $scripts/solve.sbatch ]] || refuse "there is no $scripts/solve.sbatch; set SQK_JOBS to its folder"
over=$1 file=$2 folder=$3/$task
shift 3

case $over in
  budgets) exec bash "$scripts/solve.sbatch" "$command" "$file" "$folder" --budget "$task" "$@" ;;
  instances)
    instance=$(sed -n "${task}{s/\r$//;p}" <"$file")
    [[ -n $instance ]] || refuse "$file has no instance on line $task"
    exec bash "$scripts/solve.sbatch" "$command" "$instance" "$folder" "$@"
    ;;
  *) refuse "$usage" ;;
esac
