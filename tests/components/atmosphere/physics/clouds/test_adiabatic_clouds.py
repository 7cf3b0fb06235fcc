"""Against eqs. 10-14 of Scinocca et al. (2008), with the moist adiabat found by root-finding."""

import numpy as np
import pytest
from scipy.optimize import newton

from components.atmosphere.columns import VAPOUR
from components.atmosphere.physics.clouds.agcm3 import AdiabaticClouds
from components.common.thermodynamics import saturation
from coupler.constants import CP_AIR, GRAVITY, LATENT_VAPORISATION, R_DRY_AIR
from tests.physics_support import apply_schemes, check_contract

INNER = np.s_[:, 1:-1]


def diagnosed(**options):
    return apply_schemes([AdiabaticClouds], options, levels=31)[:2]


def condensed_per_metre(temperature, pressure):
    """Lift saturated air by 1 m at constant moist static energy."""
    before = saturation(temperature, pressure)[0]
    higher = pressure * np.exp(-GRAVITY / (R_DRY_AIR * temperature))

    def gain(cooled):
        latent = LATENT_VAPORISATION * (saturation(cooled, higher)[0] - before)
        return CP_AIR * (cooled - temperature) + GRAVITY + latent

    return before - saturation(newton(gain, temperature - 0.005), higher)[0]


def from_the_paper(air, ice):
    """Cover and cell-mean water (g m-2), and the cloudy layers that hold that phase alone."""
    t, p, z, exner = (
        air.get(name).astype(float) for name in ("temperature", "pressure", "height", "exner")
    )
    theta = t / exner
    gradient = (theta[:, :-2] - theta[:, 2:]) / (z[:, :-2] - z[:, 2:])
    humidity = (air.get("tracers")[:, VAPOUR] / saturation(t, p)[0])[INNER]
    t, p = t[INNER], np.maximum(p[INNER], 1e4)
    rate = condensed_per_metre(t, p)
    moist = LATENT_VAPORISATION / CP_AIR * rate / exner[INNER]
    stability = (np.maximum(gradient - moist, 0) / moist) ** 2
    threshold = 0.825 if ice else (0.95 + 0.89 * stability) / (1 + stability)
    excess = np.clip((humidity - threshold) / (1 - threshold), 0, 1)
    cover = excess * (excess + stability) / (1 + stability)
    expansion = (1 + stability) / (1 + cover * stability) if ice else 1
    water = 1e3 * cover * rate * np.minimum(z[INNER], 120) * air.get("mass")[INNER]
    return expansion * cover, water, (p > 1e4) & ((t < 253) if ice else (t > 273.3))


def test_the_scheme_keeps_the_contract_on_its_own_levels():
    check_contract(AdiabaticClouds, levels=31)


@pytest.mark.parametrize("ice", [False, True], ids=["water", "ice"])
def test_cover_and_water_are_the_papers(ice):
    air, work = diagnosed()
    cover, water, pure = from_the_paper(air, ice)
    assert ((cover > 0.05) & (cover < 0.95) & pure).sum() > 20
    fraction = work.get("cloud_fraction")[INNER]
    np.testing.assert_allclose(fraction[pure], cover[pure], atol=3e-3)
    mean_path = fraction * work.get("cloud_water_path")[INNER]
    np.testing.assert_allclose(mean_path[pure], water[pure], rtol=0.01, atol=0.01)
    assert (work.get("cloud_ice_fraction")[INNER][pure] == ice).all()


def test_spreading_widens_ice_cloud_and_keeps_its_water():
    spread, compact = diagnosed()[1], diagnosed(ice_spreading=0.0)[1]
    assert spread.get("cloud_fraction").sum() > 1.02 * compact.get("cloud_fraction").sum()
    np.testing.assert_allclose(spread.get("ice_path"), compact.get("ice_path"), rtol=1e-5)


def test_total_cover_lies_between_the_widest_layer_and_random_overlap():
    work, random = diagnosed()[1], diagnosed(overlap="random")[1].get("total_cloud")
    total = work.get("total_cloud")
    assert (work.get("cloud_fraction").max(axis=1) <= total + 1e-6).all()
    assert (total <= random + 1e-6).all() and total.sum() < random.sum()
