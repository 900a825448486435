"""What happens at a side. The keys are those of a case file's sections.

A speed, a velocity or a pressure may also be a function, a formula or a table's path.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ._library import BadInputError, lib, vector
from .functions import Varying, varies

Members = dict[str, object]


def number(value: object) -> object:
    """What stands in for a value that varies, until its function is set."""
    return 0 if value is None or varies(value) else value


def fixed(value: Any) -> Any:
    """A vector's numbers, or None if it is absent or varies."""
    return None if value is None or varies(value) else value


@dataclass(frozen=True)
class Boundary:
    """`where` lists ranges, as in "1 jmin 39:103, 2 imax". A side or a mesh's part needs none."""

    where: str | None = field(default=None, kw_only=True)

    def members(self) -> Members:
        """Those of the C struct. This base class leaves a side unset."""
        return {"kind": lib.CLB_UNSET}

    def numbers(self, dimensions: int) -> dict[str, Sequence[float]]:
        """What the struct cannot hold, by its keys."""
        given = {key: fixed(getattr(self, key, None)) for key in ("velocity", "axis", "centre")}
        return {k: vector(k, value, dimensions) for k, value in given.items() if value is not None}

    def varying(self) -> dict[str, Varying]:
        """By their keys."""
        given = {key: getattr(self, key, None) for key in ("speed", "velocity", "pressure")}
        return {key: value for key, value in given.items() if value is not None and varies(value)}

    def in_flow(self, speed: float) -> "Boundary":
        """With the defaults that follow from the flow's reference speed."""
        return self


@dataclass(frozen=True)
class Wall(Boundary):
    """In 2D it slides at `speed`, toward the growing index. In 3D it slides at `velocity`, and
    turns by `spin` radians in unit time about `axis` through `centre`: z through 0 unless given."""

    speed: float | Varying = 0
    velocity: Sequence[float] | Varying | None = field(default=None, kw_only=True)
    spin: float = field(default=0, kw_only=True)
    axis: Sequence[float] | None = field(default=None, kw_only=True)
    centre: Sequence[float] | None = field(default=None, kw_only=True)

    def numbers(self, dimensions: int) -> dict[str, Sequence[float]]:
        if self.axis is not None and not any(self.axis):
            raise BadInputError("a wall's axis needs a direction.")
        return super().numbers(dimensions) | {"spin": [self.spin]}

    def members(self) -> Members:
        return {"kind": lib.CLB_WALL, "speed": number(self.speed)}


@dataclass(frozen=True)
class Slip(Boundary):
    """A wall without friction, or a line of symmetry."""

    def members(self) -> Members:
        return {"kind": lib.CLB_SLIP}


@dataclass(frozen=True)
class Inlet(Boundary):
    """Give the mean `speed` inward, or a `velocity`. With neither, it has the reference speed."""

    speed: float | Varying | None = None
    parabolic: bool = False
    velocity: Sequence[float] | Varying | None = None

    def __post_init__(self) -> None:
        moves = varies(self.velocity) or (self.velocity is not None and np.any(fixed(self.velocity)))
        if moves and self.speed:
            raise BadInputError("an inlet takes a speed or a velocity. Give only one of them.")
        if varies(self.velocity) and self.parabolic:
            raise BadInputError("a velocity that varies has its own profile. Leave out parabolic.")

    def in_flow(self, speed: float) -> Boundary:
        return replace(self, speed=speed) if self.speed is None and self.velocity is None else self

    def members(self) -> Members:
        return {
            "kind": lib.CLB_INLET,
            "speed": number(self.speed),
            "profile": lib.CLB_PARABOLIC if self.parabolic else lib.CLB_UNIFORM,
        }

    def numbers(self, dimensions: int) -> dict[str, Sequence[float]]:
        """A velocity, even of 0, would replace the speed."""
        return {} if self.speed else super().numbers(dimensions)


@dataclass(frozen=True)
class Outlet(Boundary):
    """It holds the gauge pressure."""

    pressure: float | Varying = 0

    def members(self) -> Members:
        return {"kind": lib.CLB_OUTLET, "pressure": number(self.pressure)}


@dataclass(frozen=True)
class FarField(Boundary):
    """The stream far from a body. If `unbounded`, it allows for the body's drag and lift, as it does
    by default on a mesh from `Mesh.around`."""

    velocity: Sequence[float] | Varying
    unbounded: bool | None = field(default=None, kw_only=True)

    def members(self) -> Members:
        return {"kind": lib.CLB_FARFIELD}

    def numbers(self, dimensions: int) -> dict[str, Sequence[float]]:
        stream: Any = self.velocity
        return {} if varies(stream) else {"velocity": vector("velocity", stream, dimensions)}


@dataclass(frozen=True)
class Periodic(Boundary):
    """Give it to both of two opposite sides."""

    def members(self) -> Members:
        return {"kind": lib.CLB_PERIODIC}
