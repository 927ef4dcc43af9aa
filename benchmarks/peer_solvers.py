"""Runs CSDP, DSDP and SDPA on a file in SDPA's format, and checks their answers."""
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from .bench import Raw

# How far a peer's primal and dual values may lie from sqk's bound: ten times the gap that all are asked for.
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Peer:
    command: str  # {} stands for the file
    value_pattern: str  # matches the primal and the dual value
    sign: int = 1


# The likely winners come first, as they set the others' limit. DSDP and CSDP divide the gap by the sum of both values,
# so their 5e-7 is a gap of 1e-6.
PEERS = {"SDPA": Peer("sdpa -ds {} -o sdpa.out -p param.sdpa -numThreads 1", r"objVal(?:Primal|Dual) *= *(\S+)"),
         "DSDP": Peer("dsdp5 {} -gaptol 5e-7", r"(?:P Objective|DSDP Solution) *: *(\S+)", sign=-1),
         "CSDP": Peer("csdp {}", r"(?:Primal|Dual) objective value: *(\S+)")}


def write_parameters(folder: Path, bound: float) -> None:
    """With its default start (lambdaStar) and limits on the objective, SDPA gives up where the objective is large."""
    sdpa = ["100 maxIteration", "1e-6 epsilonStar", f"{max(100, bound / 10):e} lambdaStar", "2 omegaStar",
            "-1e15 lowerBound", "1e15 upperBound", "0.1 betaStar", "0.2 betaBar", "0.9 gammaStar", "1e-6 epsilonDash",
            "NOPRINT xPrint", "NOPRINT XPrint", "NOPRINT YPrint", "%+10.16e infPrint"]
    (folder / "param.sdpa").write_text("\n".join(sdpa) + "\n")
    (folder / "param.csdp").write_text("objtol=5.0e-7\n")


def run_peer(peer: Peer, file: Path, bound: float, limit: float) -> Raw:
    """The outcome is "checked", "wrong", or "stopped" after `limit` seconds."""
    write_parameters(file.parent, bound)
    start = time.perf_counter()
    try:
        done = subprocess.run(peer.command.format(file.name).split(), cwd=file.parent, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return {"outcome": "stopped", "seconds": limit}
    seconds = time.perf_counter() - start
    values = [peer.sign * float(text) for text in re.findall(peer.value_pattern, done.stdout)[-2:]]
    right = len(values) == 2 and all(abs(value - bound) <= TOLERANCE * bound for value in values)
    return {"outcome": "checked" if right else "wrong", "seconds": seconds, "values": values}
