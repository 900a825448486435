"""What a solver reads from its flow. Users unpack these, so 3D has types of its own."""

from typing import NamedTuple

from .mesh import Array

Vector = tuple[float, float, float]


class Fields(NamedTuple):
    """At the centres of one block's cells, indexed [i, j]. p is the gauge pressure."""

    x: Array
    y: Array
    u: Array
    v: Array
    p: Array


class Faces(NamedTuple):
    """Along a wall. The friction is a stress, toward the growing index."""

    x: Array
    y: Array
    length: Array
    pressure: Array
    friction: Array


class Force(NamedTuple):
    """Per unit depth. The torque and cm are counter-clockwise."""

    fx: float
    fy: float
    torque: float
    cd: float
    cl: float
    cm: float
    cd_pressure: float
    cd_friction: float


class Flow(NamedTuple):
    """Through an inlet or an outlet: the volume that leaves in unit time, and in 2D unit depth."""

    flow_rate: float
    mean_pressure: float


class Fields3D(NamedTuple):
    """At the centres of one block's cells, indexed [i, j, k]. p is the gauge pressure."""

    x: Array
    y: Array
    z: Array
    u: Array
    v: Array
    w: Array
    p: Array


class Faces3D(NamedTuple):
    """A row for each face of a wall. The normal points into the fluid. The shear is a stress."""

    centre: Array
    normal: Array
    area: Array
    pressure: Array
    shear: Array


class Force3D(NamedTuple):
    """cs is the side force's coefficient, and cm is that of the moment's z."""

    force: Vector
    moment: Vector
    cd: float
    cl: float
    cs: float
    cm: float
    cd_pressure: float
    cd_friction: float
