"""Section: sqk's kernels beside PETSc's and the BLAS."""
from .bench import Bench, Raw
from .reference import Reference
from .report import Report, at_least, at_most, figure, table

KERNELS = {"matmatmult": "PETSc's `MatMatMult`, AIJ, reusing the product",
           "double_product": "sqk's block product, double precision",
           "single_product": "sqk's block product, single precision",
           "single_iteration": "One whole inner iteration, single precision"}


def needs(reference: Reference) -> list[str]:
    return []


def measure(bench: Bench) -> Raw:
    return bench.kernels()


def report(raw: Raw) -> Report:
    rows = [[name, figure(raw[key]), figure(raw["matmatmult"] / raw[key])] for key, name in KERNELS.items()]
    rows.append([f"`dgemm`, {raw['order']:,} × {raw['order']:,} by {raw['columns']} columns", figure(raw["dgemm"]), ""])
    setting = (f"C has {raw['items']:,} rows and {raw['entries']:,} nonzeros, and the block {raw['rank']} columns. "
               f"OpenBLAS names its core `{raw['openblas_core']}`.")
    goals = [at_least("Block product against `MatMatMult`, both in double precision",
                      raw["matmatmult"] / raw["double_product"], 8, "×"),
             at_most("One inner iteration against its block product",
                     raw["single_iteration"] / raw["single_product"], 2, "×")]
    return Report(goals, {"kernels": setting + "\n\n" + table(["Kernel", "Seconds", "Calls per `MatMatMult`"], rows)})
