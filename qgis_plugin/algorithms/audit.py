"""fullview:audit"""

from .judged import JudgingTool


class Audit(JudgingTool):
    """Judges cameras as they stand, with no optimising, and writes the same layers as a plan.

    Cameras are read by the fields of a plan's own layer: <i>azimuth</i>, <i>fov</i>,
    <i>min_range</i>, <i>max_range</i>, <i>height</i> and <i>tilt</i>. For another layer, name
    its fields under <i>Existing cameras</i>. To check a plan on its own terms, give it as the
    <b>stored plan</b> under <i>Inputs</i>, and leave the rest empty.

    A camera with no direction is counted and reported, and sees nothing.
    """

    key = "audit"
    title = "Audit cameras"
