"""Rule-based styles in QGIS's format, QML, as rows of a GeoPackage's table `layer_styles`."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd

# A symbol is a stack of layers: a QGIS class, its properties, and any expressions that set them.
SymbolLayer = tuple[str, Mapping[str, object], Mapping[str, str]]
Rule = tuple[str, str, list[SymbolLayer]]  # a label, a filter and a symbol

_SYMBOL_TYPES = {"SimpleMarker": "marker", "SimpleLine": "line", "SimpleFill": "fill"}
_DETAIL_SCALE = 1500


def table(layers: Mapping[str, list[Rule]]) -> pd.DataFrame:
    """Give the rows that make some rules each layer's default style."""
    rows = [
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": name,
            "f_geometry_column": "geom",
            "styleName": name,
            "styleQML": _qml(name, rules),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "gis-fullview",
            "owner": "",
            "ui": "",
        }
        for name, rules in layers.items()
    ]
    return pd.DataFrame(rows).assign(update_time=pd.Timestamp.now("UTC").floor("s"))


def _options(parent: Element, values: Mapping[str, object], name: str = "") -> None:
    group = SubElement(parent, "Option", {"type": "Map", **({"name": name} if name else {})})
    for key, value in values.items():
        if isinstance(value, Mapping):
            _options(group, value, key)
        else:
            SubElement(group, "Option", name=key, type="QString", value=str(value))


def _qml(layer: str, drawn: list[Rule]) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Rendering|MapTips")
    if layer in ("sightlines", "blind_spots"):
        # Detail that would only clutter a whole district appears on zooming in.
        root.attrib |= {
            "hasScaleBasedVisibilityFlag": "1",
            "minScale": str(_DETAIL_SCALE),
            "maxScale": "0",
        }
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    rules = SubElement(renderer, "rules", key="root")
    symbols = SubElement(renderer, "symbols")
    for number, (label, test, parts) in enumerate(drawn):
        SubElement(
            rules, "rule", key=f"{layer}{number}", symbol=str(number), label=label, filter=test
        )
        symbol = SubElement(
            symbols, "symbol", name=str(number), type=_SYMBOL_TYPES[parts[0][0]], alpha="1"
        )
        for kind, properties, expressions in parts:
            part = SubElement(symbol, "layer", {"class": kind, "enabled": "1"})
            _options(part, properties)
            driven = {
                k: {"active": "true", "type": 3, "expression": e} for k, e in expressions.items()
            }
            _options(
                SubElement(part, "data_defined_properties"),
                {"type": "collection", "properties": driven},
            )
    return tostring(root, encoding="unicode")
