"""The cost of the cameras themselves, which is a property of each."""

import math

import pandas as pd

from gis_fullview.geometry.points import Cameras


class CameraCosts:
    """Each new camera is paid for once."""

    def total(self, cameras: Cameras) -> float:
        """Add up the cameras' prices."""
        return math.fsum(cameras.cost)

    @staticmethod
    def items(new: pd.DataFrame, mounts: pd.Series | None) -> pd.DataFrame:
        """List the cameras. A zoom lens is one product, whichever angle it is set to."""
        lenses = new["fov"].map("Camera, {:g}° field of view".format)
        products = new["catalogue_model"].astype(object).fillna(lenses)
        return pd.DataFrame({"item": products, "each": new["cost"]})
