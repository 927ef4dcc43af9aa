"""What pip is told about the package. It is not in pyproject.toml, which Python reads by itself only from 3.11 on."""
import pathlib
import re
import subprocess
import sys
import sysconfig

ROOT = pathlib.Path(__file__).resolve().parents[2]

FIELDS = """Metadata-Version: 2.1
Name: sqk
Version: {version}
Summary: Optima and certified bounds for the quadratic knapsack problem
Requires-Python: >=3.9
Requires-Dist: numpy
{h5py}Provides-Extra: plot
Requires-Dist: matplotlib>=3.5; extra == "plot"
Requires-External: MPI
Requires-External: PETSc
Requires-External: SLEPc
Description-Content-Type: text/markdown

"""


def version() -> str:
    [number] = re.findall(r"project\(sqk VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text(encoding="utf-8"))
    return str(number)


def stem() -> str:
    return f"sqk-{version()}"


def wheel_tag() -> str:
    """Nothing is linked to Python, so one wheel serves all its versions."""
    return "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())


def _has_h5py_unknown_to_pip() -> bool:
    """Debian's h5py goes by another name, so pip would look for a second one, and fail without a network."""
    program = ("import importlib.metadata as m, importlib.util as u;"
               "print(bool(u.find_spec('h5py')) and not list(m.distributions(name='h5py')))")
    # -I looks past pip's isolation of the build, at the packages that the installed module will see.
    return subprocess.run([sys.executable, "-I", "-c", program], capture_output=True).stdout == b"True\n"


def describe() -> bytes:
    h5py = "" if _has_h5py_unknown_to_pip() else "Requires-Dist: h5py>=3.5\n"
    return FIELDS.format(version=version(), h5py=h5py).encode() + (ROOT / "README.md").read_bytes()


def dist_info() -> dict[str, bytes]:
    files = {"METADATA": describe(),
             "WHEEL": f"Wheel-Version: 1.0\nGenerator: sqk\nRoot-Is-Purelib: false\nTag: {wheel_tag()}\n".encode(),
             "entry_points.txt": b"[console_scripts]\nsqk-plot = sqk.plot:main\n",
             "LICENSE": (ROOT / "LICENSE").read_bytes()}
    return {f"{stem()}.dist-info/{name}": content for name, content in files.items()}
