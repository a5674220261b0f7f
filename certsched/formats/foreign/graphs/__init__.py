"""Graphs with attributes on nodes and edges: DOT, GXL, GraphML, and those of NetworkX.

- The formats' own defaults count, and an empty value unsets one.
- An edge that is repeated exactly counts once. Parallel edges that differ in a value, id or key
  become one, with the sum of their data.
- Attributes that say how the graph looks change no edge: it goes from tail to head as written.
- Refused are an undirected edge, two sizes for one thing, a number under a misspelt key, a compound
  value as a number, several graphs, nested graphs and hyperedges.
- Any other attribute is named with its count, but for drawing attributes and the statistics of the
  Auckland graphs.
"""
