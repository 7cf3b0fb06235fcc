"""`SpectralCore`: the order of a step, and its restart state."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from components.atmosphere.columns import Air
from components.atmosphere.dynamics.core import Core
from components.atmosphere.dynamics.spectral import state, sweeps
from components.atmosphere.dynamics.spectral.diffusion import build_diffusion, gather_peak_winds
from components.atmosphere.dynamics.spectral.fixers import Fixed, Fixers
from components.atmosphere.dynamics.spectral.harmonics import (
    build_harmonics,
    spectral_fit,
    total_wavenumbers,
)
from components.atmosphere.dynamics.spectral.options import (
    DEFAULT_TIMESTEPS,
    SpectralOptions,
    truncation_of,
)
from components.atmosphere.dynamics.spectral.semi_implicit import build_gravity_waves
from components.atmosphere.dynamics.spectral.transforms import fourier_buffer
from components.atmosphere.dynamics.spectral.transport import SemiLagrangian
from components.atmosphere.dynamics.spectral.vertical import build_coordinate
from components.atmosphere.levels import HybridLevels
from coupler.constants import EARTH_RADIUS, EARTH_ROTATION, GRAVITY
from coupler.contract import Amount, State
from coupler.kernels import Fields, Record, replayed
from coupler.options import record
from regrid_weights import Grid


def _clock(timestep: float, span: float) -> Record:
    """`span` is the time from the old level to the new. Only a true leap is filtered."""
    return record(timestep=timestep, span=span, filtered=float(span > timestep))


class SpectralCore(Core):
    """Vorticity, divergence, temperature and ln ps, stepped by semi-implicit leapfrog."""

    Options = SpectralOptions

    def __init__(
        self,
        options: SpectralOptions,
        grid: Grid,
        levels: HybridLevels,
        timestep: int,
        air: Air,
        orography: NDArray[np.float64],
    ) -> None:
        super().__init__(options, grid, levels, timestep, air, orography)
        self.truncation = truncation_of(grid)
        fitted = spectral_fit(np.reshape(orography, grid.shape).astype(float), self.truncation)
        air.set("surface_geopotential", GRAVITY * fitted.ravel())

        self._harmonics = build_harmonics(self.truncation, *grid.shape)
        self._coordinate = build_coordinate(levels)
        self._waves = build_gravity_waves(self._coordinate)
        self._diffusion = build_diffusion(options, self.truncation, self._coordinate, air.blocks)
        self._fixers = Fixers(air, grid.area, self._coordinate)
        moved = [n for n, tracer in enumerate(air.species) if tracer.advected]
        self._transport = SemiLagrangian(grid, levels, timestep, chosen=moved) if moved else None
        self._first_clock = _clock(timestep, timestep)
        self._leap_clock = _clock(timestep, 2 * timestep)

        n = total_wavenumbers(self._harmonics)
        self._wavenumbers = state.Wavenumbers(len(n))
        self._wavenumbers.total = n
        self._wavenumbers.squared = n * (n + 1) / EARTH_RADIUS**2
        self._old = state.Spectrum(len(n), level=levels.count)
        self._now = state.Spectrum(len(n), level=levels.count)
        self._snapshot = state.Snapshot(grid.size, level=levels.count)
        self._snapshot.coriolis = 2 * EARTH_ROTATION * np.sin(np.radians(grid.lat))
        self._midstep = state.MidstepWind(grid.size, level=levels.count)
        self._fourier_in, self._fourier_out = (
            fourier_buffer(self._harmonics, layout(levels.count).channels)
            for layout in (state.analysed_channels, state.synthesised_channels)
        )
        self._started = False
        self._fixed = np.zeros(len(Fixed._fields))

    @classmethod
    def default_timestep(cls, grid: Grid) -> int:
        return DEFAULT_TIMESTEPS[truncation_of(grid)]

    def begin(self) -> None:
        """A step of no length, which takes the whole state as an increment to both levels."""
        for fields in self._stores().values():
            fields.restore({name: 0 * array for name, array in fields.restart_state().items()})
        self._advance(_clock(0, 0))
        self._started = False

    def step(self) -> None:
        self._launch_step(self._started)
        self._started = True

    @replayed
    def _launch_step(self, leap: bool) -> None:
        self._advance(self._leap_clock if leap else self._first_clock)
        if self._transport:
            wind = self._midstep
            self._transport.advect(wind.u, wind.v, wind.eta_dot, self.air.tracers)
        self._fixers.apply(self._fixed)

    def _advance(self, clock: Record) -> None:
        harmonics, coordinate, diffusion = self._harmonics, self._coordinate, self._diffusion
        air, snapshot, fixers = self.air, self._snapshot, self._fixers
        pairs = len(harmonics.weights)
        sweeps.leave_grid(
            pairs, air, snapshot, fixers.ledger, fixers.before,
            coordinate, diffusion, harmonics, self._fourier_in,
        )  # fmt: skip
        gather_peak_winds(len(diffusion.block_peaks), diffusion.block_peaks, diffusion.peak_wind)
        sweeps.advance_spectrum(
            self.truncation + 1, self._fourier_in, self._old, self._now, self._wavenumbers,
            self._waves, diffusion, clock, harmonics, self._fourier_out,
        )  # fmt: skip
        sweeps.return_to_grid(
            pairs, self._fourier_out, harmonics, coordinate, diffusion, clock,
            snapshot, self._midstep, air, fixers.ledger, fixers.after,
        )  # fmt: skip

    def sources(self) -> dict[str, Amount]:
        """The latent heat of the water that is lost and put back cancels, and is in no line."""
        fixed = Fixed(*self._fixed.tolist())
        return {
            "dynamics and transport": Amount(-fixed.energy, -fixed.water),
            "energy fixer": Amount(energy=fixed.energy),
            "water fixer": Amount(water=fixed.water),
        }

    def dry_mass_fixed(self) -> float:
        return Fixed(*self._fixed.tolist()).dry_mass

    def _stores(self) -> dict[str, Fields]:
        return {"old_": self._old, "now_": self._now, "grid_": self._snapshot}

    def restart_state(self) -> State:
        saved: State = {"started": np.array([self._started], np.int32), "fixed": self._fixed.copy()}
        for prefix, fields in self._stores().items():
            saved |= fields.restart_state(prefix)
        return saved

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self._started = bool(state["started"][0])
        self._fixed[:] = state["fixed"]
        for prefix, fields in self._stores().items():
            fields.restore(state, prefix)
