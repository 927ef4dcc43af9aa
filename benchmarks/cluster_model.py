"""A model of one process's share of a sparse random instance. docs/performance.md derives the constants."""
import math
from dataclasses import dataclass

# A process takes all the rows of a neighbour if it needs this share of them: see src/linalg/ghosts.c.
WHOLE_RANGE_SHARE = 0.7
# Bytes for each item of the whole instance that every process holds.
PREFIX_BYTES, SEARCH_BYTES = 3.2, 50
# Assumed of the network: bytes a second into each process, and seconds for one hop of an allreduce.
BANDWIDTH, LATENCY = 1e9, 5e-6


@dataclass(frozen=True)
class Share:
    items: int
    degree: float  # nonzeros in a row of C
    columns: int  # of a block, with its padding
    processes: int

    @property
    def rows(self) -> float:
        return self.items / self.processes

    @property
    def ghosts(self) -> float:
        needed = 1 - math.exp(-self.degree / self.processes)
        return (self.items - self.rows) * (1 if needed >= WHOLE_RANGE_SHARE else needed)

    @property
    def own_bytes(self) -> float:
        return self.rows * (44 * self.columns + 28 * self.degree + 384)

    @property
    def ghost_bytes(self) -> float:
        return self.ghosts * self.columns * (12 if self.processes == 2 else 24)

    def total_bytes(self, bytes_per_item: float) -> float:
        return self.own_bytes + self.ghost_bytes + bytes_per_item * self.items

    def compute_seconds(self, seconds_per_entry: float) -> float:
        return seconds_per_entry * self.rows * self.degree

    @property
    def exchange_seconds(self) -> float:
        return 4 * self.columns * self.ghosts / BANDWIDTH

    @property
    def allreduce_seconds(self) -> float:
        return 2 * math.log2(self.processes) * LATENCY
