"""Spectral transport of one tracer (Scinocca et al. 2008, section 2.2), stepped as temperature is.

ds/dt = -div(v s) + s D - W(s), with the same leapfrog, time filter and diffusion.

A tracer has transforms of its own, whose channels are its levels. They are float32, so values pass
through them divided by the tracer's global mean.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from components.atmosphere.columns import Air
from components.atmosphere.dynamics.spectral import leapfrog, transforms
from components.atmosphere.dynamics.spectral.diffusion import (
    Diffusion,
    surviving_shares,
    time_filter_strength,
)
from components.atmosphere.dynamics.spectral.dynamics import Dynamics
from components.atmosphere.dynamics.spectral.harmonics import Harmonics
from components.atmosphere.dynamics.spectral.state import (
    Snapshot,
    Wavenumbers,
    clear,
    whole_groups,
)
from components.atmosphere.dynamics.spectral.transport import hybrid
from components.atmosphere.dynamics.spectral.transport.choice import TracerChoice
from components.atmosphere.dynamics.spectral.vertical import (
    Coordinate,
    thickness,
    vertical_difference,
    vertical_motion,
)
from coupler.constants import REFERENCE_PRESSURE
from coupler.kernels import (
    LANES,
    Fields,
    Profile,
    Record,
    as_lanes,
    double,
    exp,
    inline,
    kernel,
    maximum,
    scratch,
    variable,
)

LARGEST_SCALE = 1e18  # for an absent tracer, whose mean has no inverse


class TracerSpectrum(Fields):
    old = variable("as the tracer", "the advected variable, a step ago", "level", restart=True)
    now = variable("as the tracer", "the advected variable", "level", restart=True)


class Route(NamedTuple):
    """One tracer's way from the physics' grid to the dynamics' grid and back."""

    tracer: int
    inverse_means: NDArray[np.float64]  # by tracer
    physics: Harmonics
    dynamics: Harmonics
    on_physics: NDArray[np.float32]  # Fourier coefficients of s
    on_dynamics: NDArray[np.float32]  # the same
    terms: NDArray[np.float32]  # of the eastward flux, the northward flux and the source


@inline
def _scale(route: Route) -> float:
    return min(route.inverse_means[route.tracer], LARGEST_SCALE)


@inline
def _channels(fourier: NDArray[np.float32]) -> int:
    return fourier.shape[1] * LANES


@kernel
def _leave_columns(pair: int, air: Air, form: Record, route: Route) -> None:
    harmonics, scale = route.physics, _scale(route)
    rows = scratch(transforms.blocks_per_pair(harmonics), _channels(route.on_physics))
    for index in range(len(rows)):
        q = air[transforms.grid_block(harmonics, pair, index)].tracers[route.tracer]
        clear(rows[index])
        for k in range(len(q)):
            rows[index, k] = scale * hybrid.advected_variable(q[k], form)
    transforms.fourier_analysis(rows, pair, harmonics, as_lanes(route.on_physics))


@kernel
def _add_increment(
    m: int,
    spectrum: TracerSpectrum,
    wavenumbers: Wavenumbers,
    smooth: bool,
    route: Route,
) -> None:
    """Whatever the columns hold beyond what they were given goes to both time levels."""
    levels, scale = len(spectrum.now), _scale(route)
    first, blocks = transforms.spectral_blocks(route.physics, m)
    found = scratch(blocks, _channels(route.on_physics))
    out = scratch(blocks, _channels(route.on_dynamics))
    transforms.legendre_analysis(as_lanes(route.on_physics), m, route.physics, 0, found)
    for i in range(blocks):
        s, waves = spectrum[first + i], wavenumbers[first + i]
        share = waves.smoothing if smooth else double(1.0)
        clear(out[i])
        for k in range(levels):
            increment = share * (double(found[i, k]) * (1 / scale) - share * s.now[k])
            s.old[k] += increment
            s.now[k] += increment
            out[i, k] = scale * s.now[k]
    transforms.legendre_synthesis(out, m, route.dynamics, 0, as_lanes(route.on_dynamics))


@kernel
def _copy_to_dynamics(pair: int, target: NDArray[np.float32], form: Record, route: Route) -> None:
    harmonics, unit = route.dynamics, 1 / _scale(route)
    rows = scratch(transforms.blocks_per_pair(harmonics), _channels(route.on_dynamics))
    transforms.fourier_synthesis(as_lanes(route.on_dynamics), pair, harmonics, rows)
    for index in range(len(rows)):
        q = as_lanes(target)[transforms.grid_block(harmonics, pair, index)]
        for k in range(len(q)):
            q[k] = maximum(hybrid.mixing_ratio(unit * double(rows[index, k]), form), 0.0)


@inline
def _advective_terms(fields: Profile, now: Snapshot, coordinate: Coordinate, out: Profile) -> None:
    levels, width = len(now.u), len(out) // 3
    s, flux, omega = scratch(levels), scratch(levels + 1), scratch(levels)
    surface_pressure = REFERENCE_PRESSURE * exp(now.log_pressure)
    vertical_motion(now, surface_pressure, coordinate, flux, omega)
    for k in range(levels):
        s[k] = fields[k]
    for k in range(levels):
        half_inverse = 0.5 / thickness(coordinate, k, surface_pressure)
        vertical = vertical_difference(s, k, flux[k] * half_inverse, flux[k + 1] * half_inverse)
        out[k], out[width + k] = now.u[k] * s[k], now.v[k] * s[k]
        out[2 * width + k] = s[k] * now.divergence[k] - vertical


@kernel
def _form_tendency(pair: int, now: Snapshot, coordinate: Coordinate, route: Route) -> None:
    harmonics, blocks = route.dynamics, transforms.blocks_per_pair(route.dynamics)
    rows = scratch(blocks, _channels(route.on_dynamics))
    terms = scratch(blocks, _channels(route.terms))
    transforms.fourier_synthesis(as_lanes(route.on_dynamics), pair, harmonics, rows)
    for index in range(blocks):
        b = transforms.grid_block(harmonics, pair, index)
        clear(terms[index])
        _advective_terms(rows[index], now[b], coordinate, terms[index])
    transforms.fourier_analysis(terms, pair, harmonics, as_lanes(route.terms))


@kernel
def _leap(
    m: int,
    spectrum: TracerSpectrum,
    wavenumbers: Wavenumbers,
    diffusion: Diffusion,
    clock: Record,
    route: Route,
) -> None:
    width, scale = _channels(route.on_physics), _scale(route)
    first, blocks = transforms.spectral_blocks(route.dynamics, m)
    terms, out = scratch(blocks, 3 * width), scratch(blocks, width)
    transforms.legendre_analysis(as_lanes(route.terms), m, route.dynamics, width, terms)
    for i in range(blocks):
        s, waves = spectrum[first + i], wavenumbers[first + i]
        clear(out[i])
        for k in range(len(s.now)):
            new = s.old[k] + clock.span / scale * double(terms[i, 2 * width + k] - terms[i, k])
            new *= surviving_shares(diffusion, k, waves, clock.timestep, clock.span)[1]
            strength = clock.filtered * time_filter_strength(diffusion, k, waves)
            leapfrog.move_on(s.old, s.now, k, new, strength)
            out[i, k] = scale * waves.smoothing * new
    transforms.legendre_synthesis(out, m, route.physics, 0, as_lanes(route.on_physics))


@kernel
def _return_to_columns(
    pair: int, air: Air, coordinate: Coordinate, form: Record, route: Route
) -> None:
    harmonics, unit = route.physics, 1 / _scale(route)
    rows = scratch(transforms.blocks_per_pair(harmonics), _channels(route.on_physics))
    transforms.fourier_synthesis(as_lanes(route.on_physics), pair, harmonics, rows)
    for index in range(len(rows)):
        columns = air[transforms.grid_block(harmonics, pair, index)]
        q = columns.tracers[route.tracer]
        for k in range(len(q)):
            q[k] = hybrid.mixing_ratio(unit * double(rows[index, k]), form)
        if form.q0 == 0:
            hybrid.fill_holes(q, columns.surface_pressure, coordinate)


class SpectralTracer:
    """A step is `collect` and `form_tendency` before the dynamics' own, and `advance` after it."""

    def __init__(
        self,
        tracer: int,
        choice: TracerChoice,
        air: Air,
        dynamics: Dynamics,
        physics: Harmonics,
        inverse_means: NDArray[np.float64],
    ) -> None:
        """`physics` is for the grid of `air`. `inverse_means` must be current at each step."""
        self._air, self._dynamics, self._form = air, dynamics, choice.record()
        self.spectrum = TracerSpectrum(dynamics.now.columns, level=dynamics.levels)
        own, width = dynamics.harmonics, whole_groups(dynamics.levels)
        self._route = Route(
            tracer, inverse_means, physics, own,
            on_physics=transforms.fourier_buffer(physics, width),
            on_dynamics=transforms.fourier_buffer(own, width),
            terms=transforms.fourier_buffer(own, 3 * width),
        )  # fmt: skip

    def collect(self, smooth: bool) -> None:
        """Bring the spectrum up to date with the columns, through the physics filter or not."""
        dynamics, route = self._dynamics, self._route
        _leave_columns(len(route.physics.weights), self._air, self._form, route)
        dynamics.transposes.to_wavenumbers(route.on_physics)
        _add_increment(dynamics.zonal_count, self.spectrum, dynamics.wavenumbers, smooth, route)
        dynamics.transposes.to_rows(route.on_dynamics)

    def copy_to_dynamics(self, target: NDArray[np.float32]) -> None:
        """The mixing ratio that was collected, as [block, level, lane] on the dynamics' grid."""
        _copy_to_dynamics(len(self._route.dynamics.weights), target, self._form, self._route)

    def form_tendency(self) -> None:
        dynamics, route = self._dynamics, self._route
        pairs = len(route.dynamics.weights)
        _form_tendency(pairs, dynamics.snapshot, dynamics.coordinate, route)
        dynamics.transposes.to_wavenumbers(route.terms)

    def advance(self, clock: Record) -> None:
        dynamics, route = self._dynamics, self._route
        waves, pairs = dynamics.wavenumbers, len(route.physics.weights)
        _leap(dynamics.zonal_count, self.spectrum, waves, dynamics.diffusion, clock, route)
        dynamics.transposes.to_rows(route.on_physics)
        _return_to_columns(pairs, self._air, dynamics.coordinate, self._form, route)
