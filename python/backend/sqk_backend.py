"""The hooks by which pip builds sqk (PEP 517). The setting build-dir names a build folder to use and keep."""
import pathlib
import tarfile
import tempfile
from typing import Any, Optional

from sqk_metadata import ROOT, describe, dist_info, stem, wheel_tag
from sqk_native import install_native
from sqk_wheel import Contents, write_wheel

Settings = Optional[dict[str, Any]]

# All that building and installing read.
SOURCES = ["CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml", "benchmarks/kernels.c", "benchmarks/tabu.c",
           "cmake", "configs", "docs", "examples", "include", "jobs", "python", "src", "tools/setup.sh"]


def _files_below(path: pathlib.Path) -> list[pathlib.Path]:
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in files if file.is_file() and "__pycache__" not in file.parts]


def _placed(folder: pathlib.Path, place: str) -> Contents:
    return {f"{place}/{file.relative_to(folder)}": file.read_bytes() for file in _files_below(folder)}


def _native_contents(prefix: pathlib.Path) -> Contents:
    """The command and its library keep their relative places, in a folder where they hide no other installation."""
    data = f"{stem()}.data/data"
    [library] = prefix.rglob("libsqk.so.1")
    programs = {f"{data}/libexec/sqk/{file.relative_to(prefix)}": file.read_bytes()
                for file in (prefix / "bin" / "sqk", library)}
    script = {f"{data}/bin/sqk": (ROOT / "python" / "backend" / "sqk.sh").read_bytes()}
    return {**programs, **script, **_placed(prefix / "share", f"{data}/share")}


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: Optional[str] = None) -> str:
    with tempfile.TemporaryDirectory(prefix="sqk-") as name:
        scratch = pathlib.Path(name)
        build = ROOT / (config_settings or {}).get("build-dir", scratch / "build")
        install_native(build, scratch / "prefix")
        contents = {**_placed(ROOT / "python" / "sqk", "sqk"), **_native_contents(scratch / "prefix"), **dist_info()}
    wheel = f"{stem()}-{wheel_tag()}.whl"
    write_wheel(pathlib.Path(wheel_directory, wheel), contents, f"{stem()}.dist-info/RECORD")
    return wheel


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    """Without this hook, pip would compile everything just to learn the requirements."""
    for name, content in dist_info().items():
        path = pathlib.Path(metadata_directory, name)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    return f"{stem()}.dist-info"


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    name = f"{stem()}.tar.gz"
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(pathlib.Path(sdist_directory, name), "w:gz") as archive:
        description = pathlib.Path(scratch, "PKG-INFO")
        description.write_bytes(describe())
        archive.add(description, f"{stem()}/PKG-INFO")
        for file in (file for source in SOURCES for file in _files_below(ROOT / source)):
            archive.add(file, f"{stem()}/{file.relative_to(ROOT)}")
    return name
