"""Audits from scratch, through the public API, for the walk. One line of JSON in, and one out."""

import json
import sys
import warnings

import geopandas as gpd
import pandas as pd

import gis_fullview as fv


def layer(rows, crs):
    table = pd.DataFrame(rows)
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries.from_wkt(table.pop("wkt")), crs=crs)


def audit(asked):
    crs = asked.pop("crs")
    inputs = {
        role: [layer(rows, crs) for rows in layers if rows]
        for role, layers in asked.pop("inputs").items()
    }
    inputs = {role: layers for role, layers in inputs.items() if layers}
    if "plan_cameras" in inputs:
        (inputs["plan_cameras"],) = inputs["plan_cameras"]
    else:
        inputs["plan_cameras"] = gpd.GeoDataFrame(geometry=[], crs=crs)
    found = fv.audit(**inputs, **asked, **({} if crs else {"crs": "local"}))
    return {name: found.summary[name] for name in ("cameras", "covered_area", "cost")}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        try:
            print(json.dumps(audit(json.loads(line))), flush=True)
        except fv.InputError as error:
            print(json.dumps({"error": str(error)}), flush=True)
