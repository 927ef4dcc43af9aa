"""Writes a wheel: a zip archive with a record of its files' hashes."""
import base64
import csv
import hashlib
import io
import pathlib
import stat
import zipfile

# By path in the archive.
Contents = dict[str, bytes]


def _record(contents: Contents, own_name: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for name, content in contents.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        writer.writerow([name, f"sha256={digest}", len(content)])
    writer.writerow([own_name, "", ""])
    return text.getvalue().encode()


def write_wheel(path: pathlib.Path, contents: Contents, record_name: str) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {**contents, record_name: _record(contents, record_name)}.items():
            entry = zipfile.ZipInfo(name)
            is_program = content.startswith((b"#!", b"\x7fELF"))
            entry.external_attr = (stat.S_IFREG | (0o755 if is_program else 0o644)) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
