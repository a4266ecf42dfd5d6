"""Farthest-first: again and again, the costliest row gets a site. Of equals, the first does.

Row t's site is `places[t]`, or if that is None its own point. A row that would gain nothing from
its site is passed over. Both forms return the positions of the picks, and each one's distance from
the sites before it.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.cover._clients cimport (
    Clients, Sites, Terms, cost_at, cost_of, empty, length_to, row_of, site_of, terms_of,
    view_clients, view_sites
)
from minimaxloc._kernels.cover._metrics cimport FEW_AXES, widen
from minimaxloc._kernels.cover._tree cimport Nodes, Tree, is_beyond, lower_slots
from minimaxloc._kernels.simd._simd cimport kernels

cnp.import_array()


def by_scan(
    arrays, rows, places, start, Py_ssize_t most, double floor, Py_ssize_t last, should_stop
):
    """From the distances in `start`, while a cost is over `floor`, or at it up to row `last`."""
    cdef Clients clients
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_sites(&sites, &clients, places)
    cdef Py_ssize_t a, t, kept, best, count = 0, left = sites.count
    own, result = start.copy(), (empty(left, cnp.NPY_INTP), empty(left, cnp.NPY_FLOAT64))
    remaining = empty(left, cnp.NPY_INTP)
    cdef double* lengths = floats(own, clients.count)
    cdef Py_ssize_t* live = <Py_ssize_t*>contents(remaining, cnp.NPY_INTP, clients.count)
    cdef Py_ssize_t* picks = <Py_ssize_t*>contents(result[0], cnp.NPY_INTP, left)
    cdef double* gaps = floats(result[1], left)
    cdef Watch watch = watching(should_stop)
    cdef Py_ssize_t newest = -1, passed = -1
    cdef double cost, top
    with nogil:
        for t in range(left):
            live[t] = t
        while count < most:  # Each pass drops a row or more.
            best, top, kept = -1, -INFINITY, 0
            for a in range(left):
                t = live[a]
                if newest >= 0:
                    lengths[t] = min(lengths[t], length_to(&clients, t, &sites, newest))
                cost = cost_of(terms_of(&clients, t), lengths[t])
                if t != passed and (cost > floor or (cost == floor and t <= last)):
                    live[kept] = t
                    kept += 1
                    if cost > top:
                        best, top = t, cost
            spend(&watch, left * (4 if sites.columns else clients.n))
            if best < 0:
                break
            left, passed, newest = kept, best, -1
            if cost_at(&clients, best, &sites, best) < top:
                picks[count], gaps[count], newest = best, lengths[best], best
                count += 1
    return result[0][:count], result[1][:count]


# What a node of the tree knows of the rows under it.
cdef struct Summary:
    double reach  # Their largest length: a site that is farther from the box changes nothing.
    double cost  # The largest.
    double length  # Of the first row that has it,
    int slot, id  # and that row.


cdef struct State:
    const Nodes* tree
    Clients clients
    double* lengths  # For each slot, to the nearest site. It is -1 for a row that was passed over.
    Terms* terms  # For each slot, or NULL if costs are lengths.
    Summary* summaries
    double x[FEW_AXES]  # The newest site.
    Py_ssize_t work


cdef inline void summarise_leaf(State* state, Py_ssize_t node, double reach) noexcept nogil:
    cdef const Nodes* tree = state.tree
    cdef Summary* own = state.summaries + node
    cdef Py_ssize_t s, first = tree.starts[node - tree.leaves]
    cdef Py_ssize_t count = tree.counts[node - tree.leaves]
    cdef double cost
    own.reach = reach
    if reach < 0:
        own.cost = -INFINITY
    elif own.cost > -INFINITY and state.lengths[own.slot] == own.length:
        return  # No cost has risen.
    elif not state.terms:
        own.cost, own.slot = reach, <int>(first + kernels.find(state.lengths + first, count, reach))
    else:
        own.cost = -INFINITY
        for s in range(first, first + count):
            cost = cost_of(state.terms + s, state.lengths[s])
            if cost > own.cost and state.lengths[s] >= 0:
                own.cost, own.slot = cost, <int>s
        state.work += 4 * count
    if own.cost > -INFINITY:
        own.id, own.length = tree.ids[own.slot], state.lengths[own.slot]


cdef inline void summarise_branch(State* state, Py_ssize_t node) noexcept nogil:
    cdef const Summary* a = state.summaries + 2 * node
    cdef const Summary* b = a + 1
    state.summaries[node] = a[(b.cost > a.cost) | ((b.cost == a.cost) & (b.id < a.id))]
    state.summaries[node].reach = max(a.reach, b.reach)


cdef void measure_leaf(State* state, Py_ssize_t node) noexcept nogil:
    """After its lengths were written. The slots that only fill a vector are passed over."""
    cdef Py_ssize_t s, leaf = node - state.tree.leaves
    cdef Py_ssize_t first = state.tree.starts[leaf], stop = first + state.tree.counts[leaf]
    cdef double reach = -1
    for s in range(first, stop):
        reach = max(reach, state.lengths[s])
    for s in range(stop, state.tree.starts[leaf + 1]):
        state.lengths[s] = -1
    summarise_leaf(state, node, reach)
    state.work += 30 + stop - first


cdef void visit(State* state, Py_ssize_t node) noexcept nogil:
    """Tell the rows under the node of the newest site."""
    cdef const Nodes* tree = state.tree
    cdef Py_ssize_t child, first, count
    cdef double reach
    if node >= tree.leaves:
        first = tree.starts[node - tree.leaves]
        count = tree.starts[node - tree.leaves + 1] - first
        summarise_leaf(state, node, lower_slots(tree, first, count, state.x, state.lengths + first))
        state.work += 60 + count
        return
    for child in range(2 * node, 2 * node + 2):
        reach = state.summaries[child].reach
        if reach > 0 and not is_beyond(tree, child, state.x, reach):
            visit(state, child)
    summarise_branch(state, node)


cdef void pass_over(State* state, Py_ssize_t slot) noexcept nogil:
    cdef const Nodes* tree = state.tree
    cdef Py_ssize_t node = 1
    while node < tree.leaves:
        node = 2 * node + (
            state.summaries[2 * node].slot != slot or state.summaries[2 * node].cost == -INFINITY
        )
    state.lengths[slot] = -1
    measure_leaf(state, node)
    while node > 1:
        node >>= 1
        summarise_branch(state, node)


@cython.final
cdef class ByTree:
    """A traversal that can be resumed, in which a site visits only the leaves that it can help.

    `tree` is that of the rows, and `start` their distances, or None for those to existing sites.
    """

    cdef State state
    cdef Sites sites
    cdef object given

    def __cinit__(self, arrays, rows, places, start, Tree tree):
        cdef State* state = &self.state
        cdef const Nodes* nodes = &tree.nodes
        view_clients(&state.clients, arrays, rows)
        cdef Py_ssize_t s, node, count = 0
        for node in range(nodes.leaves):
            count += nodes.counts[node]
        if count != len(rows) or nodes.n != state.clients.n or (
            places is not None and (places.ndim, len(places)) != (2, count)
        ):
            raise ValueError("the tree or the places do not fit the rows")
        if places is not None:
            view_sites(&self.sites, &state.clients, places)
        cdef const double* lengths = NULL if start is None else floats(start, count)
        cdef const Terms* terms = state.clients.terms
        self.given, state.tree = (arrays, rows, places, tree), nodes
        state.lengths = <double*>tree.allocate(nodes.size * sizeof(double))
        state.summaries = <Summary*>tree.allocate(2 * nodes.leaves * sizeof(Summary))
        if state.clients.terms_step or terms.weight != 1 or terms.radius or terms.setup:
            state.terms = <Terms*>tree.allocate(nodes.size * sizeof(Terms))
        with nogil:
            for s in range(nodes.size):
                if state.terms:
                    terms = terms_of(&state.clients, nodes.ids[s])
                    state.terms[s] = terms[0]
                state.lengths[s] = lengths[nodes.ids[s]] if lengths else terms.existing
            for node in range(2 * nodes.leaves - 1, 0, -1):
                state.summaries[node] = Summary(-1, -INFINITY, 0, 0, 0)
                if node >= nodes.leaves:
                    measure_leaf(state, node)
                else:
                    summarise_branch(state, node)

    def force(self, Py_ssize_t t):
        """Put a site at row t's own point."""
        if not 0 <= t < self.state.clients.count:
            raise IndexError("no such row")
        widen(row_of(&self.state.clients, t), self.state.clients.n, self.state.x)
        with nogil:
            visit(&self.state, 1)

    def advance(self, Py_ssize_t most, double floor, should_stop):
        """Up to `most` more picks, while a cost is over `floor`; and the work that they took."""
        cdef State* state = &self.state
        cdef const Clients* clients = &state.clients
        cdef const Summary* top = state.summaries + 1
        most = min(most, clients.count)
        result = empty(most, cnp.NPY_INTP), empty(most, cnp.NPY_FLOAT64)
        cdef Py_ssize_t* picks = <Py_ssize_t*>contents(result[0], cnp.NPY_INTP, most)
        cdef double* gaps = floats(result[1], most)
        cdef Watch watch = watching(should_stop)
        cdef Py_ssize_t t, count = 0, work = 0
        cdef double own
        with nogil:
            while count < most and top.cost > floor:  # Each pass settles a row for good.
                t, state.work = top.id, 200
                own = length_to(clients, t, &self.sites, t) if self.sites.count else 0
                if cost_of(terms_of(clients, t), own) < top.cost:
                    picks[count], gaps[count] = t, top.length
                    count += 1
                    widen(
                        site_of(&self.sites, t) if self.sites.count else row_of(clients, t),
                        clients.n, state.x,
                    )
                    visit(state, 1)
                else:
                    pass_over(state, top.slot)
                work += state.work
                spend(&watch, state.work)
        return result[0][:count], result[1][:count], work
