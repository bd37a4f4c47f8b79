"""One module for each graph format: how to know it, read it and write it."""

import functools
import importlib
from types import ModuleType
from typing import NamedTuple

_imported = functools.cache(importlib.import_module)


class Format(NamedTuple):
    title: str
    extensions: str
    module_name: str = "edge_list"
    clues: bytes = b""
    """Characters, one of which is in every match of the module's `MARK`.

    The mark is an opening that no other kind of file has. A text with no clue need not load it.
    """

    @property
    def module(self) -> ModuleType:
        return _imported(f"{__name__}.{self.module_name}")

    @property
    def is_table(self) -> bool:
        return self.module_name == "edge_list"


_DIMACS = ".dimacs .clq .col .mis .wclq .mwvc .grf .b"
FORMATS = {
    "dimacs": Format("a DIMACS graph", _DIMACS, "dimacs", b"pP"),
    "pace": Format("a PACE graph", ".gr", "dimacs"),
    "metis": Format("a METIS graph", ".metis .graph", "metis"),
    "mtx": Format("a Matrix Market file", ".mtx .mm", "matrix_market", b"%"),
    "edgelist": Format("a table", ".edges .edgelist .el .txt .konect .ncol"),
    "csv": Format("a table", ".csv"),
    "tsv": Format("a table", ".tsv .tab"),
    "matrix": Format("a table", ""),
    "adjlist": Format("a table", ".adjlist"),
    "graphml": Format("XML, such as GraphML", ".graphml", "graphml", b"<"),
    "gexf": Format("a GEXF graph", ".gexf", "graphml"),
    "gml": Format("a GML graph", ".gml", "gml", b"["),
    "pajek": Format("a Pajek network", ".net .pajek .paj", "pajek", b"*"),
    "graph6": Format("a graph6 file", ".g6 .s6 .d6 .graph6", "graph6", b">"),
    "dot": Format("a DOT graph", ".dot .gv", "dot", b"{"),
    "json": Format("a graph in JSON", ".json .cyjs", "node_link", b"{["),
}
WRITTEN = ("dimacs", "pace", "metis", "edgelist", "csv", "tsv")
EXTENSIONS = {each: name for name, format in FORMATS.items() for each in format.extensions.split()}
