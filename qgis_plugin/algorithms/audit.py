"""fullview:audit"""

from .judged import JudgingTool


class Audit(JudgingTool):
    """Judges cameras as they stand, with no optimising, and writes the same layers as a plan.

    Cameras are read by the fields of a plan's own layer: <i>azimuth</i>, <i>fov</i>,
    <i>min_range</i>, <i>max_range</i>, <i>height</i> and <i>tilt</i>. So you can edit a plan by
    hand, and check it here with the settings that it was planned with. For another layer, name
    its fields in the advanced parameters.

    A camera with no direction is counted and reported, and sees nothing.
    """

    key = "audit"
    title = "Audit cameras"
