"""A model of one process's share of a sparse random instance. docs/performance-solve.md derives the constants."""
import math
from dataclasses import dataclass

from .source import constant

# A process takes all the rows of a neighbour if it needs this share of them.
WHOLE_RANGE_SHARE = constant("whole_range_share")
# Arrays with a double for each row.
ROW_ARRAYS = constant("ROW_ARRAYS")
DOUBLE_BYTES, SINGLE_BYTES = 8, 4
# Blocks of the point, in double precision, and of the inner iteration, in single.
POINT_BLOCKS, INNER_BLOCKS = constant("POINT_BLOCKS"), constant("INNER_BLOCKS")
# Bytes that the instance and the model hold for a nonzero of C, and for a row.
ENTRY_BYTES, MODEL_ROW_BYTES = constant("ENTRY_BYTES"), constant("MODEL_ROW_BYTES")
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
        column_bytes = POINT_BLOCKS * DOUBLE_BYTES + INNER_BLOCKS * SINGLE_BYTES
        row_bytes = ROW_ARRAYS * DOUBLE_BYTES + MODEL_ROW_BYTES
        return self.rows * (column_bytes * self.columns + ENTRY_BYTES * self.degree + row_bytes)

    @property
    def ghost_bytes(self) -> float:
        """One block of each precision has ghosts. With more than one neighbour, rows are packed for sending too."""
        copies = 1 if self.processes == 2 else 2
        return self.ghosts * self.columns * (DOUBLE_BYTES + SINGLE_BYTES) * copies

    def total_bytes(self, bytes_per_item: float) -> float:
        return self.own_bytes + self.ghost_bytes + bytes_per_item * self.items

    def compute_seconds(self, seconds_per_entry: float) -> float:
        return seconds_per_entry * self.rows * self.degree

    @property
    def exchange_seconds(self) -> float:
        return SINGLE_BYTES * self.columns * self.ghosts / BANDWIDTH

    @property
    def allreduce_seconds(self) -> float:
        return 2 * math.log2(self.processes) * LATENCY
