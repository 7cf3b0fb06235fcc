"""`LagrangianLayers`: a stack of shallow-water layers, which feel each other only by pressure."""

from __future__ import annotations

from components.atmosphere.dynamics.finite_volume.damping import Damping
from components.atmosphere.dynamics.finite_volume.full_step import advance_layer
from components.atmosphere.dynamics.finite_volume.half_step import sweep_faces
from components.atmosphere.dynamics.finite_volume.halo import Halo
from components.atmosphere.dynamics.finite_volume.layout import Layout
from components.atmosphere.dynamics.finite_volume.metric import Metric
from components.atmosphere.dynamics.finite_volume.pressure_gradient import push_winds
from components.atmosphere.dynamics.finite_volume.state import Flow
from coupler.constants import KAPPA
from coupler.options import record


class LagrangianLayers:
    """One layer with `kappa` = 1 and `lid` = 0 obeys the shallow-water equations."""

    def __init__(
        self,
        layout: Layout,
        metric: Metric,
        damping: Damping,
        timestep: float,
        lid: float,
        kappa: float = KAPPA,
    ) -> None:
        self.layout, self.metric, self.halo = layout, metric, Halo(layout)
        self.flow = Flow.at_rest(layout)
        self._damping, self._timestep = damping, float(timestep)
        self._settings = record(timestep=timestep, lid=lid, kappa=kappa)

    def short_step(self) -> None:
        """Forward for mass and theta, then backward for pressure. Halos must be full."""
        flow, halo, metric, shape = self.flow, self.halo, self.metric, self.layout.shape
        sweep_faces(metric, flow, shape, self._settings)
        halo.fill(flow.swept, halo.c_grid)
        advance_layer(self.layout.slabs, metric, flow, shape, self._damping, self._timestep)
        halo.fill(flow.scalars, halo.scalars)
        push_winds(metric, flow, shape, self._settings)
        halo.fill(flow.wind, halo.d_grid)
