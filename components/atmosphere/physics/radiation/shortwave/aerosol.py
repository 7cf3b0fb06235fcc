"""Background aerosol: CCM3's sulphate, or AGCM3's continental and maritime mixtures."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from components.atmosphere.columns import Air
from components.atmosphere.physics.radiation.shortwave.spectrum import (
    SULPHATE,
    SULPHATE_VISIBLE_EXTINCTION,
)
from components.atmosphere.physics.radiation.shortwave.sunlit import Sunlit, pick
from coupler.kernels import Profile, Real, Record, clip, inline, maximum, minimum, routine, single

# Extinction in m2 g-1, coalbedo and asymmetry in the four cloud bands, by Mie theory from the
# standard components' sizes and refractive indices. docs/science/shortwave.md has the method.
COMPONENTS = {
    "dust_like":     ((0.1614, 0.3556, 0.882), (0.1672, 0.2988, 0.844),
                      (0.1734, 0.2342, 0.848), (0.1603, 0.2080, 0.913)),
    "water_soluble": ((5.400,  0.0393, 0.635), (2.529,  0.0879, 0.609),
                      (0.9882, 0.1706, 0.581), (0.2617, 0.3434, 0.536)),
    "oceanic":       ((0.7133, 0.0,    0.788), (0.7478, 0.0006, 0.779),
                      (0.7218, 0.0057, 0.784), (0.5811, 0.1832, 0.805)),
    "soot":          ((11.08,  0.7623, 0.375), (4.922,  0.8773, 0.259),
                      (2.526,  0.9541, 0.166), (1.329,  0.9897, 0.079)),
}  # fmt: skip


def _column_depths(**loadings: float) -> NDArray[np.float32]:
    """For each band, the depths of absorption, of scattering, and of scattering times asymmetry."""
    extinction, coalbedo, asymmetry = np.array([COMPONENTS[name] for name in loadings]).T
    scattering = extinction * (1 - coalbedo)
    per_gram = np.stack([extinction * coalbedo, scattering, scattering * asymmetry], axis=1)
    return np.ascontiguousarray(per_gram @ list(loadings.values()), np.float32)


# Loadings in g m-2 (Scinocca et al. 2008, section 2.10).
CONTINENTAL = _column_depths(dust_like=57.71e-3, water_soluble=2.55e-3, soot=0.2e-3)
MARITIME = _column_depths(oceanic=18.82e-3, water_soluble=0.263e-3)


class Haze(NamedTuple):
    extinction: Real  # for a unit amount, as `spread_aerosol` counts it
    coalbedo: Real
    asymmetry: Real


@inline
def _spread_by_mass(air: Air, sun: Sunlit, options: Record, amount: Profile) -> None:
    surface = pick(air.interface_pressure, sun.column, len(amount) - 1)
    top = surface * (1 - options.aerosol_layer)
    per_pascal = options.aerosol_depth / SULPHATE_VISIBLE_EXTINCTION / (surface - top)
    below = surface
    for k in range(len(amount) - 1, 0, -1):
        above = pick(air.interface_pressure, sun.column, k - 1)
        amount[k] = per_pascal * maximum(below - maximum(above, top), 0.0)
        below = above


@inline
def _spread_through_boundary_layer(air: Air, sun: Sunlit, amount: Profile) -> None:
    lowest_top = pick(air.interface_height, sun.column, len(amount) - 2)
    lid = pick(air.interface_height, sun.column, 0)
    top = clip(single(sun.boundary_layer_height), lowest_top, lid)
    below = single(0.0)
    for k in range(len(amount) - 1, 0, -1):
        above = minimum(pick(air.interface_height, sun.column, k - 1), top)
        amount[k] = (above - below) / top
        below = above


@routine
def spread_aerosol(air: Air, sun: Sunlit, options: Record, amount: Profile) -> None:
    """Each layer's amount: g m-2 of sulphate, or a share of AGCM3's column loadings."""
    amount[0] = 0.0
    if options.land_and_sea_aerosol:
        _spread_through_boundary_layer(air, sun, amount)
    else:
        _spread_by_mass(air, sun, options, amount)


@inline
def _mixed(land: Real, sea: Real, band: int, n: int) -> Real:
    return land * CONTINENTAL[band, n] + sea * MARITIME[band, n]


@inline
def haze_in(interval: int, band: int, sun: Sunlit, options: Record) -> Haze:
    if options.land_and_sea_aerosol:
        share = single(sun.land_fraction)
        land, sea = options.land_aerosol_scale * share, options.sea_aerosol_scale * (1 - share)
        absorption, scattering = _mixed(land, sea, band, 0), _mixed(land, sea, band, 1)
        extinction = absorption + scattering
        return Haze(extinction, absorption / extinction, _mixed(land, sea, band, 2) / scattering)
    sulphate = SULPHATE[interval]
    return Haze(single(sulphate.extinction), single(sulphate.coalbedo), single(sulphate.asymmetry))
