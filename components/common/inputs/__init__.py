"""One reader for the shipped boundary data and for users' own files. See docs/input-data.md."""

from components.common.inputs.maps import (
    MapSeries,
    check_mask,
    read_map,
    read_native,
    subgrid_deviation,
)
from components.common.inputs.ozone import Ozone
from components.common.inputs.relief import subgrid_ridges
from components.common.inputs.scalars import ScalarSeries

__all__ = [
    "MapSeries",
    "Ozone",
    "ScalarSeries",
    "check_mask",
    "read_map",
    "read_native",
    "subgrid_deviation",
    "subgrid_ridges",
]
