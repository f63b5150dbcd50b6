"""The features of a fit, and the scaling between the user's units and the fitted ones."""

from dataclasses import dataclass

import numpy as np

from .checks import notify, quoted
from .engine.arrays import Floats
from .engine.moments import Moments
from .features import Names

SMALLEST_SPREAD = 1e-145
LOPSIDED_SPREADS = 100


@dataclass(frozen=True, eq=False)
class Space:
    names: Names
    count: int  # of complete rows
    mean: Floats
    squares: Floats  # about the mean, in the user's units
    scaled: bool

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.squares / max(self.count - 1, 1))

    @property
    def divisor(self) -> Floats:
        return np.where(self.scaled & (self.squares > 0), self.sd, 1.0)

    @property
    def fitted_squares(self) -> Floats:
        return np.where(self.squares > 0, self.count - 1.0, 0) if self.scaled else self.squares

    def to_fitted(self, x: Floats) -> Floats:
        if not self.scaled:
            return x
        centred = x - self.mean
        centred /= self.divisor
        return centred

    def to_user(self, x: Floats) -> Floats:
        if not self.scaled:
            return x.copy()
        restored = x * self.divisor + self.mean
        # Otherwise a centroid at 0 would come back as rounding noise.
        return np.where(np.abs(restored) < 1e-15 * np.abs(self.mean), 0, restored)


def build_space(names: Names, moments: Moments | None, scale: bool) -> Space:
    if not isinstance(scale, bool | np.bool_):
        raise ValueError(f"`scale` must be True or False; got {scale!r}.")
    if moments is None:
        raise ValueError("The data has no complete rows; there is nothing to cluster.")
    spans = moments.high - moments.low
    tiny = (spans > 0) & (spans < SMALLEST_SPREAD)
    if tiny.any() and (scale or spans.max() < SMALLEST_SPREAD):
        raise ValueError(
            f"Column {names[tiny.argmax()]!r} varies so little that squares underflow. "
            "Multiply it by a constant."
        )
    return Space(names, moments.count, moments.pivot + moments.offset, moments.squares, bool(scale))


def remark_on_spreads(space: Space) -> None:
    sd = space.sd
    varying = np.flatnonzero(sd > 0)
    if space.scaled and len(varying) < len(sd):
        constant = [name for name, spread in zip(space.names, sd, strict=True) if not spread]
        notify(f"Column {quoted(constant)} is constant, so it has no effect on the clusters.")
    if not space.scaled and len(varying):
        widest, narrowest = varying[sd[varying].argmax()], varying[sd[varying].argmin()]
        if (ratio := sd[widest] / sd[narrowest]) >= LOPSIDED_SPREADS:
            notify(
                f"Column {space.names[widest]!r} spreads {ratio:,.0f} times as widely as "
                f"{space.names[narrowest]!r}, which will hardly count. If their units differ, "
                "scale them with `scale=True`."
            )
