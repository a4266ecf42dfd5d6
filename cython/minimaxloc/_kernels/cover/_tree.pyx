"""A k-d tree for points of a few dimensions, under any metric but the cosine.

The splits are the medians of a sample. One pass then drops every point through them, which is
several times as quick as a partition of all points at each level.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._runtime cimport Watch, spend, watching
from minimaxloc._kernels.base._vectors cimport fill
from minimaxloc._kernels.cover._clients cimport (
    Clients, Sites, Terms, cost_of, empty, indices, length_to, rough_reach, row_of, terms_of,
    view_clients, view_places, view_sites
)
from minimaxloc._kernels.cover._family cimport (
    Builder, arrays_of, close_set, open_set, release_builder
)
from minimaxloc._kernels.cover._metrics cimport FEW_AXES, Point, widen
from minimaxloc._kernels.simd._simd cimport COSINE, WHOLE, prefetch

cnp.import_array()

cdef enum:
    SAMPLE_PER_LEAF = 4
    ABREAST = 16  # Points that drop together, so that none waits for its own loads.
    CHUNK = 64  # Slots of a leaf that a query measures at once.

ctypedef fused real:
    float
    double


cdef struct Input:
    Py_ssize_t count
    const Py_ssize_t* ids  # Its rows of the array, or NULL for all.


cdef inline Py_ssize_t row_at(const Input* rows, Py_ssize_t t) noexcept nogil:
    return rows.ids[t] if rows.ids else t


cdef double select(double* keys, Py_ssize_t count, Py_ssize_t rank) noexcept nogil:
    """The key of about that rank. It gives up on exactness before it could take long."""
    cdef Py_ssize_t i, below, equal, _turn
    cdef double a, b, c, pivot = keys[0]
    for _turn in range(32):
        a, b, c = keys[count // 4], keys[count // 2], keys[3 * count // 4]
        pivot, below, equal = max(min(a, b), min(max(a, b), c)), 0, 0
        for i in range(count):
            a = keys[i]
            keys[i] = keys[below]
            keys[below] = a
            below += a < pivot
            equal += a == pivot
        if rank < below:
            count = below
        elif rank < below + equal:
            break
        else:
            keys, count, rank = keys + below, count - below, rank - below - equal
            equal = below = 0
            for i in range(count):
                keys[below] = keys[i]
                below += keys[i] > pivot
            count = below
    return pivot


cdef void split(
    Nodes* tree, Py_ssize_t node, const real* points, Py_ssize_t* sample, Py_ssize_t count,
    double* keys
) noexcept nogil:
    """Split the sample at the median of its widest axis, and so on down."""
    cdef Py_ssize_t c, i, own, below = 0, axis = 0, n = tree.n
    cdef double low, high, top = 0, pivot = INFINITY, widest = 0
    if node >= tree.leaves:
        return
    for c in range(n):
        low, high = INFINITY, -INFINITY
        for i in range(count):
            low, high = min(low, points[sample[i] * n + c]), max(high, points[sample[i] * n + c])
        if high - low > widest:
            widest, axis, top = high - low, c, high
    if widest > 0:
        for i in range(count):  # The pivot is under the largest key, so that both sides get some.
            keys[below] = points[sample[i] * n + axis]
            below += keys[below] < top
        pivot = select(keys, below, min((count - 1) // 2, below - 1))
    tree.splits[node], below = Split(pivot, axis), 0
    for i in range(count):
        own = sample[i]
        sample[i] = sample[below]
        sample[below] = own
        below += points[own * n + axis] <= pivot
    split(tree, 2 * node, points, sample, below, keys)
    split(tree, 2 * node + 1, points, sample + below, count - below, keys)


cdef void drop(
    const Nodes* tree, const real* points, const Input* rows, Py_ssize_t first, Py_ssize_t stop,
    int* homes
) noexcept nogil:
    """Find the leaf of each point from `first` up to `stop`."""
    cdef const real* own[ABREAST]
    cdef Py_ssize_t at[ABREAST]
    cdef const Split* splits = tree.splits
    cdef Py_ssize_t a, leaves = tree.leaves
    while first < stop:
        for a in range(ABREAST):
            own[a], at[a] = points + row_at(rows, min(first + a, stop - 1)) * tree.n, 1
        while at[0] < leaves:
            for a in range(ABREAST):
                at[a] = 2 * at[a] + (own[a][splits[at[a]].axis] > splits[at[a]].pivot)
        for a in range(min(<Py_ssize_t>ABREAST, stop - first)):
            homes[first + a] = <int>(at[a] - leaves)
        first += ABREAST


cdef void gather(
    Nodes* tree, const real* points, const Input* rows, Py_ssize_t first, Py_ssize_t stop
) noexcept nogil:
    """Fill the slots and the boxes of the leaves from `first` up to `stop`."""
    cdef real* columns = <real*>tree.columns
    cdef Py_ssize_t leaf, c, s, start, end, n = tree.n
    cdef const real* point
    cdef double* box
    cdef real low, high
    for leaf in range(first, stop):
        start, end = tree.starts[leaf], tree.starts[leaf + 1]
        for s in range(start, end):
            prefetch(points + row_at(rows, tree.ids[min(s + 24, tree.size - 1)]) * n, 0)
            point = points + row_at(rows, tree.ids[s]) * n
            for c in range(n):
                columns[c * tree.size + s] = point[c]
        box = tree.boxes + 2 * n * (tree.leaves + leaf)
        for c in range(n):
            low, high = INFINITY, -INFINITY
            for s in range(c * tree.size + start, c * tree.size + end):
                low, high = min(low, columns[s]), max(high, columns[s])
            box[c], box[n + c] = low, high


cdef void lay_out(Nodes* tree, const int* homes, Py_ssize_t count) noexcept nogil:
    """Sort the points by leaf."""
    cdef Py_ssize_t t, leaf, s
    memset(tree.counts, 0, tree.leaves * sizeof(int))
    for t in range(count):
        tree.counts[homes[t]] += 1
    tree.starts[0] = 0
    for leaf in range(tree.leaves):
        tree.starts[leaf + 1] = tree.starts[leaf] + (tree.counts[leaf] + WHOLE - 1) // WHOLE * WHOLE
        tree.counts[leaf] = tree.starts[leaf]
    for t in range(count):
        tree.ids[tree.counts[homes[t]]] = <int>t
        tree.counts[homes[t]] += 1
    for leaf in range(tree.leaves):
        for s in range(tree.counts[leaf], tree.starts[leaf + 1]):
            tree.ids[s] = tree.ids[s - 1]
        tree.counts[leaf] -= tree.starts[leaf]
    tree.size = tree.starts[tree.leaves]


cdef void bound_branches(Nodes* tree) noexcept nogil:
    cdef Py_ssize_t node, c, n = tree.n
    cdef double* box
    cdef const double* children
    for node in range(tree.leaves - 1, 0, -1):
        box, children = tree.boxes + 2 * n * node, tree.boxes + 4 * n * node
        for c in range(n):
            box[c] = min(children[c], children[2 * n + c])
            box[n + c] = max(children[n + c], children[3 * n + c])


# A row in search of the tree's points, which are then sites.
cdef struct Query:
    const Nodes* tree
    const Clients* clients
    const Sites* sites
    Py_ssize_t t, best, count, work
    double x[FEW_AXES]
    double limit, level  # No site beyond the limit matters.
    int* found  # Gets the sites within the level. If it is NULL, the nearest is sought.


cdef inline void search_leaf(Query* query, Py_ssize_t leaf) noexcept nogil:
    cdef const Nodes* tree = query.tree
    cdef Terms terms = terms_of(query.clients, query.t)[0]
    cdef int* found = query.found
    cdef Py_ssize_t listed = query.count
    cdef Py_ssize_t s, size, count, first = tree.starts[leaf], stop = first + tree.counts[leaf]
    cdef double lengths[CHUNK]
    cdef int near[CHUNK]
    cdef double length, rough
    cdef int site
    query.work += 30 + 2 * (stop - first)
    while first < stop:
        size = min(<Py_ssize_t>CHUNK, tree.starts[leaf + 1] - first)
        fill(lengths, INFINITY, size)
        lower_slots(tree, first, size, query.x, lengths)
        count, rough = 0, query.limit
        for s in range(0 if found else size):
            rough = min(rough, lengths[s])
        rough = rough * (1 + 1e-14) + 1e-300
        for s in range(min(size, stop - first)):
            near[count] = <int>s
            count += lengths[s] <= rough
        for s in range(count):
            length, site = lengths[near[s]], tree.ids[first + near[s]]
            if not 1e-140 < length < 1e150:  # Out there the vector kernel rounds in its own way.
                length = length_to(query.clients, query.t, query.sites, site)
            if found:
                found[listed] = site
                listed += cost_of(&terms, length) <= query.level
            elif length <= query.limit and (length < query.limit or site < query.best):
                query.limit, query.best = length, site
        first += size
    query.count = listed


cdef void search(Query* query, Py_ssize_t node) noexcept nogil:
    """Drop to the query's own leaf under the node, and look aside on the way back up."""
    cdef const Nodes* tree = query.tree
    cdef const Split* splits = tree.splits
    cdef Py_ssize_t at = node
    while at < tree.leaves:
        at = 2 * at + (query.x[splits[at].axis] > splits[at].pivot)
    search_leaf(query, at - tree.leaves)
    while at > node:
        if (
            fabs(query.x[splits[at >> 1].axis] - splits[at >> 1].pivot) <= query.limit
            and not is_beyond(tree, at ^ 1, query.x, query.limit)
        ):
            search(query, at ^ 1)
        at >>= 1


@cython.final
cdef class Tree:
    """Of some rows of `places`, or of all if `rows` is None, with about `leaf_size` in each leaf.

    `share(task, count, work)` calls task(first, stop) on parts of a range, perhaps on threads.
    """

    def __cinit__(self, places, rows, int metric, Py_ssize_t leaf_size, share):
        cdef Nodes* tree = &self.nodes
        cdef Point array = view_places(places)
        cdef Input given = Input(len(places), NULL)
        if rows is not None:
            given = Input(len(rows), indices(rows, 0, len(places)))
        cdef Py_ssize_t i, count = given.count, n = places.shape[1]
        if metric == COSINE or leaf_size < WHOLE or not (0 < n <= FEW_AXES and 0 < count < 1 << 30):
            raise ValueError("a tree cannot hold these points")
        self.memory, self.places = [], places if rows is None else None
        tree.n, tree.type, tree.metric, tree.leaves = n, array.type, metric, 1
        while 3 * tree.leaves * leaf_size < 2 * count:
            tree.leaves *= 2
        cdef Py_ssize_t room = count + (WHOLE - 1) * tree.leaves
        cdef Py_ssize_t size = min(count, max(SAMPLE_PER_LEAF * tree.leaves, 64))
        cdef Py_ssize_t step = count // size
        tree.splits = <Split*>self.allocate(tree.leaves * sizeof(Split))
        tree.boxes = <double*>self.allocate(4 * n * tree.leaves * sizeof(double))
        tree.starts = <int*>self.allocate((2 * tree.leaves + 1 + room) * sizeof(int))
        tree.counts, tree.ids = tree.starts + tree.leaves + 1, tree.starts + 2 * tree.leaves + 1
        tree.columns = <char*>self.allocate(n * room * places.itemsize)
        scratch = empty(size, cnp.NPY_INTP), empty(size, cnp.NPY_FLOAT64)
        cdef Py_ssize_t* sample = <Py_ssize_t*>contents(scratch[0], cnp.NPY_INTP, size)
        cdef double* keys = floats(scratch[1], size)
        cdef int* homes = <int*>tree.columns  # They are done with before the columns are filled.
        cdef uint64_t jitter
        with nogil:
            for i in range(size):  # A fixed step could fall in line with a grid.
                jitter = <uint64_t>i * 0x9E3779B97F4A7C15ULL >> 32
                sample[i] = row_at(&given, <Py_ssize_t>(
                    <uint64_t>i * count // size + (jitter * <uint64_t>step >> 32)
                ))
            if tree.type:
                split(tree, 1, <const float*>array.data, sample, size, keys)
            else:
                split(tree, 1, <const double*>array.data, sample, size, keys)

        def drop_part(Py_ssize_t first, Py_ssize_t stop):
            with nogil:
                if tree.type:
                    drop(tree, <const float*>array.data, &given, first, stop, homes)
                else:
                    drop(tree, <const double*>array.data, &given, first, stop, homes)

        def gather_part(Py_ssize_t first, Py_ssize_t stop):
            with nogil:
                if tree.type:
                    gather(tree, <const float*>array.data, &given, first, stop)
                else:
                    gather(tree, <const double*>array.data, &given, first, stop)

        share(drop_part, count, 10 * count)
        with nogil:
            lay_out(tree, homes, count)
        share(gather_part, tree.leaves, 10 * count)
        bound_branches(tree)

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        self.memory.append(empty(size // 8 + 1, cnp.NPY_FLOAT64))
        return floats(self.memory[len(self.memory) - 1], size // 8 + 1)

    def order(self):
        """The positions of the points, leaf by leaf, so that neighbours tend to be adjacent."""
        cdef const Nodes* tree = &self.nodes
        cdef Py_ssize_t leaf, s, count = 0
        result = empty(tree.size, cnp.NPY_INTP)
        cdef Py_ssize_t* out = <Py_ssize_t*>contents(result, cnp.NPY_INTP, tree.size)
        for leaf in range(tree.leaves):
            for s in range(tree.counts[leaf]):
                out[count + s] = tree.ids[tree.starts[leaf] + s]
            count += tree.counts[leaf]
        return result[:count]

    def nearest(self, arrays, rows, should_stop):
        """Each row's distance to its nearest point of the tree, and that; on a tie, the first."""
        cdef Clients clients
        cdef Sites sites
        cdef Query query = start_query(self, &clients, &sites, arrays, rows)
        result = empty(clients.count, cnp.NPY_FLOAT64), empty(clients.count, cnp.NPY_INTP)
        cdef double* lengths = floats(result[0], clients.count)
        cdef Py_ssize_t* assigned = <Py_ssize_t*>contents(result[1], cnp.NPY_INTP, clients.count)
        cdef Watch watch = watching(should_stop)
        cdef Py_ssize_t t
        with nogil:
            for t in range(clients.count):
                query.t, query.limit, query.best, query.work = t, INFINITY, 0, 0
                widen(row_of(&clients, t), clients.n, query.x)
                search(&query, 1)
                lengths[t], assigned[t] = query.limit, query.best
                spend(&watch, query.work)
        return result

    def serving(self, arrays, rows, levels, Py_ssize_t most, should_stop):
        """As `_family.serving`, for the points of the tree, which come in no order."""
        cdef Clients clients
        cdef Sites sites
        cdef Query query = start_query(self, &clients, &sites, arrays, rows)
        cdef const double* level = floats(levels, clients.count)
        cdef Watch watch = watching(should_stop)
        cdef Builder found
        cdef Py_ssize_t t
        memset(&found, 0, sizeof(found))
        try:
            with nogil:
                for t in range(clients.count):
                    query.t, query.level, query.count, query.work = t, level[t], 0, 0
                    query.limit = rough_reach(terms_of(&clients, t), level[t])
                    query.found = open_set(&found, sites.count)
                    widen(row_of(&clients, t), clients.n, query.x)
                    search(&query, 1)
                    close_set(&found, query.count)
                    spend(&watch, query.work)
                    if found.size > most:
                        break
            return None if found.size > most else arrays_of(&found)
        finally:
            release_builder(&found)


cdef Query start_query(Tree tree, Clients* clients, Sites* sites, arrays, rows) except *:
    cdef Query query
    view_clients(clients, arrays, rows)
    view_sites(sites, clients, tree.places)
    query.tree, query.clients, query.sites, query.found = &tree.nodes, clients, sites, NULL
    return query
