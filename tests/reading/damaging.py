"""Seeded damage to a document, for fuzzing."""

import copy
import json
import re

ODD_VALUES = [
    *(None, True, 0, -1, 10**30, 10**400, 1e308, float("nan"), float("inf"), "", "x", "\ud800", "\x00", "Feature"),
    *([], [[]], [None], [[[0, 0]]], [[1, "a"]], [1, 2, 3, 4, 5], {}, {"type": "Point"}, {"type": "GeometryCollection"}),
]


def with_odd_value(document, rng):
    """JSON in which one member, at any depth, is replaced or is gone."""
    document = node = copy.deepcopy(document)
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key]) or rng.random() < 0.15:
            break
        node = node[key]
    if rng.random() < 0.2:
        del node[key]
    else:
        node[key] = rng.choice(ODD_VALUES)
    return json.dumps(document).encode()


def with_odd_text(content, rng):
    """XML in which the text of one element, or one number in it, is replaced."""
    found = rng.choice(list(re.finditer(rb"(?<=>)[^<]+|-?\d+\.\d+", content)))
    odd = rng.choice([b"", b"x", b"nan", b"1e999", b"1,2,3,4", b",", b"1 2", b"-", b"<![CDATA[<tr>]]>", b"\xe9"])
    return content[: found.start()] + odd + content[found.end() :]


def with_odd_bytes(content, rng):
    """Cut short, or with a stretch lost, doubled or overwritten."""
    start = rng.randrange(len(content))
    end = start + rng.choice([1, 1, 3, 12])
    return content[:start] + rng.choice(
        [b"", content[end:], content[start:end] + content[start:], rng.randbytes(end - start) + content[end:]]
    )
