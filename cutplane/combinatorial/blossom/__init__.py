"""Edmonds' blossom search, for degree bounds and capacities on the graph itself.

`search` states the algorithm. The kernels are plain Python; the ``.pxd`` file beside each one
holds its C types, and describes the fields of its records.
"""
