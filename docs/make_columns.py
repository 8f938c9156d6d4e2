"""Write the page of layers and columns from their declarations. `make generated` runs this."""

from pathlib import Path

from gis_fullview.schema.layers import LAYERS

_OPENING = """# Layers and columns

These are the layers of a plan or an audit, from the top of the map down. Lengths are in metres,
areas in square metres and angles in degrees. [Outputs](outputs.md) explains the rest of the file.
"""


def page() -> str:
    """Give the text of the page."""
    lines = [_OPENING]
    for name, layer in LAYERS.items():
        lines += [f"## {name}", "", layer.help, ""]
        if layer.columns:
            lines += ["| Column | Meaning |", "|---|---|"]
            lines += [f"| `{column.name}` | {column.help} |" for column in layer.columns]
            lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("columns.md").write_text(page(), "utf-8")
