"""One step of tracer transport on a Gaussian grid (Williamson and Rasch 1989), split as in CCM3."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from components.atmosphere.dynamics.spectral.transport import mesh, vertical
from components.atmosphere.dynamics.spectral.transport.halo import HaloRows
from components.atmosphere.dynamics.spectral.transport.hermite import slope_weights
from components.atmosphere.dynamics.spectral.transport.horizontal import (
    EASTWARD,
    NORTHWARD,
    advect_horizontally,
)
from components.atmosphere.levels import HybridLevels
from coupler.constants import EARTH_RADIUS
from coupler.errors import InputError
from coupler.kernels import LANES
from coupler.ranks import ALONE, Ranks
from regrid_weights import Grid

SCALAR, VECTOR = 1.0, -1.0  # the sign that a field takes on crossing a pole


class SemiLagrangian:
    """Holds geometry and work space only: nothing passes from one step to the next.

    `chosen` lists the tracers to move, by default all.
    `remap_vertically=False` gives CCM3's own vertical step, which conserves water less well.
    `shifted_loads=False` gathers every stencil, which is slower and gives the same bits.
    """

    def __init__(
        self,
        grid: Grid,
        levels: HybridLevels,
        timestep: float,
        *,
        ranks: Ranks = ALONE,
        chosen: Sequence[int] | None = None,
        remap_vertically: bool = True,
        shifted_loads: bool = True,
    ) -> None:
        if not grid.is_rectilinear or grid.shape[1] % LANES or grid.shape[0] < mesh.POLAR_ROWS:
            raise InputError(
                f"Semi-Lagrangian transport needs rows of a multiple of {LANES} longitudes, "
                f"which {grid} does not have."
            )
        if levels.count < vertical.EDGE_STENCIL:
            raise InputError(f"Transport needs at least {vertical.EDGE_STENCIL} levels.")
        self.timestep, self.chosen = float(timestep), chosen
        self.remap_vertically, self.shifted_loads = remap_vertically, shifted_loads
        latitudes, self._longitudes = np.radians(grid.lat_axis), grid.shape[1]
        self._halo = halo = HaloRows(latitudes, self.timestep, ranks)
        self._blocks, self._levels = len(halo.places) * self._longitudes // LANES, levels.count
        self._rows = mesh.row_table(latitudes)[halo.held]
        self._wind, self._old = self._extended(2), self._extended(0)

        interfaces, middles = levels.a_interface + levels.b_interface, levels.a_mid + levels.b_mid
        first, weights = vertical.edge_weights(interfaces)
        from_middles = vertical.interface_weights(levels.count)
        self._layers = (
            np.float32(interfaces),
            np.float32(from_middles),
            first,
            np.float32(weights),
        )
        self._points = (np.float32(middles), np.float32(slope_weights(middles)))

    def advect(
        self,
        u: NDArray[np.float32],
        v: NDArray[np.float32],
        eta_dot: NDArray[np.float32],
        tracers: NDArray[np.float64],
    ) -> None:
        """Advance `tracers`, [block, tracer, level, lane], in place by one step.

        The winds (m/s) and eta-dot (1/s, positive downward) are [block, level, lane], at the middle
        of the step.
        """
        self._check(u, v, eta_dot, tracers)
        every = np.arange(tracers.shape[1])
        chosen = every if self.chosen is None else every[list(self.chosen)]
        if not len(chosen):
            return
        if self._old.shape[1] != len(chosen):
            self._old = self._extended(len(chosen))
        halo, places = self._halo, self._halo.places
        halo.check_reach(u, v)
        mesh.extend(len(places), u[:, None], every[:1], places, self._wind, EASTWARD, VECTOR)
        mesh.extend(len(places), v[:, None], every[:1], places, self._wind, NORTHWARD, VECTOR)
        mesh.extend(len(places), tracers, chosen, places, self._old, 0, SCALAR)
        halo.fill(self._wind)
        halo.fill(self._old)
        reach = self.timestep / EARTH_RADIUS
        advect_horizontally(
            self._blocks,
            tracers,
            chosen,
            self._old,
            self._wind,
            self._rows,
            places,
            reach,
            self.shifted_loads,
        )
        if self.remap_vertically:
            vertical.remap_layers(
                self._blocks, tracers, chosen, eta_dot, *self._layers, self.timestep
            )
        else:
            vertical.interpolate_levels(
                self._blocks, tracers, chosen, eta_dot, *self._points, self.timestep
            )

    def _extended(self, fields: int) -> mesh.Array:
        return mesh.extended_zeros(len(self._rows), fields, self._levels, self._longitudes)

    def _check(
        self, u: mesh.Array, v: mesh.Array, eta_dot: mesh.Array, tracers: mesh.Array
    ) -> None:
        """The kernels do not check their indices."""
        blocks, levels = self._blocks, self._levels
        for name, array, shape in [
            ("u", u, (blocks, levels, LANES)),
            ("v", v, (blocks, levels, LANES)),
            ("eta_dot", eta_dot, (blocks, levels, LANES)),
            ("tracers", tracers, (blocks, *tracers.shape[1:2], levels, LANES)),
        ]:
            if array.shape != shape or not array.flags.c_contiguous:
                raise InputError(f"{name} must be contiguous, of shape {shape}, not {array.shape}.")
