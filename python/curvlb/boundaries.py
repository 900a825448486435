"""What happens at a side. The keys are those of a case file's sections."""

from dataclasses import dataclass, field, replace

from ._library import BadInputError, lib, pair

Members = dict[str, object]


@dataclass(frozen=True)
class Boundary:
    """`where` lists ranges, as in "1 jmin 39:103, 2 imax". A side or a mesh's part needs none."""

    where: str | None = field(default=None, kw_only=True)

    def members(self) -> Members:
        """Those of the C struct. This base class leaves a side unset."""
        return {"kind": lib.CLB_UNSET}

    def in_flow(self, speed: float) -> "Boundary":
        """With the defaults that follow from the flow's reference speed."""
        return self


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
    """Give the mean `speed` inward, or a `velocity`. With neither, it has the reference speed."""

    speed: float | None = None
    parabolic: bool = False
    velocity: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.velocity is not None and any(pair("velocity", self.velocity)) and self.speed:
            raise BadInputError("an inlet takes a speed or a velocity. Give only one of them.")

    def in_flow(self, speed: float) -> Boundary:
        return replace(self, speed=speed) if self.speed is None and self.velocity is None else self

    def members(self) -> Members:
        return {
            "kind": lib.CLB_INLET,
            "speed": self.speed or 0,
            "profile": lib.CLB_PARABOLIC if self.parabolic else lib.CLB_UNIFORM,
            "velocity": (0, 0) if self.velocity is None else pair("velocity", self.velocity),
        }


@dataclass(frozen=True)
class Outlet(Boundary):
    """It holds the gauge pressure."""

    pressure: float = 0

    def members(self) -> Members:
        return {"kind": lib.CLB_OUTLET, "pressure": self.pressure}


@dataclass(frozen=True)
class FarField(Boundary):
    """The stream far from a body. If `unbounded`, it allows for the body's drag and lift, as it does
    by default on a mesh from `Mesh.around`."""

    velocity: tuple[float, float]
    unbounded: bool | None = field(default=None, kw_only=True)

    def members(self) -> Members:
        return {"kind": lib.CLB_FARFIELD, "velocity": pair("velocity", self.velocity)}


@dataclass(frozen=True)
class Periodic(Boundary):
    """Give it to both of two opposite sides."""

    def members(self) -> Members:
        return {"kind": lib.CLB_PERIODIC}
