"""The DEPHY common format, version 1: global attributes are switches, and variables obey them."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import cftime
import numpy as np

from components.atmosphere.single_column.experiment import (
    EASTWARD,
    HUMIDITY,
    NORTHWARD,
    TEMPERATURE,
    Experiment,
    Floats,
    Form,
    Ground,
    Nudging,
    Profiles,
    Series,
)
from components.atmosphere.single_column.variables import CALENDAR, check_rising, read_values
from coupler.clock import seconds_between
from coupler.constants import KAPPA, REFERENCE_PRESSURE
from coupler.errors import InputError

# Cloud water is read as vapour: theta_l stands for theta, and total water for humidity.
NAMES: dict[int, dict[str, Form]] = {
    TEMPERATURE: {"thetal": "potential", "theta": "potential", "ta": "plain"},
    HUMIDITY: {"qt": "plain", "rt": "mixing_ratio", "qv": "plain", "rv": "mixing_ratio"},
    EASTWARD: {"ua": "plain"},
    NORTHWARD: {"va": "plain"},
}
STATE_LIMITS = {TEMPERATURE: (100.0, 2e4), HUMIDITY: (0.0, 0.06)}
KNOWN_SWITCHES = {
    *(f"{kind}_{name}" for kind in ("adv", "nudging") for row in NAMES.values() for name in row),
    *(f"forc_{name}" for name in ("wa", "wap", "geo", "z", "zh", "p", "pa")),
}
NUDGING_PROFILE = -1  # in place of a time scale: the rate is a variable
FARTHEST_DRIFT = 1.0  # degrees


class DephyFile:
    def __init__(self, file: Any) -> None:
        self._file, self._attributes = file, {n: file.getncattr(n) for n in file.ncattrs()}
        self._start, self._end = self._date("start_date"), self._date("end_date")
        if self._end <= self._start:
            raise InputError("end_date must come after start_date.")

    def experiment(self) -> Experiment:
        for name in self._attributes.keys() - KNOWN_SWITCHES:
            if name.startswith(("adv_", "nudging_", "forc_")) and self._switch(name):
                raise InputError(f"it switches on {name}, which the column cannot apply.")
        radiation = self._choice("radiation", "on", "off", "tend")
        heating = self._first(TEMPERATURE, "tn{}_rad") if radiation == "tend" else None
        pressure = self._series("ps_forc" if self._has("ps_forc") else "ps", 4e4, 1.1e5)
        geostrophic = self._switch("forc_geo")
        return Experiment(
            self._start,
            self._end,
            latitude=self._place("lat", 90),
            longitude=self._place("lon", 360),
            altitude=self._series("orog").at(0) if self._has("orog") else 0.0,
            surface_pressure=pressure,
            sounding={row: self._first(row, "{}", *STATE_LIMITS.get(row, ())) for row in NAMES},
            ground=self._ground(pressure),
            radiation=radiation == "on",
            radiative_heating=heating,
            advection={
                row: self._profiles(f"tn{name}_adv", form)
                for row, name, form in self._switched_on("adv")
            },
            nudging={row: self._nudging(n, form) for row, n, form in self._switched_on("nudging")},
            geostrophic_wind=(self._profiles("ug"), self._profiles("vg")) if geostrophic else None,
            upward_velocity=self._profiles("wa") if self._switch("forc_wa") else None,
            omega=self._profiles("wap") if self._switch("forc_wap") else None,
        )

    def _ground(self, pressure: Series) -> Ground:
        heat = self._choice("surface_forcing_temp", "none", "surface_flux", "ts", "thetas")
        water = self._choice("surface_forcing_moisture", "none", "surface_flux", "beta")
        wind = self._choice("surface_forcing_wind", "none", "z0", "ustar")
        temperature = None
        if heat == "thetas":
            theta = self._series("thetas_forc", 150, 400)
            exner = [(pressure.at(time) / REFERENCE_PRESSURE) ** KAPPA for time in theta.times]
            temperature = Series(theta.times, theta.values * exner)
        elif heat == "ts":
            temperature = self._series("ts_forc", 150, 370)
        elif name := next(filter(self._has, ("ts_forc", "tskin", "ts")), None):
            temperature = self._series(name, 150, 370)
        is_land = self._choice("surface_type", "ocean", "land", "landice") != "ocean"
        return Ground(
            is_land,
            temperature=None if is_land and heat == "none" else temperature,
            sensible_heat=self._series("hfss", -2e3, 2e3) if heat == "surface_flux" else None,
            latent_heat=self._series("hfls", -2e3, 2e3) if water == "surface_flux" else None,
            wetness=self._series("beta", 0, 1) if water == "beta" else None,
            friction_velocity=self._series("ustar", 1e-4, 5) if wind == "ustar" else None,
            roughness=self._series("z0", 1e-9, 10) if wind == "z0" else None,
            heat_roughness=self._series("z0h", 1e-12, 10) if self._has("z0h") else None,
            albedo=self._series("alb", 0, 1) if self._has("alb") else None,
        )

    def _nudging(self, name: str, form: Form) -> Nudging:
        target, time = self._profiles(f"{name}_nud", form), self._switch(f"nudging_{name}")
        if time == NUDGING_PROFILE:
            return Nudging(target, self._profiles(f"nudging_constant_{name}", "plain", 0, 1))
        if time < 0:
            raise InputError(f"nudging_{name} must be a time in seconds, 0 or -1, not {time:g}.")
        height, pressure = self._switch(f"zh_nudging_{name}"), self._switch(f"pa_nudging_{name}")
        return Nudging(target, 1 / time, height, pressure or np.inf)

    def _switched_on(self, kind: str) -> Iterator[tuple[int, str, Form]]:
        """A file may give one forcing in several forms, of which only one must act."""
        for row, forms in NAMES.items():
            if name := next((n for n in forms if self._switch(f"{kind}_{n}")), None):
                yield row, name, forms[name]

    def _first(self, row: int, pattern: str, *limits: float) -> Profiles:
        for name, form in NAMES[row].items():
            if self._has(pattern.format(name)):
                return self._profiles(pattern.format(name), form, *limits)
        raise InputError(f"it needs a variable {' or '.join(map(pattern.format, NAMES[row]))}.")

    def _profiles(self, name: str, form: Form = "plain", *limits: float) -> Profiles:
        values = read_values(self._file, name, *limits)
        for axis in (f"zh_{name}", f"pa_{name}", "zh_forc", "pa_forc", "zh", "pa"):
            if self._has(axis) and self._file[axis].dimensions == self._file[name].dimensions:
                times, coordinate = self._times(name), read_values(self._file, axis)
                return Profiles(times, coordinate, values, axis.startswith("pa"), form)
        raise InputError(f"{name} needs its heights in zh_{name} or its pressures in pa_{name}.")

    def _series(self, name: str, *limits: float) -> Series:
        values = read_values(self._file, name, *limits)
        if values.size == 1:
            return Series.constant(values.item())
        return Series(self._times(name), values)

    def _times(self, name: str) -> Floats:
        axis = self._file[name].dimensions[0]
        numbers = read_values(self._file, axis)
        dates = cftime.num2date(numbers, getattr(self._file[axis], "units", ""), CALENDAR)
        if len(dates) > 1 and (dates[0] > self._start or dates[-1] < self._end):
            raise InputError(f"{name} covers only {dates[0]} to {dates[-1]}, not the whole case.")
        return check_rising(np.array([seconds_between(self._start, d) for d in dates], float), axis)

    def _place(self, name: str, limit: float) -> float:
        degrees = read_values(self._file, name, -limit, limit)
        if np.ptp(degrees) > FARTHEST_DRIFT:
            raise InputError(f"{name} changes with time, and the column cannot travel.")
        return round(float(degrees.flat[0]), 4)

    def _has(self, name: str) -> bool:
        return name in self._file.variables

    def _switch(self, name: str) -> float:
        return float(self._attributes.get(name, 0))

    def _choice(self, name: str, *allowed: str) -> str:
        given = str(self._attributes.get(name, "")).strip()
        if given not in allowed:
            raise InputError(f"{name} is {given!r}; the column can take {', '.join(allowed)}.")
        return given

    def _date(self, name: str) -> cftime.datetime:
        try:
            date = datetime.fromisoformat(str(self._attributes.get(name)))
        except ValueError:
            raise InputError(f"{name} must be a date such as 1997-06-21 11:30:00.") from None
        return cftime.datetime(*date.timetuple()[:6], calendar=CALENDAR)
