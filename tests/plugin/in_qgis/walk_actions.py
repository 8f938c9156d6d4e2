"""What a user may do next. Each method does it on the desktop, and says so to the model.

One that cannot be done just now returns False.
"""

from walk_panel import WithThePanel
from walk_qgis import WithQgis, WithTheProject
from walk_tools import WithTheTools


class Actions(WithTheTools, WithThePanel, WithQgis, WithTheProject):
    pass
