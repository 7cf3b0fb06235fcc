"""The fields that the core steps on its slabs."""

from __future__ import annotations

from typing import NamedTuple

from components.atmosphere.dynamics.finite_volume.layout import Layout, Slabs
from coupler.kernels import Profile, as_lanes, inline

THICKNESS, THETA = 0, 1  # the components of `Flow.scalars`


class Flow(NamedTuple):
    """A vector's components are along x and y. Only `wind` outlives a long step."""

    scalars: Slabs  # a layer's thickness in Pa, and cp times its virtual potential temperature
    wind: Slabs  # m2 s-1: the circulation along each side of a cell, which is the D grid
    swept: Slabs  # m2: the area that crosses each face in a short step, which is the C grid
    carried: Slabs  # Pa m2: the mass that has crossed each face in this long step
    heat: Slabs  # J kg-1: the kinetic energy that damping has removed in this long step

    @classmethod
    def at_rest(cls, layout: Layout) -> Flow:
        return cls(*map(layout.zeros, (2, 2, 2, 2, 1)))


class Layer(NamedTuple):
    """One level of one patch of the flow."""

    scalars: Profile  # the next two, as a pair
    thickness: Profile
    theta: Profile
    wind: Profile  # [axis], as are the next two
    swept: Profile
    carried: Profile
    heat: Profile


@inline
def layer_of(flow: Flow, patch: int, k: int) -> Layer:
    scalars = as_lanes(flow.scalars)[patch, k]
    return Layer(
        scalars,
        scalars[THICKNESS],
        scalars[THETA],
        as_lanes(flow.wind)[patch, k],
        as_lanes(flow.swept)[patch, k],
        as_lanes(flow.carried)[patch, k],
        as_lanes(flow.heat)[patch, k, 0],
    )
