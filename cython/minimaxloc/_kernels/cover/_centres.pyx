"""Move each site to the best place for its own group of rows."""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.string cimport memmove, memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._rows cimport FLOAT64, Rows, table_of
from minimaxloc._kernels.base._runtime cimport (
    Watch, doubles, release, reserve, spend, watching
)
from minimaxloc._kernels.base._vectors cimport copy
from minimaxloc._kernels.cover._clients cimport (
    Sites, Terms, cost_at, empty, indices, row_of, sites_at, terms_of, view_clients, view_sites
)
from minimaxloc._kernels.cover._family cimport Family, size_of, view_family
from minimaxloc._kernels.cover._metrics cimport Point, widen
from minimaxloc._kernels.working._work cimport Request, release_work
from minimaxloc._kernels.working._working cimport solve_rows

cnp.import_array()

cdef double TOL = 1e-13  # Under the default of `solve`, to leave room below the gap of a cover.


cdef int centre_of(
    Centring* centring, const Clients* clients, const int* members, Py_ssize_t count
) except -1 nogil:
    """The 1-center of at least one row."""
    cdef Py_ssize_t s, n = clients.n
    cdef double* points = doubles(&centring.memory, count * (n + 3))
    cdef double* weights = points + count * n
    cdef double* radii = weights + count
    cdef double* setup = radii + count
    cdef const Terms* terms
    cdef Rows rows
    rows.m, rows.n, rows.k, rows.plane, rows.plain = count, n, 1, 0, True
    for s in range(count):
        widen(row_of(clients, members[s]), n, points + s * n)
        terms = terms_of(clients, members[s])
        weights[s], radii[s], setup[s] = terms.weight, terms.radius, terms.setup
        rows.plain &= terms.weight == 1 and terms.radius == 0 and terms.setup == 0
    rows.points, rows.weights = table_of(points, n, 1), table_of(weights, not rows.plain, 0)
    rows.radii, rows.setup = table_of(radii, not rows.plain, 0), table_of(setup, not rows.plain, 0)
    cdef Request request = Request(TOL, NULL, NULL, False, NULL, 0)
    solve_rows(&rows, &request, &centring.work)
    return spend(&centring.work.watch, 500 + count * n)


cdef void release_centring(Centring* centring) noexcept nogil:
    release_work(&centring.work)
    release(&centring.memory)


cdef double worst_cost(
    const Clients* clients, const int* members, Py_ssize_t count, const Sites* sites, Py_ssize_t j,
    Py_ssize_t* where
) noexcept nogil:
    cdef double cost, worst = -INFINITY
    cdef Py_ssize_t s
    where[0] = 0
    for s in range(count):
        cost = cost_at(clients, members[s], sites, j)
        if cost > worst:
            worst, where[0] = cost, s
    return worst


def centres(arrays, rows, sets, current, should_stop):
    """(sites, allowances): the 1-center of each group of the rows, and the gap that it may have.

    A `current` site is kept unless the 1-center is better. If it is None, no group may be empty.
    """
    cdef Clients clients
    cdef Family groups
    view_clients(&clients, arrays, rows)
    view_family(&groups, sets, clients.count)
    cdef Py_ssize_t g, size, where, n = clients.n
    result = empty(groups.count * n, cnp.NPY_FLOAT64), empty(groups.count, cnp.NPY_FLOAT64)
    cdef double* out = floats(result[0], groups.count * n)
    cdef double* allowances = floats(result[1], groups.count)
    cdef Sites old = sites_at(&clients, Point(NULL, FLOAT64), groups.count), new = old
    cdef const int* members
    cdef Centring centring
    memset(out, 0, groups.count * n * sizeof(double))
    if current is not None:
        old.places.data = <const char*>floats(current, groups.count * n)
        copy(out, <const double*>old.places.data, groups.count * n)
    memset(&centring, 0, sizeof(centring))
    centring.work.watch = watching(should_stop)
    try:
        with nogil:
            for g in range(groups.count):
                members, size = groups.items + groups.starts[g], size_of(&groups, g)
                allowances[g] = 0
                if size == 0:
                    continue
                centre_of(&centring, &clients, members, size)
                new.places.data = <const char*>centring.work.answer.x
                allowances[g] = centring.work.verdict.allowance
                if old.places.data == NULL or (
                    worst_cost(&clients, members, size, &new, 0, &where)
                    < worst_cost(&clients, members, size, &old, g, &where)
                ):
                    copy(out + g * n, centring.work.answer.x, n)
        return result[0].reshape(groups.count, n), result[1]
    finally:
        release_centring(&centring)


def costliest(arrays, rows, sets, places):
    """Each group's costliest position at its own place, and that cost; 0 and -inf if empty."""
    cdef Clients clients
    cdef Family groups
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_family(&groups, sets, clients.count)
    view_sites(&sites, &clients, places)
    result = empty(groups.count, cnp.NPY_INTP), empty(groups.count, cnp.NPY_FLOAT64)
    cdef Py_ssize_t* worst = <Py_ssize_t*>contents(result[0], cnp.NPY_INTP, sites.count)
    cdef double* costs = floats(result[1], groups.count)
    cdef const int* members
    cdef Py_ssize_t g, size
    with nogil:
        for g in range(groups.count):
            members, size = groups.items + groups.starts[g], size_of(&groups, g)
            costs[g] = worst_cost(&clients, members, size, &sites, g, worst + g)
            worst[g] = members[worst[g]] if size else 0
    return result


cdef Py_ssize_t best_site(
    const Clients* clients, int* members, Py_ssize_t size, const Sites* sites, Py_ssize_t best,
    const int* near, Py_ssize_t count, Watch* watch
) except -1 nogil:
    """The row that last ruled a site out is tried first, which settles most sites at once."""
    cdef Py_ssize_t a, where, s = 0
    cdef double bound = worst_cost(clients, members, size, sites, best, &where)
    cdef int violated
    for a in range(count):
        for s in range(size):
            if cost_at(clients, members[s], sites, near[a]) >= bound:
                violated = members[s]
                memmove(members + 1, members, s * sizeof(int))
                members[0] = violated
                break
        else:
            best, bound = near[a], worst_cost(clients, members, size, sites, near[a], &where)
        spend(watch, (s + 1) * (4 if sites.columns else 4 * clients.n))
    return best


def best_sites(arrays, rows, sets, places, current, rivals, should_stop):
    """For each group, the best of its `rivals` among `places`; on a tie, its `current` site."""
    cdef Clients clients
    cdef Family groups, near
    cdef Sites sites
    view_clients(&clients, arrays, rows)
    view_family(&groups, sets, clients.count)
    view_sites(&sites, &clients, places)
    view_family(&near, rivals, sites.count)
    indices(current, 0, sites.count)
    contents(current, cnp.NPY_INTP, near.count)
    result = current.copy()
    cdef Py_ssize_t* chosen = <Py_ssize_t*>contents(result, cnp.NPY_INTP, groups.count)
    cdef Watch watch = watching(should_stop)
    cdef Buffer memory = Buffer(NULL, 0)
    cdef Py_ssize_t g, size
    cdef int* members
    try:
        with nogil:
            for g in range(groups.count):
                size = size_of(&groups, g)
                if size:
                    members = <int*>reserve(&memory, size, sizeof(int))
                    memmove(members, groups.items + groups.starts[g], size * sizeof(int))
                    chosen[g] = best_site(
                        &clients, members, size, &sites, chosen[g], near.items + near.starts[g],
                        size_of(&near, g), &watch,
                    )
        return result
    finally:
        release(&memory)


def grouped(assignment, Py_ssize_t count):
    """For each of `count` sites, the positions assigned to it. Entries of -1 are skipped."""
    cdef const Py_ssize_t* site = indices(assignment, -1, count)
    cdef Py_ssize_t t, size = len(assignment)
    result = empty(count + 1, cnp.NPY_INTP), empty(size, cnp.NPY_INT)
    cdef Py_ssize_t* starts = <Py_ssize_t*>contents(result[0], cnp.NPY_INTP, count + 1)
    cdef int* items = <int*>contents(result[1], cnp.NPY_INT, size)
    with nogil:
        memset(starts, 0, (count + 1) * sizeof(Py_ssize_t))
        for t in range(size):
            if site[t] >= 0:
                starts[site[t]] += 1
        for t in range(count):
            starts[t + 1] += starts[t]
        for t in range(size - 1, -1, -1):
            if site[t] >= 0:
                starts[site[t]] -= 1
                items[starts[site[t]]] = <int>t
    return result[0], result[1][:starts[count]]
