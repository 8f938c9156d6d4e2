"""Look at a project without the plugin."""

import qgis.utils
from desk import project, run, shoot, wait


def steps():
    wait(1)
    shoot("project-colleague")
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    areas = [layer for layer in layers if layer.name() == "Covered areas"]
    return {
        "has_plugin": "fullview" in qgis.utils.plugins,
        "broken": [layer.name() for layer in layers if not layer.isValid()],
        "files": sorted({layer.source().partition("|")[0] for layer in layers}),
        "cameras": [layer.featureCount() for layer in layers if layer.name() == "Cameras"],
        "colours": [x.renderer().rootRule().children()[0].symbol().color().name() for x in areas],
    }


run(steps)
