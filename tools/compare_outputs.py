"""Exit with an error unless two folders of outputs agree, allowing for another CPU.

Numbers must agree to 1e-9, and all other text exactly. Pictures must have the same size and
timing, and look the same once lightly blurred.
"""

import base64
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageFilter, ImageSequence

NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
EMBEDDED_PNG = re.compile(r"data:image/png;base64,([\w+/=\s]+)")
# These follow the last bit of every number.
DIGESTS = re.compile(r"[0-9a-f]{64}|(?<=[\"#])(?:image|[pmC]|C\w+_)[0-9a-f]{10}\b")
# Of 255 levels: rounding and palettes stay below it; a moved point or a changed digit does not.
VISIBLE_CHANGE = 24


def differences(kept: Path, fresh: Path) -> list[str]:
    old, new = _files(kept), _files(fresh)
    return [
        *(f"{name}: missing" for name in sorted(new - old)),
        *(f"{name}: no analysis writes it" for name in sorted(old - new)),
        *(f"{name}: stale" for name in sorted(old & new) if not _same(kept / name, fresh / name)),
    ]


def _files(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file()}


def _same(a: Path, b: Path) -> bool:
    if a.suffix in (".png", ".gif"):
        return _same_picture(a.read_bytes(), b.read_bytes())
    first, second = (EMBEDDED_PNG.split(path.read_text("utf-8")) for path in (a, b))
    pictures = zip(first[1::2], second[1::2], strict=True)
    return (
        len(first) == len(second)
        and _same_text("".join(first[::2]), "".join(second[::2]), is_drawing=a.suffix == ".html")
        and all(_same_picture(*map(base64.b64decode, pair)) for pair in pictures)
    )


def _same_text(a: str, b: str, is_drawing: bool) -> bool:
    first, second = (NUMBER.split(DIGESTS.sub("", text)) for text in (a, b))
    if first[::2] != second[::2]:
        return False
    floor = 1e-5 if is_drawing else 1e-12  # SVG rounds coordinates to six places
    return np.allclose(np.array(first[1::2], float), np.array(second[1::2], float), 1e-9, floor)


def _same_picture(a: bytes, b: bytes) -> bool:
    if a == b:
        return True
    first, second = (Image.open(io.BytesIO(content)) for content in (a, b))
    if (first.size, _length(first)) != (second.size, _length(second)):
        return False
    # Pillow merges equal frames, so the two are compared at the moments when either changes.
    frames = [_frames(first), _frames(second)]
    shown = [next(each) for each in frames]
    while np.abs(shown[0][1] - shown[1][1]).max() < VISIBLE_CHANGE:
        due = min(end for end, _ in shown)
        try:
            shown = [next(f) if s[0] == due else s for f, s in zip(frames, shown, strict=True)]
        except StopIteration:
            return True
    return False


def _length(picture: Image.Image) -> int:
    return sum(frame.info.get("duration", 0) for frame in ImageSequence.Iterator(picture))


def _frames(picture: Image.Image) -> Iterator[tuple[int, np.ndarray]]:
    """Each frame, blurred, with the time at which it ends."""
    end = 0
    for frame in ImageSequence.Iterator(picture):
        end += frame.info.get("duration", 0)
        flat = Image.alpha_composite(Image.new("RGBA", frame.size, "white"), frame.convert("RGBA"))
        yield end, np.asarray(flat.filter(ImageFilter.GaussianBlur(1.5)), np.int16)


if __name__ == "__main__":
    if found := differences(Path(sys.argv[1]), Path(sys.argv[2])):
        sys.exit("\n".join([*found, "Run `make all`, look at the result, and commit it."]))
    print(f"{sys.argv[1]} is up to date.")
