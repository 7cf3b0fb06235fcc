"""What schemes are given, and hand to one another and to history, besides the air itself."""

import numpy as np

from coupler.kernels import Fields, variable

SINGLE = np.float32


class Workspace(Fields):
    """Build with `Workspace(columns, level=...)`. Values hold until they are next written."""

    # The place.
    latitude = variable("rad", "latitude")
    land_fraction = variable("1", "of the cell")
    glacier_fraction = variable("1", "of the cell; filled only if the case has passive tracers")
    orography_deviation = variable("m", "standard deviation of subgrid orography")
    orography_slope = variable("1", "its root-mean-square slope, in the steepest direction")
    orography_anisotropy = variable("1", "0 for a long ridge, 1 for round hills")
    orography_orientation = variable("rad", "of the steepest direction, anticlockwise from east")
    distance_from_land = variable("m", "to the nearest cell that is mostly land; 0 in one")

    # The sky, current whenever radiation is due.
    cos_zenith = variable("1", "mean over the radiation interval; 0 at night")
    ozone = variable("mol mol-1", "ozone", "level", dtype=SINGLE)
    ozone_above = variable("mol mol-1", "mean ozone between the lid and space", dtype=SINGLE)

    # From the surfaces, merged. Before the surfaces have run, they are the last step's.
    ice_fraction = variable("1", "sea ice, of the cell")
    land_snow = variable("kg m-2", "snow lying on land, as a mean over the cell")
    surface_temperature = variable("K", "skin temperature")
    albedo_visible_direct = variable("1", "albedo")
    albedo_visible_diffuse = variable("1", "albedo")
    albedo_infrared_direct = variable("1", "albedo")
    albedo_infrared_diffuse = variable("1", "albedo")
    longwave_up = variable("W m-2", "leaving the surface, positive upward")
    sensible_heat = variable("W m-2", "positive downward")
    vapour_flux = variable("kg m-2 s-1", "positive downward")
    surface_drag = variable("kg m-2 s-1", "rho C_D |V|")

    # Zeroed before each step; schemes add to them.
    convective_precipitation = variable("kg m-2 s-1", "as liquid, until it is labelled snow")
    stratiform_precipitation = variable("kg m-2 s-1", "as liquid, until it is labelled snow")
    snow = variable("kg m-2 s-1", "the part of both that has released its heat of fusion")
    convective_mass_flux = variable("kg m-2 s-1", "upward", "interface", dtype=SINGLE)

    # From deep convection, for suites with cloud water. Each step overwrites them.
    deep_mass_flux = variable("kg m-2 s-1", "upward", "interface", dtype=SINGLE)
    deep_detrainment = variable("kg m-2 s-1", "of updraft air", "level", dtype=SINGLE)

    # From the boundary layer, for the next step's convection.
    boundary_layer_height = variable("m", "above the surface", restart=True)
    thermal_excess = variable("K", "of rising thermals", restart=True)
    moisture_excess = variable("kg kg-1", "of rising thermals", restart=True)
    eastward_stress = variable("Pa", "of the air on the surface")
    northward_stress = variable("Pa", "of the air on the surface")

    # From the cloud scheme, whenever radiation is due.
    cloud_fraction = variable("1", "of each layer", "level", dtype=SINGLE, restart=True)
    cloud_water_path = variable("g m-2", "liquid and ice, within the cloud", "level", dtype=SINGLE)
    cloud_ice_fraction = variable("1", "of the cloud's water", "level", dtype=SINGLE)
    droplet_radius = variable("um", "effective radius", "level", dtype=SINGLE)
    ice_radius = variable("um", "effective radius", "level", dtype=SINGLE)
    cloud_emissivity = variable("1", "within the cloud", "level", dtype=SINGLE)
    total_cloud = variable("1", "cover seen from above", restart=True)
    liquid_path = variable("kg m-2", "mean over the cell", restart=True)
    ice_path = variable("kg m-2", "mean over the cell", restart=True)

    # From the shortwave. "Top" is the model's lid, and "net" is positive downward.
    insolation = variable("W m-2", "incoming sunlight", restart=True)
    top_net_shortwave = variable("W m-2", "all sky", restart=True)
    top_net_shortwave_clear = variable("W m-2", "clear sky", restart=True)
    net_shortwave = variable("W m-2", "absorbed by the surface", restart=True)
    net_shortwave_clear = variable("W m-2", "absorbed by the surface, clear sky", restart=True)
    visible_direct = variable("W m-2", "down at the surface", restart=True)
    visible_diffuse = variable("W m-2", "down at the surface", restart=True)
    infrared_direct = variable("W m-2", "down at the surface", restart=True)
    infrared_diffuse = variable("W m-2", "down at the surface", restart=True)

    # From the longwave.
    outgoing_longwave = variable("W m-2", "net upward at the lid", restart=True)
    outgoing_longwave_clear = variable("W m-2", "net upward at the lid, clear sky", restart=True)
    longwave_down = variable("W m-2", "at the surface", restart=True)
    longwave_down_clear = variable("W m-2", "at the surface, clear sky", restart=True)

    # From a scheme that stands for something outside the model, such as Newtonian relaxation.
    imposed_heating = variable("W m-2", "energy added to the column in this step")
