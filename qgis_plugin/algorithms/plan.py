"""fullview:plan"""

from .judged import JudgingTool


class Plan(JudgingTool):
    """Chooses sites and aims cameras so that the most targets are covered in <i>full view</i>:
    whichever way a person faces, some camera sees the face.

    Give the <b>sites</b> where a camera may go, the <b>targets</b> to watch (points, lines or
    polygons), the <b>obstacles</b> that block the view, and the <b>number of cameras</b>. Layers
    may be in any CRS.

    The panel says how far from the best possible the plan can be. Each target that is not covered
    says why in its field <i>reason</i>.

    The groups below add money, camera models, heights, terrain, existing cameras and privacy zones.
    To revise a plan, give it as the <b>stored plan</b> under <i>Inputs</i>. Hover over a parameter
    for its help.
    """

    key = "plan"
    title = "Plan cameras"
