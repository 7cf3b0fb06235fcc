"""AGCM3's continental and maritime aerosol."""

import numpy as np
import pytest

from components.atmosphere.physics.radiation.shortwave import Shortwave
from components.atmosphere.physics.radiation.shortwave.aerosol import COMPONENTS
from coupler.fields import ALBEDOS
from tests.components.atmosphere.physics.radiation.shortwave.test_shortwave import shine
from tests.physics_support import check_contract

AGCM3 = {"aerosol": "agcm3"}


def effect(name, levels=31, albedo=0.06, **sky):
    """The ratio and the difference that the aerosol makes to a clear sky's flux."""
    sky = {"cos_zenith": 0.5, "cloud_fraction": 0.0, **dict.fromkeys(ALBEDOS, albedo), **sky}
    clean = {"land_aerosol_scale": 1e-6, "sea_aerosol_scale": 1e-6}
    runs = (shine(AGCM3 | scales, levels=levels, **sky) for scales in ({}, clean))
    hazy, clean = ((s.held if name == "net_flux" else work).get(name) for work, _, s in runs)
    return hazy / clean, hazy - clean


@pytest.mark.parametrize("overlap", ["random", "maximum_random"])
def test_it_keeps_the_contract(overlap):
    check_contract(Shortwave, options=AGCM3 | {"overlap": overlap}, levels=31)


@pytest.mark.parametrize(
    ("name", "extinction", "albedo", "asymmetry"),
    [
        ("dust_like", 0.160, 0.655, 0.877),
        ("water_soluble", 4.70, 0.958, 0.628),
        ("oceanic", 0.704, 1.0, 0.781),
        ("soot", 9.26, 0.209, 0.337),
    ],
)
def test_the_visible_band_lies_near_the_6s_tables_at_550_nm(name, extinction, albedo, asymmetry):
    visible = COMPONENTS[name][0]
    assert visible[0] == pytest.approx(extinction, rel=0.2)
    assert (1 - visible[1], visible[2]) == pytest.approx((albedo, asymmetry), abs=0.04)


@pytest.mark.parametrize("height", [0.0, 800.0, 1e6])
@pytest.mark.parametrize("levels", [18, 48])
def test_the_beam_meets_the_papers_whole_loading_in_any_boundary_layer(height, levels):
    names = ("dust_like", "water_soluble", "soot", "oceanic")
    land, sea = np.array([[57.71, 2.55, 0.2, 0], [0, 0.263, 0, 18.82]]) / 1000
    extinction, coalbedo, asymmetry = np.array([COMPONENTS[name][0] for name in names]).T
    for share in (0.0, 0.3, 1.0):
        depth = (share * land + (1 - share) * sea) * extinction
        scattering = depth * (1 - coalbedo)
        peak = scattering.sum() * np.average(asymmetry, weights=scattering) ** 2
        left = effect("visible_direct", levels, land_fraction=share, boundary_layer_height=height)
        np.testing.assert_allclose(-0.5 * np.log(left[0]), depth.sum() - peak, rtol=1e-3)


def test_continental_aerosol_heats_the_boundary_layer_alone():
    base = shine(levels=31)[1].get("interface_height")[:, 1:]
    gain = -np.diff(effect("net_flux", land_fraction=1.0, boundary_layer_height=1000.0)[1])
    assert gain[base < 800].min() > 0.1
    assert np.abs(gain[base > 1000]).max() < 0.05


def test_sea_salt_brightens_the_sea_and_dust_darkens_snow():
    for name, land, albedo in (("sea", 0.0, 0.06), ("land", 1.0, 0.2), ("snow", 1.0, 0.8)):
        lid, ground = (
            effect(flux, albedo=albedo, land_fraction=land)[1].mean()
            for flux in ("top_net_shortwave", "net_shortwave")
        )
        print(f"\nover {name}: lid {lid:+.1f}, surface {ground:+.1f} W/m2")
        assert ground < min(lid, 0)
        assert name == "land" or (lid > 0) == (name == "snow")
