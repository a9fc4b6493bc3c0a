"""Whether the farm file tells where north lies in a turbine's axes."""

from basewatch.config.farm import Farm, Turbine


def x_is_north(turbine: Turbine, farm: Farm) -> bool:
    """A turbine with borrowed loads has the reference turbine's axes, but only their yaws tie the two."""
    if turbine.reference_turbine is None:
        return turbine.channels.x_is_north
    reference = farm.turbine(turbine.reference_turbine)
    headings = (one.scada and one.scada.yaw and one.scada.yaw_clockwise for one in (turbine, reference))
    return all(headings) and x_is_north(reference, farm)
