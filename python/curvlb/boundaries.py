"""What happens at a side. The keys are those of a case file's sections.

A speed, a velocity or a pressure may also be a function, a formula or a table's path.
"""

from dataclasses import dataclass, field, replace
from typing import Any, cast

from ._library import BadInputError, lib, pair
from .functions import Varying, varies

Members = dict[str, object]


def number(value: object) -> object:
    """What stands in for a value that varies, until its function is set."""
    return 0 if value is None or varies(value) else value


def vector(value: Any) -> tuple[float, float]:
    return (0, 0) if value is None or varies(value) else pair("velocity", value)


@dataclass(frozen=True)
class Boundary:
    """`where` lists ranges, as in "1 jmin 39:103, 2 imax". A side or a mesh's part needs none."""

    where: str | None = field(default=None, kw_only=True)

    def members(self) -> Members:
        """Those of the C struct. This base class leaves a side unset."""
        return {"kind": lib.CLB_UNSET}

    def varying(self) -> dict[str, Varying]:
        """By their keys."""
        given = {key: getattr(self, key, None) for key in ("speed", "velocity", "pressure")}
        return {key: value for key, value in given.items() if value is not None and varies(value)}

    def in_flow(self, speed: float) -> "Boundary":
        """With the defaults that follow from the flow's reference speed."""
        return self


@dataclass(frozen=True)
class Wall(Boundary):
    """It slides at `speed`, toward the growing index."""

    speed: float | Varying = 0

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
    velocity: tuple[float, float] | Varying | None = None

    def __post_init__(self) -> None:
        if (varies(self.velocity) or any(vector(self.velocity))) and self.speed:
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
            "velocity": vector(self.velocity),
        }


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

    velocity: tuple[float, float] | Varying
    unbounded: bool | None = field(default=None, kw_only=True)

    def members(self) -> Members:
        velocity = (0, 0) if varies(self.velocity) else pair("velocity", cast(Any, self.velocity))
        return {"kind": lib.CLB_FARFIELD, "velocity": velocity}


@dataclass(frozen=True)
class Periodic(Boundary):
    """Give it to both of two opposite sides."""

    def members(self) -> Members:
        return {"kind": lib.CLB_PERIODIC}
