"""Each suite's settings of its schemes. docs/validation.md explains those that are tuned."""

from __future__ import annotations

TUNING: dict[str, dict[str, dict[str, dict[str, float | str]]]] = {
    "ccm3": {
        "any": {
            "deep_convection": {"adjustment_time": 9600.0, "evaporation_efficiency": 2e-6},
            "cloud": {"water_height": 630.0},
        },
        "T21": {"cloud": {"low_humidity": 0.87, "water_height": 570.0}},
        "T31": {"cloud": {"low_humidity": 0.885, "water_height": 600.0}},
    },
    "rk98": {
        "any": {
            "deep_convection": {"adjustment_time": 9600.0, "evaporation_efficiency": 2e-6},
            "condensation": {
                "droplet_collection": 1.2,
                "cold_ice_threshold": 4e-6,
                "low_humidity": 0.91,
            },
        },
    },
    "cam3": {
        "any": {
            "deep_convection": {
                "adjustment_time": 3600.0,
                "evaporation_efficiency": 1e-6,
                "makes_snow": True,
                "rain_conversion": 5e-3,  # tuned
            },
            "shallow_convection": {
                "adjustment_time": 1800.0,
                "evaporation_efficiency": 1e-6,
                "makes_snow": True,
                "detrains": True,
                "rain_conversion": 6e-4,  # tuned
            },
            "condensation": {
                "sea_ice_droplets": 75.0,
                "gradual_onset": True,
                "warm_ice_threshold": 8e-4,
                "cold_ice_threshold": 9.5e-6,
                "ice_conversion": 5e-4,
                # Tuned:
                "critical_radius": 7.0,
                "sea_droplets": 100.0,
                "droplet_collection": 1.9,
                "riming_efficiency": 0.5,
                "fall_speed_factor": 1.5,
                "high_humidity": 0.87,
                "deep_coefficient": 0.1,
            },
            "shortwave": {"overlap": "maximum_random"},
            "longwave": {"overlap": "maximum_random"},
            "drag": {"efficiency": 0.22},  # tuned
        },
        "C48": {
            "condensation": {
                "fall_speed_factor": 1.0,
                "droplet_collection": 2.8,
                "low_humidity": 0.91,
            },
            "drag": {"efficiency": 0.4},
        },
    },
    "agcm3": {
        "any": {
            "deep_convection": {
                "adjustment_time": 2400.0,
                "cape_threshold": 0.0,
                "downdraft_strength": 1.0,
                "upstream_share": 1.0,  # tuned
                "evaporation_efficiency": 2e-6,  # tuned
            },
            "longwave": {"overlap": "maximum_random", "absorptivity_interval": 6 * 3600},
            "shortwave": {
                "overlap": "maximum_random",
                "aerosol": "agcm3",
                "sea_aerosol_scale": 10.0,  # tuned
            },
            # Tuned:
            "condensation": {"evaporation_efficiency": 3e-5},
            "boundary_layer": {"latent_heating": 2.3, "stable_cutoff": 0.15},
            "cloud": {
                "stable_humidity": 0.85,
                "ice_displacement": 22.0,
                "liquid_displacement": 145.0,
            },
        },
    },
}
"""By suite, then by grid ("any" first), then by slot."""


def tuned_parameters(suite: str, grid_name: str, slot: str) -> dict[str, float | str]:
    by_grid = TUNING.get(suite, {})
    return by_grid.get("any", {}).get(slot, {}) | by_grid.get(grid_name, {}).get(slot, {})
