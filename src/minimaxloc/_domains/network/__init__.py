"""Sites at the nodes of a network.

One search of the network from a working row gives its cost from every candidate, and stops at the
incumbent's value. Those lengths are kept in blocks of 64 neighbouring candidates, so that most
blocks lie wholly inside or outside a level, and the others yield a few maximal sets each. One
search from all sites at once prices a plan, and finds the rows to add. A round trip takes a search
each way, and more where the two disagree on the nearest site. Searches from different rows share
the threads.
"""
