"""What the tests of the readers share: one small graph in every format, and ways to compare."""

from pathlib import Path

import pytest

import aloof
from aloof.io import read_bytes

NUMBERED = ((1, 2, 3, 4, 5), {(1, 2), (1, 3), (2, 3), (3, 4)})
FROM_ZERO = ((0, 1, 2, 3, 4), {(0, 1), (0, 2), (1, 2), (2, 3)})

# A triangle with a tail, and a lone vertex.
SAMPLES = {
    "a.dimacs": b"c made by hand\np edge 5 4\nn 1 7\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
    "a.clq.b": b"11\np edge 5 4\n\x00\x80\xc0\x20\x00",
    "a.gr": b"p td 5 4\n1 2\nc between\n1 3\n2 3\n3 4\n",
    "a.metis": b"% made by hand\n5 4 11\n7 2 9 3 9\n1 1 9 3 9\n1 1 9 2 9 4 9\n1 3 9\n1\n",
    "a.mtx": b"%%MatrixMarket matrix coordinate real symmetric\n"
    b"5 5 4\n2 1 1\n3 1 1\n3 2 .5\n4 3 1\n",
    "a.edges": b"# Nodes: 5 Edges: 4\n1 2\n1\t3\n2 3\n3 4\n5\n",
    "a.csv": b'Title\nSource,Target,Weight\n1,2,9\n"1",3,9\n2,3,9\n3,4,9\n5,,\n',
    "matrix.csv": b",1,2,3,4,5\n1,0,1,1,0,0\n2,1,0,1,0,0\n3,1,1,0,1,0\n4,0,0,1,0,0\n5,0,0,0,0,0\n",
    "a.adjlist": b"1 2 3\n2 3\n3 4\n4\n5\n",
    "a.graphml": b"""<?xml version="1.0"?>
<graphml><key id="w" for="node" attr.name="size" attr.type="long"><default>1</default></key>
<graph edgedefault="undirected"><node id="1"><data key="w">7</data></node>
<node id="2"/><node id="3"/><node id="4"/><node id="5"/>
<edge source="1" target="2"/><edge source="1" target="3"/>
<edge source="2" target="3"/><edge source="3" target="4"/></graph></graphml>
""",
    "a.gexf": b"""<gexf version="1.3"><graph><attributes class="node">
<attribute id="w" title="size" type="long"><default>1</default></attribute></attributes><nodes>
<node id="1"><attvalues><attvalue for="w" value="7"/></attvalues></node>
<node id="2"/><node id="3"/><node id="4"/><node id="5"/></nodes><edges>
<edge source="1" target="2"/><edge source="1" target="3"/>
<edge source="2" target="3"/><edge source="3" target="4"/></edges></graph></gexf>
""",
    "a.gml": b"""graph [ node [ id 1 size 7 ] node [ id 2 ] node [ id 3 ] node [ id 4 ]
node [ id 5 ] edge [ source 1 target 2 ] edge [ source 1 target 3 ]
edge [ source 2 target 3 ] edge [ source 3 target 4 ] ]
""",
    "a.net": b"*Vertices 5\n*Edgeslist\n1 2 3\n*Edges\n2 3 1.000\n3 4\n",
    "a.dot": b'graph G {\n  1 [size=7]\n  "1" -- {2 3}; // both\n  2 -- 3:n -- <4>\n  5\n}\n',
    "a.json": b"""{"nodes": [{"id": 1, "size": 7}, {"id": 2}, {"id": 3}, {"id": 4}, {"id": 5}],
"links": [{"source": 1, "target": 2}, {"source": 1, "target": 3},
{"source": 2, "target": 3}, {"source": 3, "target": 4}]}
""",
    "a.g6": b"Dx?\n",
    "a.s6": b":Da@j\n",
}


def load(text, name="-", **options):
    return read_bytes(name, text if isinstance(text, bytes) else text.encode(), **options)


def shape(graph):
    return graph.vertices, set(graph.edges())


def noted(graph, words):
    return any(words in note for note in graph.notes)


def refusal(text, name="-", **options):
    with pytest.raises(aloof.InputError) as raised:
        load(text, name, **options)
    return str(raised.value)


def lines(name):
    return Path(name).read_text().splitlines()
