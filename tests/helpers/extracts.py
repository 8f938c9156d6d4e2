"""A small invented OpenStreetMap extract."""

from itertools import count


def village(more=lambda node, way, area: None):
    """Give XML with a block and its passage, a roof, a cellar, a wall and more."""
    nodes, ways, numbers = [], [], count(1)

    def tagged(tags):
        return "".join(f'<tag k="{k.replace("__", ":")}" v="{v}"/>' for k, v in tags.items())

    def node(x, y, **tags):
        place = f'lon="{9 + x / 71_700:.8f}" lat="{50 + y / 111_230:.8f}"'
        nodes.append(f'<node id="{(number := next(numbers))}" {place}>{tagged(tags)}</node>')
        return number

    def way(*corners, closed=False, **tags):
        refs = [node(*corner) for corner in corners]
        listed = "".join(f'<nd ref="{ref}"/>' for ref in refs + refs[:closed])
        ways.append(f'<way id="{next(numbers)}">{listed}{tagged(tags)}</way>')

    def area(west, south, east, north, **tags):
        way((west, south), (east, south), (east, north), (west, north), closed=True, **tags)

    area(-20, 10, 20, 20, building="yes", building__levels="4")
    way((0, 10), (0, 20), highway="footway", tunnel="building_passage")
    area(-5, 2, 5, 6, building="roof")
    area(-5, 22, 5, 26, building="yes", location="underground")
    way((30, 0), (30, 30), barrier="wall", height="2 m")
    area(-40, -40, -20, -20, leisure="playground")
    node(0, 0, man_made="surveillance", camera__direction="340-20", height="2.5")
    node(0, 30, highway="crossing")
    node(35, 15, highway="crossing")
    node(900, 0, highway="crossing")
    node(25, 15, highway="street_lamp")
    node(-30, 0, natural="tree", diameter_crown="8", height="tall")
    more(node, way, area)
    return f'<osm version="0.6">{"".join(nodes + ways)}</osm>'
