"""What a run writes, as other tools see it."""

import shutil
import subprocess

import numpy as np
import pytest
import xarray as xr

from tests.cases.support import area_mean, cf_faults, create, run

ON_LEVELS = "ta ua va zg hus wap cl"
PROMISED = {
    "atm": "ps psl ts tas uas vas pr prc prsn evspsbl hfls hfss tauu tauv rsdt rsut rsutcs rlut "
    f"rlutcs rsds rsus rlds rlus clt prw clwvi clivi areacella sftlf orog {ON_LEVELS}",
    "lnd": "mrso mrro snw tsl lai gpp",
    "ocn": "tos hfds areacello",
    "ice": "siconc sithick sisnthick areacello",
}


@pytest.mark.parametrize("component", PROMISED)
def test_the_promised_variables_are_there(unbroken, component):
    data = xr.load_dataset(unbroken.directory / f"history/{component}.monthly.1980-01.nc")
    for name in PROMISED[component].split():
        assert np.nanstd(data[name]) > 0, name
        assert "time" not in data[name].dims or "time: mean" in data[name].cell_methods
    assert (np.diff(data.lat) > 0).all() and 0 <= data.lon.min() < data.lon.max() < 360
    assert data.lat_bnds.min() == -90 and data.lat_bnds.max() == 90


@pytest.mark.filterwarnings("ignore:The ioos_sos checker is deprecated")
@pytest.mark.parametrize("component", PROMISED)
def test_files_follow_cf(unbroken, component):
    assert cf_faults(unbroken.directory / f"history/{component}.monthly.1980-01.nc") == []


@pytest.mark.skipif(not shutil.which("cdo"), reason="CDO is not installed")
def test_cdo_reads_the_files_and_finds_the_same_mean(unbroken):
    def cdo(*words):
        return subprocess.run(["cdo", "-s", *words], capture_output=True, text=True, check=True)

    for path in unbroken.directory.glob("history/*.monthly.1980-01.nc"):
        assert "1980-01-01 15:00:00" in cdo("sinfon", path).stdout
    path = unbroken.directory / "history/atm.monthly.1980-01.nc"
    mean = float(cdo("outputf,%.4f", "-fldmean", "-selname,tas", path).stdout)
    assert mean == pytest.approx(unbroken.global_means("1980-01")["2 m temperature"][0], abs=0.02)


def test_time_bounds_show_what_each_mean_covers(unbroken):
    def hours(frequency):
        data = unbroken.history("atm", frequency)
        bounds = data.time_bnds.values
        assert list(data.time.values) == [start + (end - start) / 2 for start, end in bounds]
        return [[date.strftime("%d %H") for date in pair] for pair in bounds]

    assert hours("monthly") == [["31 18", "01 00"], ["01 00", "02 06"]]
    assert hours("daily") == [["31 18", "01 00"], ["01 00", "02 00"], ["02 00", "02 06"]]


def test_daily_files_hold_the_flat_fields_and_average_to_the_month(unbroken):
    daily, month = unbroken.history("atm", "daily"), unbroken.history().isel(time=-1)
    assert not set(ON_LEVELS.split()) & set(daily)
    np.testing.assert_allclose(0.8 * daily.pr[1] + 0.2 * daily.pr[2], month.pr, rtol=1e-5)


def test_pressure_levels_are_masked_below_the_ground_and_only_there(unbroken):
    air = unbroken.history().isel(time=-1).sel(plev=slice(None, 1000))
    below = (air.plev > air.ps).transpose("plev", ...)
    assert below.sel(plev=70000).any() and unbroken.history().sizes["plev"] == 19
    for name in ON_LEVELS.split():
        np.testing.assert_array_equal(air[name].isnull(), below, name)


def test_units_and_signs_are_cmips(unbroken):
    air, sea, ice = (unbroken.history(name).isel(time=-1) for name in ("atm", "ocn", "ice"))
    expected = {
        "tas": (280, 292), "psl": (1.008e5, 1.016e5), "hfls": (30, 120), "hfss": (3, 40),
        "rsdt": (350, 356), "rlut": (220, 270), "clt": (15, 80), "sftlf": (27, 32),
        "pr": (1e-5, 5e-5),
    }  # fmt: skip
    for name, (low, high) in expected.items():
        assert low < area_mean(air[name], air.areacella) < high, name
    assert 5500 < area_mean(air.zg.sel(plev=50000), air.areacella) < 5750
    assert float(air.areacella.sum()) == pytest.approx(5.101e14, rel=1e-3)
    assert float((air.tauu * air.uas).mean()) > 0 and (air.clwvi >= air.clivi).all()
    assert 17 < area_mean(sea.tos, sea.areacello) < 20 and 90 < ice.siconc.max() <= 100


def test_output_can_be_narrowed_widened_and_made_frequent(tmp_path):
    output = {"output.variables": ["tas", "bldep", "ua"], "output.interval": "1 h"}
    case = create(tmp_path / "case", "AQUA", output)
    run(case, 3)
    hourly = case.history("atm", "interval")
    assert {name for name in hourly if "bnds" not in name} == {
        "tas", "bldep", "ua", "areacella", "sftlf", "orog",
    }  # fmt: skip
    np.testing.assert_allclose(hourly.tas.mean("time"), case.history().tas[0], rtol=1e-6)
    assert hourly.sizes["time"] == 3 and not any(case.directory.glob("history/ocn*"))
