"""What happens at a side. The keys are those of a case file's sections."""

from dataclasses import dataclass, field

from ._library import lib

Members = dict[str, object]


@dataclass(frozen=True)
class Boundary:
    """`where` lists ranges, as in "1 jmin 39:103, 2 imax". A side or a mesh's part needs none."""

    where: str | None = field(default=None, kw_only=True)

    def members(self) -> Members:
        """Those of the C struct. This base class leaves a side unset."""
        return {"kind": lib.CLB_UNSET}


@dataclass(frozen=True)
class Wall(Boundary):
    """It slides at `speed`, toward the growing index."""

    speed: float = 0

    def members(self) -> Members:
        return {"kind": lib.CLB_WALL, "speed": self.speed}


@dataclass(frozen=True)
class Slip(Boundary):
    """A wall without friction, or a line of symmetry."""

    def members(self) -> Members:
        return {"kind": lib.CLB_SLIP}


@dataclass(frozen=True)
class Inlet(Boundary):
    """Give the mean `speed` inward, or a `velocity`."""

    speed: float = 0
    parabolic: bool = False
    velocity: tuple[float, float] = (0, 0)

    def members(self) -> Members:
        return {
            "kind": lib.CLB_INLET,
            "speed": self.speed,
            "profile": lib.CLB_PARABOLIC if self.parabolic else lib.CLB_UNIFORM,
            "velocity": tuple(self.velocity),
        }


@dataclass(frozen=True)
class Outlet(Boundary):
    """It holds the gauge pressure."""

    pressure: float = 0

    def members(self) -> Members:
        return {"kind": lib.CLB_OUTLET, "pressure": self.pressure}


@dataclass(frozen=True)
class FarField(Boundary):
    """The undisturbed stream, far from a body."""

    velocity: tuple[float, float]

    def members(self) -> Members:
        return {"kind": lib.CLB_FARFIELD, "velocity": tuple(self.velocity)}


@dataclass(frozen=True)
class Periodic(Boundary):
    """Give it to both of two opposite sides."""

    def members(self) -> Members:
        return {"kind": lib.CLB_PERIODIC}
