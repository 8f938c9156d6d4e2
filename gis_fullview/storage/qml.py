"""Rule-based styles in QGIS's format, QML, as rows of a GeoPackage's table `layer_styles`."""

from collections.abc import Collection, Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd

# A symbol is a stack of layers: a QGIS class, its properties, and any expressions that set them.
SymbolLayer = tuple[str, Mapping[str, object], Mapping[str, str]]
Rule = tuple[str, str, list[SymbolLayer]]  # a label, a filter and a symbol

_SYMBOL_TYPES = {"SimpleMarker": "marker", "SimpleLine": "line", "SimpleFill": "fill"}
# Detail that would only clutter a town appears on zooming in to these scales.
_FIRST_SHOWN_AT = {"sightlines": 1500, "blind_spots": 1500, "sites": 2500}
_DETAIL_SCALE = 2500
_NUMBERS_SHOWN_AT = 3000


def table(
    layers: Mapping[str, list[Rule]], numbered: str = "", details: Collection[str] = ()
) -> pd.DataFrame:
    """Give the rows that make some rules each layer's default style.

    The layer `numbered` shows its camera_id, and those of `details` show only on zooming in.
    """
    rows = [
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": name,
            "f_geometry_column": "geom",
            "styleName": name,
            "styleQML": style(name, rules, name == numbered, name in details),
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


def _label_with_numbers(root: Element) -> None:
    root.set("labelsEnabled", "1")
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    font = {"fontSize": "9", "fontWeight": "75", "textColor": "26,26,26,255", "textOpacity": "1"}
    text = SubElement(settings, "text-style", font, fieldName="camera_id", fontSizeUnit="Point")
    halo = {"bufferSize": "0.8", "bufferColor": "255,255,255,255", "bufferOpacity": "1"}
    SubElement(text, "text-buffer", halo, bufferDraw="1", bufferSizeUnits="MM")
    SubElement(settings, "placement", placement="0", dist="2.2", distUnits="MM", priority="10")
    scales = {"scaleVisibility": "1", "scaleMin": "0", "scaleMax": str(_NUMBERS_SHOWN_AT)}
    SubElement(settings, "rendering", scales, drawLabels="1", obstacle="1")


def style(layer: str, drawn: list[Rule], numbered: bool, is_detail: bool = False) -> str:
    """Write one layer's rules as QML."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling|Rendering|MapTips")
    if numbered:
        _label_with_numbers(root)
    if scale := _FIRST_SHOWN_AT.get(layer, _DETAIL_SCALE * is_detail):
        root.attrib.update(hasScaleBasedVisibilityFlag="1", minScale=str(scale), maxScale="0")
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
