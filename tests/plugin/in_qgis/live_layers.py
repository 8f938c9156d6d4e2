"""Memory layers, a selection, a filter, unsaved edits, mixed CRSs and an invalid polygon."""

import harness
import processing
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsProperty,
    QgsVectorLayer,
)

plugin = harness.start()


def feature(layer, wkt, *values):
    made = QgsFeature(layer.fields())
    made.setGeometry(QgsGeometry.fromWkt(wkt))
    made.setAttributes(list(values))
    return made


def memory(definition, name, rows):
    layer = QgsVectorLayer(definition, name, "memory")
    layer.dataProvider().addFeatures([feature(layer, *row) for row in rows])
    return QgsProject.instance().addMapLayer(layer)


X = 1113194.9079  # longitude 10 in Web Mercator
rows = [
    (f"POINT ({X + x} {y})", 7, "A", "b", "20 m") for x, y in [(0, 10), (10, 0), (0, -10), (5, 5)]
]
fields = "field=fid:integer&field=Name:string&field=NAME:string&field=reach:string"
sites = memory(f"Point?crs=EPSG:3857&{fields}", "Lamp posts", rows)
sites.startEditing()
sites.addFeature(feature(sites, f"POINT ({X - 10} 0)", 7, "unsaved", "c", "20 m"))
sites.selectByIds([f.id() for f in sites.getFeatures() if f.id() != 4])
targets = memory(
    "Point?crs=EPSG:4326&field=w:double", "Doors", [("POINT (10 0)", 2.5), ("POINT (10.001 0)", -1)]
)
targets.setSubsetString("w > 0")
bow_tie = f"POLYGON (({X + 20} -2, {X + 24} 2, {X + 24} -2, {X + 20} 2, {X + 20} -2))"
walls = memory("Polygon?crs=EPSG:3857", "Houses", [(bow_tie,)])

parameters = {
    "SITES": QgsProcessingFeatureSourceDefinition(sites.id(), True),
    "TARGETS": targets,
    "OBSTACLES": walls,
    "WEIGHT_FIELD": "w",
    "RANGE": QgsProperty.fromField("reach"),
    "FOV": QgsProperty.fromExpression('"fid" * 10'),
    "CAMERA_COST": 1.125,
    "OUTPUT": "TEMPORARY_OUTPUT",
}
log = harness.Log()
results = processing.run("fullview:plan", parameters, feedback=log)
cameras = QgsVectorLayer(results["CAMERAS_LAYER"], "cameras", "ogr")
columns = ("site_id", "Name", "NAME_2", "input_fid", "fov", "max_range")
audit_log = harness.Log()
audited = processing.run(
    "fullview:audit",
    {"EXISTING": cameras, "TARGETS": targets, "OUTPUT": "TEMPORARY_OUTPUT"},
    feedback=audit_log,
)
more = memory("Point?crs=EPSG:4326", "More doors", [("POINT (10 0.00001)",), ("POINT (11 0)",)])
more.selectByIds([1])
targets.selectAll()
capped = processing.run(
    "fullview:plan",
    {
        "SITES": sites,
        "TARGETS": QgsProcessingFeatureSourceDefinition(targets.id(), True),
        "MORE_TARGETS": [more],
        "PIXELS": 4000,
        "QUALITY": "detect",
        "RANGE": 40,
        "OUTPUT": "TEMPORARY_OUTPUT",
    },
)
capped["ranges"] = next(QgsVectorLayer(capped["CAMERAS_LAYER"], "", "ogr").getFeatures())[
    "max_range"
]
others = {
    "sites": {"BUILDINGS": walls, "POLES": sites},
    "curve": {"SITES": sites, "TARGETS": targets, "STEPS": 2, "CHART": "TEMPORARY_OUTPUT"},
    "report": {"PLAN": results["OUTPUT"], "TITLE": "Doors"},
    "save": {"PLAN": results["OUTPUT"]},
    "compare": {"BEFORE": results["OUTPUT"], "AFTER": capped["OUTPUT"]},
    "plan": {"FROM_PLAN": results["OUTPUT"], "CAMERAS": 3},
}
others = {
    name: processing.run(f"fullview:{name}", {**more, "OUTPUT": "TEMPORARY_OUTPUT"})
    for name, more in others.items()
}


def error(**changes):
    try:
        processing.run("fullview:plan", {**parameters, **changes}, feedback=harness.Log())
    except QgsProcessingException as raised:
        return str(raised)


harness.finish(
    results=results,
    cameras=[[camera[column] for column in columns] for camera in cameras.getFeatures()],
    warnings=log.warnings,
    audited=audited,
    audit_warnings=audit_log.warnings,
    capped=capped,
    others=others,
    errors=[
        error(MAX_TILT=15),
        error(OUTPUT=results["OUTPUT"]),
        error(EXISTING=cameras, OUTPUT=results["OUTPUT"], OVERWRITE=True),
        error(FOV=QgsProperty.fromExpression('"fid" * ')),
        error(FOV=QgsProperty.fromExpression('"fdi" * 10')),
        error(CAMERA_COST=QgsProperty.fromExpression("NULL")),
    ],
)
