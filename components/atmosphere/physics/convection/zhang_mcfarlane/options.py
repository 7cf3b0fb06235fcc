"""The settings of deep convection. Defaults are CCM3's."""

from components.atmosphere.physics.convection.products import PrecipitationOptions
from coupler.options import parameter


class ZhangMcFarlaneOptions(PrecipitationOptions):
    adjustment_time: float = parameter(7200.0, "s", "e-folding time of CAPE, tau of eq. 22", gt=0)
    cape_threshold: float = parameter(70.0, "J kg-1", "CAPE that convection leaves alone", ge=0)
    parcel_buoyancy: float = parameter(0.5, "K", "added to the parcel's buoyancy in CAPE", ge=0)
    highest_condensation: float = parameter(
        60000.0, "Pa", "a parcel must saturate below this level to convect", gt=0
    )
    ceiling: float = parameter(4000.0, "Pa", "no convection above this pressure", gt=0)
    updraft_warmth: float = parameter(0.5, "K", "of the updraft at cloud base", ge=0)
    max_entrainment: float = parameter(2e-4, "m-1", "cap on any plume's rate", gt=0, le=1e-3)
    rain_conversion: float = parameter(2e-3, "m-1", "of updraft liquid to rain, c_0", ge=0)
    downdraft_strength: float = parameter(0.1, "1", "mu of eq. 20", ge=0, le=1)
    upstream_share: float = parameter(
        0.0, "1", "of upstream differences in subsidence; damps two-layer zigzags", ge=0, le=1
    )
    rainout_humidity: float = parameter(
        0.8,
        "1",
        "with no cloud water, relative humidity above which detrained liquid rains",
        ge=0,
    )
    rainout_sigma: float = parameter(
        0.83, "1", "p / ps below which detrained liquid evaporates at any humidity", ge=0, le=1
    )
