"""How much some targets amount to, in m², metres, points and routes."""

import pandas as pd

from gis_fullview.outputs.tables import is_route
from gis_fullview.report import prose
from gis_fullview.schema.layers import PlanTables

_FEATURE = ["source", "feature_id"]


def target_sizes(plan: PlanTables) -> pd.DataFrame:
    """Give what each target stands for, by its id. A sample stands for its share of its feature."""
    targets = plan.targets
    routes = is_route(plan)
    points = ~targets["is_sample"].to_numpy(bool) & ~routes
    sizes = pd.DataFrame({"points": points * 1, "routes": routes * 1}, targets["target_id"])
    for name, features in (("area", plan.target_areas), ("length", plan.target_lines)):
        sizes[name] = 0.0
        if len(features):
            known = features.drop_duplicates(_FEATURE).set_index(_FEATURE)
            own = known.reindex(pd.MultiIndex.from_frame(targets[_FEATURE]))
            share = targets["weight"].to_numpy() / own["weight"].where(own["weight"] > 0)
            size = (share.fillna(1 / own["n_samples"]) * own[f"total_{name}"]).fillna(0)
            sizes[name] = size.to_numpy(float) * (~points & ~routes)
    return sizes


def in_words(sizes: pd.DataFrame, ids: pd.Series) -> str:
    """Say how much the targets with some ids amount to."""
    return prose.extent(sizes.loc[ids.unique()].sum().to_dict())
