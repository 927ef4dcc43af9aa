#!/bin/bash
# A scaling study on generated sparse instances, doubling the processes up to all of the job's tasks.
#
#   sbatch --ntasks=64 jobs/scaling.sbatch [solve|optimize] strong ITEMS FOLDER [options of that command]
#   sbatch --ntasks=64 jobs/scaling.sbatch [solve|optimize] weak ITEMS_PER_PROCESS FOLDER [options of that command]
#
# FOLDER gets each run's JSON, and the table strong.tsv or weak.tsv.

# ---- Site settings. sbatch's options override the #SBATCH lines, and the environment overrides the rest. ----
#SBATCH --job-name=sqk-scaling
#SBATCH --time=04:00:00
#SBATCH --exclusive
#SBATCH --output=sqk-scaling-%j.log
# module load openmpi petsc slepc hdf5 python
sqk=${SQK_COMMAND:-sqk}
launcher=${SQK_LAUNCHER:-srun --mpi=pmix} # or mpirun
fewest=${SQK_FEWEST_PROCESSES:-1}         # raise it if the instance does not fit on one node
# ---- End of site settings. ----

set -euo pipefail
command=solve
if [[ ${1:-} =~ ^(solve|optimize)$ ]]; then command=$1 && shift; fi
if (($# < 3)) || [[ ! $1 =~ ^(strong|weak)$ || ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: sbatch --ntasks=P scaling.sbatch [solve|optimize] strong|weak ITEMS FOLDER [options]" >&2
  exit 2
fi
kind=$1 items=$2 folder=$3
shift 3
if [[ $command == solve ]]; then set -- --rounding prefix "$@"; fi
read -ra launch <<<"$launcher"
# SLURM sets SLURM_NTASKS only for some ways of asking. An #SBATCH line for --ntasks would override the other ways.
tasks=${SLURM_NTASKS:-$((SLURM_JOB_NUM_NODES * ${SLURM_NTASKS_PER_NODE:-1}))}
mkdir -p -- "$folder"
instance=$folder/$kind.h5
trap 'rm -f -- "$instance"' EXIT

counts=() runs=()
for ((processes = fewest; processes < tasks; processes *= 2)); do counts+=("$processes"); done
for processes in "${counts[@]}" "$tasks"; do
  if [[ $kind == weak ]]; then size=$((items * processes)); else size=$items; fi
  if [[ $kind == weak || ${#runs[@]} == 0 ]]; then
    "${launch[@]}" -n "$processes" "$sqk" generate gallo --items "$size" --density log --out "$instance"
  fi
  runs+=("$folder/$kind-$processes.json")
  # A run that stops at a limit on time, rank or memory, with code 3, still has its row.
  "${launch[@]}" -n "$processes" "$sqk" "$command" "$instance" --json "$@" >"${runs[-1]}" || (($? == 3))
done

# Runs of solve differ in their number of products, so their efficiency compares seconds of relaxation per product.
python3 - "$command" "${runs[@]}" <<'PYTHON' | tee "$folder/$kind.tsv"
import json, pathlib, sys

exact = sys.argv[1] == "optimize"
columns = "gap nodes solve" if exact else "rank products relax certify"
print(f"processes items status {columns} efficiency peak_bytes".replace(" ", "\t"))
first_cost = None
for path in sys.argv[2:]:
    run = json.loads(pathlib.Path(path).read_text())
    seconds, work = run["seconds"], run["work"]
    if exact:
        cost, cells = seconds["solve"], [run["gap"], work["nodes"], f"{seconds['solve']:.3f}"]
    else:
        cost = seconds["relax"] / max(work["products"], 1)
        cells = [run["rank"], work["products"], f"{seconds['relax']:.3f}", f"{seconds['certify']:.3f}"]
    cost *= run["processes"] / run["items"]
    first_cost = first_cost or cost
    print(run["processes"], run["items"], run["status"], *cells, f"{first_cost / cost:.2f}", run["peak_memory_bytes"],
          sep="\t")
PYTHON
