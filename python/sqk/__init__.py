"""Optima and certified bounds for the quadratic knapsack problem: maximise x'Cx with a'x <= capacity, x binary."""
from . import plot
from .errors import InputError, SqkError
from .files import read_result, write_instance
from .progress import Progress
from .results import Certificate, ExactResult, Result
from .solvers import optimize, solve

__version__ = "1.1.0"

__all__ = ["Certificate", "ExactResult", "InputError", "Progress", "Result", "SqkError", "optimize", "plot",
           "read_result", "solve", "write_instance"]
