"""Writes small OpenStreetMap files. Node 10r + c lies in row r and column c, about 111 m apart."""

from xml.sax.saxutils import quoteattr


def place(node):
    row, column = divmod(abs(node), 10)
    return round(column / 1000, 7), round(row / 1000, 7)


def tags_of(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def osm(ways, relations=(), *, missing=(), node_tags=None):
    """A way is its nodes and its tags. Ways and relations are numbered from 1."""
    nodes = sorted({node for nodes, _ in ways for node in nodes} - {*missing})
    lines = [
        '<node id="{}" lon="{}" lat="{}">{}</node>'.format(
            n, *place(n), tags_of((node_tags or {}).get(n, {}))
        )
        for n in nodes
    ]
    for number, (along, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{node}"/>' for node in along)
        lines.append(
            f'<way id="{number}">{refs}{tags_of({"highway": "residential", **tags})}</way>'
        )
    for number, (members, tags) in enumerate(relations, 1):
        parts = "".join(f'<member type="{t}" ref="{n}" role="{role}"/>' for role, t, n in members)
        lines.append(
            f'<relation id="{number}">{parts}{tags_of({"type": "restriction", **tags})}</relation>'
        )
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n"


def turn(start, via, end, kind, **tags):
    via = [("via", "way", way) for way in via] if isinstance(via, list) else [("via", "node", via)]
    return [("from", "way", start), *via, ("to", "way", end)], {"restriction": kind, **tags}


# Four arms around node 22: south, north, west and east.
CROSS = [([12, 22], {"name": "South"}), ([22, 32], {"name": "North"})]
CROSS += [([21, 22], {"name": "West"}), ([22, 23], {"name": "East"})]
RING = ([11, 12, 13, 23, 33, 32, 31, 21, 11], {"name": "Ring"})
