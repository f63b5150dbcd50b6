"""A saved fit's folder: its manifest, which files are ours, and replacing them as one."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp
from typing import Any

from ..checks import quoted

MANIFEST = "fit.json"
FORMAT = "kmeans_analysis fit"
FORMAT_VERSION = 1
ROWS_FOLDER = "data.parquet"


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise FileNotFoundError(
            f"{str(folder)!r} is not a saved fit: it has no {MANIFEST}. Give a folder that "
            "save() or the fit command wrote."
        ) from None
    except ValueError as error:
        raise damaged(folder, f"{MANIFEST} is not JSON") from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise damaged(folder, f"{MANIFEST} does not describe a k-means fit")
    version, files = manifest.get("format_version"), manifest.get("files")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ValueError(
            f"The fit in {str(folder)!r} has the newer format version {version}; this release "
            f"reads up to {FORMAT_VERSION}. Upgrade kmeans_analysis."
        )
    if version != FORMAT_VERSION or not isinstance(files, dict) or not all(map(_is_inside, files)):
        raise damaged(folder, f"{MANIFEST} has no valid version or list of files")
    return manifest


def damaged(folder: Path, cause: str) -> ValueError:
    return ValueError(
        f"The saved fit in {str(folder)!r} is damaged: {cause}. Restore it, or fit again into a "
        "new folder."
    )


def fingerprint(path: Path) -> str:
    """For Parquet, which may be huge, the size; otherwise a hash, blind to line endings."""
    if path.parent.name == ROWS_FOLDER:
        return f"bytes:{path.stat().st_size}"
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            digest.update(chunk.replace(b"\r", b""))
    return f"sha256:{digest.hexdigest()}"


def manifest_checksum(manifest: dict[str, Any]) -> str:
    apart = ("checksum", "files", "package_version")
    content = {key: value for key, value in manifest.items() if key not in apart}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def files_under(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def check_room(folder: Path, names: Iterable[str]) -> list[str]:
    """Refuse to write `names` over files that are not ours. Returns those that are."""
    if folder.exists() and not folder.is_dir():
        raise FileExistsError(f"{str(folder)!r} is a file. Give a folder, new or existing.")
    listed = [*read_manifest(folder)["files"], MANIFEST] if (folder / MANIFEST).exists() else []
    ours = [name for name in listed if (folder / name).is_file()]
    if taken := [name for name in names if os.path.lexists(folder / name) and name not in ours]:
        raise FileExistsError(
            f"{str(folder)!r} already holds {quoted(taken)}, which this package did not write. "
            "Nothing was changed; choose another folder."
        )
    return ours


@contextmanager
def replacing_files(folder: Path) -> Iterator[Path]:
    """Yields an empty folder. If the block succeeds, its files replace ours in `folder`."""
    check_room(folder, [])
    folder, existed = folder.resolve(), folder.exists()
    folder.parent.mkdir(parents=True, exist_ok=True)
    work = Path(mkdtemp(prefix=".kmeans-", dir=folder if existed else folder.parent))
    new, old = work / "new", work / "old"
    try:
        new.mkdir()
        yield new
        if existed:
            _swap(folder, new, old)
        else:
            os.replace(new, folder)
    finally:
        if not files_under(old):  # or they could not be put back, and are all that is left
            shutil.rmtree(work, ignore_errors=True)


def _swap(folder: Path, new: Path, old: Path) -> None:
    """The manifest leaves first and arrives last, so no reader takes a mixture for a fit."""
    arriving = sorted(files_under(new), key=lambda name: name == MANIFEST)
    leaving = check_room(folder, arriving)[::-1]
    moves = [(folder / name, old / name) for name in leaving]
    moves += [(new / name, folder / name) for name in arriving]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                os.rename(target, source)
        raise
    shutil.rmtree(old, ignore_errors=True)
    with suppress(OSError):
        (folder / ROWS_FOLDER).rmdir()  # only if an earlier fit's rows have left it empty


def _is_inside(name: str) -> bool:
    parts = PurePosixPath(name).parts
    plain = bool(parts) and parts[-1] not in ("..", "/") and not set(name) & set("\\:")
    return plain and parts[:-1] in ((), (ROWS_FOLDER,))
