"""The failure that ends a benchmark with a message."""


class BenchmarkError(Exception):
    """A program failed, gave a wrong answer, or lacks its input. A missed goal is not an error."""
