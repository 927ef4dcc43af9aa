"""Certified bounds and selections for the quadratic knapsack problem: maximise x'Cx with a'x <= capacity, x binary."""
from .command import InputError, SqkError, solve
from .files import Certificate, Result, read_result, write_instance

__all__ = ["Certificate", "InputError", "Result", "SqkError", "read_result", "solve", "write_instance"]
