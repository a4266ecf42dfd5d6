"""Farthest-first on a network, as in `cover/_traversal.pyx`.

A new site's search goes only where it is the nearest. Each run of rows has a bound on its costs,
which is brought up to date only when it is the highest.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, sqrt

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.cover._clients cimport (
    Clients, cost_of, empty, indices, terms_of, view_clients
)
from minimaxloc._kernels.network._paths cimport Paths, Side, last_side, length_at

import numpy as np

cnp.import_array()


cdef struct Run:
    double cost, length  # None of its rows that can gain has more.


@cython.final
cdef class Picks:
    """Row t is at `nodes[t]`, with the length `start[t]`. It costs `least[t]` at `sites[t]`."""

    cdef Clients clients
    cdef Paths paths
    cdef const Py_ssize_t* nodes
    cdef const Py_ssize_t* sites
    cdef const double* least
    cdef const double* start
    cdef double* trips  # Each node's shortest round trip so far.
    cdef Run* runs
    cdef Py_ssize_t size, count, unspread
    cdef tuple arrays

    def __cinit__(self, arrays, rows, nodes, start, sites, least, Paths paths):
        view_clients(&self.clients, arrays, rows)
        cdef Py_ssize_t m = self.clients.count
        self.size = 16 + <Py_ssize_t>sqrt(m)
        self.count, self.paths, self.unspread = (m + self.size - 1) // self.size, paths, -1
        runs, trips = np.full(2 * self.count, INFINITY), np.full(paths.nodes, INFINITY)
        self.runs, self.trips = <Run*>floats(runs, len(runs)), floats(trips, len(trips))
        self.start, self.least = floats(start, m), floats(least, m)
        self.nodes, self.sites = indices(nodes, 0, paths.nodes), indices(sites, 0, paths.nodes)
        if not len(nodes) == len(sites) == m:
            raise ValueError("each row needs a node and a site")
        self.arrays = arrays, rows, nodes, start, sites, least, runs, trips
        paths.clear()

    def advance(self, Py_ssize_t most, double floor, should_stop):
        """Up to `most` more picks, while a cost is over `floor`; and the work that they took."""
        most = min(most, self.clients.count)
        result = empty(most, cnp.NPY_INTP), empty(most, cnp.NPY_FLOAT64)
        cdef Py_ssize_t* picks = <Py_ssize_t*>contents(result[0], cnp.NPY_INTP, most)
        cdef double* lengths = floats(result[1], most)
        cdef double before = self.paths.work
        cdef Watch watch = watching(should_stop)
        cdef Py_ssize_t t, count = 0
        with nogil:
            while count < most:
                if self.unspread >= 0:
                    self.add_site(<int>self.sites[self.unspread], &watch)
                t = self.unspread = self.costliest(floor, &watch)
                if t < 0:
                    break
                picks[count], lengths[count] = t, self.length_of(t)
                count += 1
        return result[0][:count], result[1][:count], self.paths.work - before

    cdef inline double length_of(self, Py_ssize_t t) noexcept nogil:
        if self.paths.is_round:
            return min(self.start[t], self.trips[self.nodes[t]])
        return min(self.start[t], self.paths.out.labels[self.nodes[t]].high)

    cdef Py_ssize_t costliest(self, double floor, Watch* watch) except -2 nogil:
        """The first of the costliest rows that can gain, or -1 if that is not over the floor."""
        cdef Py_ssize_t r, t, best, top
        cdef double cost, bound
        cdef Run* run
        while self.count:  # Each pass lowers a bound, or ends.
            top = 0
            for r in range(self.count):
                top = r if self.runs[r].cost > self.runs[top].cost else top
            run, best = self.runs + top, -1
            bound = run.cost
            if not bound > floor:
                break
            run.cost, run.length = -INFINITY, 0
            for t in range(top * self.size, min((top + 1) * self.size, self.clients.count)):
                cost = cost_of(terms_of(&self.clients, t), self.length_of(t))
                if cost > self.least[t]:
                    run.length = max(run.length, self.length_of(t))
                    if cost > run.cost:
                        run.cost, best = cost, t
            self.paths.work = self.paths.work + 4 * self.size
            spend(watch, 4 * self.size)
            if run.cost == bound:
                return best
        return -1

    cdef int add_site(self, int site, Watch* watch) except -1 nogil:
        cdef const Side* side = last_side(self.paths)
        cdef double radius = 0
        cdef Py_ssize_t i
        for i in range(self.count):
            radius = max(radius, self.runs[i].length)
        if self.paths.is_round:
            self.paths.clear()
        self.paths.spread(site, radius, watch)
        for i in range(side.count if self.paths.is_round else 0):
            self.trips[side.reached[i]] = min(
                self.trips[side.reached[i]], length_at(self.paths, side.reached[i])
            )
        return 0
