"""The scripts in jobs/ under a real SLURM, and the settings in configs/."""
import csv
import json
import pathlib
import re

import pytest

import questions
from slurm import running_cluster, wait_until
from support import ROOT, run, run_json

# These keep a small solve going until the signal comes, however late that is. They are emptied before it resumes.
SLOW_SETTINGS = "checkpoint-every: 0\neffort: 1e6\n"
SLOWLY = ("--config", "slow.conf")
THREE_ON_A_NODE = ["--nodes=1", "--ntasks-per-node=3"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("slurm")) as running:
        yield running


@pytest.fixture(autouse=True)
def instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pathlib.Path("slow.conf").write_text(SLOW_SETTINGS)
    name = "an $(instance).h5"
    run("generate", "gallo", "--items", 200, "--density", "log", "--out", name)
    return name


def summary(folder):
    return json.loads(pathlib.Path(folder, "summary.json").read_text())


def log_of(job):
    return pathlib.Path(f"sqk-{job}.log").read_text()


def events(job):
    return re.findall(r"^job: \S+ \S+ (start \d+|sqk ended with code \d+|requeueing|giving up)", log_of(job), re.M)


def wait_for_progress(cluster, job, folder):
    wait_until(pathlib.Path(folder, "checkpoint.h5.previous").exists, lambda: cluster.describe(job))


def warn(cluster, job, folder):
    """Does what SLURM does ahead of the time limit, which it only looks at twice a minute."""
    wait_for_progress(cluster, job, folder)
    cluster.call("scancel", "--batch", "--signal=USR1", job)


def resume(cluster, job, settings=""):
    """Spares a requeued job its two minutes' wait. SLURM refuses to restart it within the same second."""
    assert cluster.wait_for(job, "PENDING", "COMPLETED", "FAILED") == {"PENDING"}, log_of(job)
    pathlib.Path("slow.conf").write_text(settings)
    cluster.call("scontrol", "update", f"JobId={job}", "StartTime=now+2")


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun --oversubscribe --bind-to none"])
def test_a_warned_solve_requeues_itself_and_finishes(cluster, instance, launcher):
    job = cluster.submit("solve.sbatch", instance, "a run", *SLOWLY, sbatch=["--ntasks=2"], SQK_LAUNCHER=launcher)
    warn(cluster, job, "a run")
    resume(cluster, job)
    assert cluster.finish(job) == {"COMPLETED"}, log_of(job)
    assert events(job) == ["start 1", "sqk ended with code 75", "requeueing", "start 2", "sqk ended with code 0"]
    result = summary("a run")
    assert result["processes"] == 2 and result["work"]["resumed_at_iteration"] > 0
    assert result["upper_bound"] == pytest.approx(run_json("solve", instance)["upper_bound"], rel=2e-6)
    run("verify", instance, "a run/result.h5")


@pytest.mark.parametrize("asked, processes", [(THREE_ON_A_NODE, 3), (["--nodes=1"], 1)])
def test_a_solve_takes_the_processes_that_were_asked_for(cluster, instance, asked, processes):
    job = cluster.submit("solve.sbatch", instance, "run", sbatch=asked)
    assert cluster.finish(job) == {"COMPLETED"}, log_of(job)
    assert summary("run")["processes"] == processes


def test_an_array_and_a_study_take_them_too(cluster, instance):
    array = cluster.submit("array.sbatch", "budgets", instance, "runs", sbatch=["--array=1", *THREE_ON_A_NODE])
    study = cluster.submit("scaling.sbatch", "strong", 200, "study", sbatch=THREE_ON_A_NODE, SQK_FEWEST_PROCESSES="2")
    assert cluster.finish(array) == cluster.finish(study) == {"COMPLETED"}
    assert summary("runs/1")["processes"] == 3
    assert sorted(path.name for path in pathlib.Path("study").glob("*.json")) == ["strong-2.json", "strong-3.json"]


def test_requeueing_stops_at_the_cap(cluster, instance):
    job = cluster.submit("solve.sbatch", instance, "run", *SLOWLY, sbatch=["--ntasks=2"], SQK_MAX_REQUEUES="0")
    warn(cluster, job, "run")
    assert cluster.finish(job) == {"FAILED"}
    assert events(job) == ["start 1", "sqk ended with code 75", "giving up"]
    assert summary("run")["status"] == "interrupted"


def test_a_cancelled_solve_stays_cancelled(cluster, instance):
    job = cluster.submit("solve.sbatch", instance, "run", *SLOWLY, sbatch=["--ntasks=2"])
    wait_for_progress(cluster, job, "run")
    cluster.call("scancel", job)
    assert cluster.finish(job) == {"CANCELLED"} and "requeueing" not in events(job)


def test_an_array_over_instances_requeues_only_the_warned_task(cluster, instance):
    pathlib.Path("pair.txt").write_text("2 1 int\n0 1 5\n1 1\n2\n")
    pathlib.Path("list").write_text(f"pair.txt\r\nabsent.txt\r\n{instance}")
    job = cluster.submit("array.sbatch", "instances", "list", "runs", *SLOWLY, sbatch=["--array=1-3"])
    warn(cluster, f"{job}_3", "runs/3")
    resume(cluster, f"{job}_3")
    assert cluster.finish(job) == {"COMPLETED", "FAILED"}
    for task, (starts, code) in enumerate([(1, 0), (1, 2), (2, 0)], 1):
        assert events(f"{job}_{task}")[-2:] == [f"start {starts}", f"sqk ended with code {code}"]
    assert summary("runs/1")["profit"] == 5 and summary("runs/3")["items"] == 200


def test_an_array_over_budgets(cluster):
    pathlib.Path("three.txt").write_text("3 3 int\n0 1 5\n1 2 3\n0 2 1\n1 1 1\n2 3\n")
    job = cluster.submit("array.sbatch", "budgets", "three.txt", "runs", sbatch=["--array=1-2"])
    assert cluster.finish(job) == {"COMPLETED"}
    assert [summary(f"runs/{task}")["profit"] for task in (1, 2)] == [5, 9]


@pytest.mark.parametrize("kind, items", [("strong", ["200", "200"]), ("weak", ["200", "400"])])
def test_a_scaling_study_writes_its_table(cluster, kind, items):
    assert cluster.finish(cluster.submit("scaling.sbatch", kind, 200, "study", sbatch=["--ntasks=2"])) == {"COMPLETED"}
    table = csv.DictReader(pathlib.Path("study", f"{kind}.tsv").read_text().splitlines(), delimiter="\t")
    assert [(row["processes"], row["items"], row["status"]) for row in table] == [
        ("1", items[0], "converged"), ("2", items[1], "converged")]


def test_a_warned_optimization_requeues_itself_and_leaves_a_proof(cluster, tmp_path):
    """It would never end, but for the gap that it finds in its settings when it resumes."""
    path, = questions.signed(300).words(tmp_path)
    job = cluster.submit("solve.sbatch", "optimize", path, "run", *SLOWLY, "--effort", 1, "--proof", "run/proof.h5",
                         sbatch=["--ntasks=2"])
    warn(cluster, job, "run")
    resume(cluster, job, "gap: 0.5\n")
    assert cluster.finish(job) == {"COMPLETED"}, log_of(job)
    assert events(job) == ["start 1", "sqk ended with code 75", "requeueing", "start 2", "sqk ended with code 0"]
    assert "resuming from the checkpoint" in log_of(job) and summary("run")["status"] == "within_gap"
    assert run_json("verify", path, "run/proof.h5")["bound"] == summary("run")["bound"]


def test_an_array_and_a_study_run_optimize_too(cluster):
    pathlib.Path("optimize").write_text("3 3 int\n0 1 5\n1 2 3\n0 2 1\n1 1 1\n2 3\n")
    array = cluster.submit("array.sbatch", "optimize", "budgets", "optimize", "runs", "--count", 3,
                           sbatch=["--array=1-2"])
    named = cluster.submit("solve.sbatch", "optimize", "run", "--seed", 2)
    study = cluster.submit("scaling.sbatch", "optimize", "strong", 200, "study", sbatch=["--ntasks=2"])
    assert cluster.finish(array) == {"FAILED", "COMPLETED"} and events(f"{array}_1")[-1] == "sqk ended with code 4"
    assert [summary(f"runs/{task}")["objective"] for task in (1, 2)] == [None, 9]
    assert cluster.finish(named) == cluster.finish(study) == {"COMPLETED"} and summary("run")["profit"] == 5
    table = csv.DictReader(pathlib.Path("study", "strong.tsv").read_text().splitlines(), delimiter="\t")
    assert [(row["processes"], row["status"], row["gap"]) for row in table] == [
        ("1", "optimal", "0.0"), ("2", "optimal", "0.0")]


@pytest.mark.parametrize("name, gap", [("paper", 1e-2), ("quick", 1e-3), ("accurate", 1e-8), ("million", 1e-4)])
def test_each_config_converges(instance, name, gap):
    assert run_json("solve", instance, "--config", ROOT / "configs" / f"{name}.conf")["relaxation_gap"] <= gap
