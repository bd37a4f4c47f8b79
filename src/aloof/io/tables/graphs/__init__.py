"""Tables that stand for a graph: pairs, lists of neighbours, or an adjacency matrix."""
