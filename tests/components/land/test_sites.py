"""Both land models at two observed sites. Run with -s to see the figures that the docs quote."""

import netCDF4
import numpy as np
import pytest

from components.common.site_forcing import read_fluxnet, read_snow_site
from tests.land_support import each_land, run_at_site


@each_land
def test_changling_half_hourly_fluxes(reference, land):
    def file(part):
        return reference / "land" / f"CN-Cng_2008-2009_FLUXNET2015_{part}.nc"

    with netCDF4.Dataset(file("site")) as site:
        leaves = tuple(site["LAI_monthly"][:].mean(axis=0))
    forcing = read_fluxnet(file("Met"))
    model = run_at_site(
        forcing, land=land, cover="cool_grass", leaf_area=leaves, canopy_height=0.69, initial_snow=0
    )
    with netCDF4.Dataset(file("Flux")) as tower:
        for ours, theirs, least in (
            ("net", "Rnet", 0.95),
            ("sensible", "Qh", 0.7),
            ("latent", "Qle", 0.7),
        ):
            observed = tower[theirs][:].ravel()
            modelled = model[ours][: len(observed)]
            correlation = np.corrcoef(modelled, observed)[0, 1]
            print(
                f"{ours}: r {correlation:.3f}, mean {modelled.mean():.1f} ({observed.mean():.1f})"
            )
            assert correlation > least
            assert modelled.mean() == pytest.approx(observed.mean(), abs=12)


@each_land
@pytest.mark.parametrize("slow", [3600, 86400])
def test_col_de_porte_snow_season(reference, land, slow):
    forcing = read_snow_site(reference / "land" / "met_CdP_0506.txt", 45.30, 5.77, height=10.0)
    hourly = run_at_site(
        forcing, slow, land=land, cover="cool_grass", initial_snow=0, initial_temperature=283
    )["snow"]
    modelled = hourly.reshape(-1, 24).mean(axis=1)
    observed = np.loadtxt(reference / "land" / "obs_CdP_0506.txt")[:, 6]
    observed[observed < 0] = np.nan

    def melt_out(snow):
        peak = np.nanargmax(snow)
        return peak + np.flatnonzero(snow[peak:] < 1)[0]

    late = melt_out(modelled) - melt_out(observed)
    print(f"peak {modelled.max():.0f} ({np.nanmax(observed):.0f}), melt-out {late} days late")
    assert modelled.max() == pytest.approx(np.nanmax(observed), rel=0.25)
    assert abs(late) <= 15
