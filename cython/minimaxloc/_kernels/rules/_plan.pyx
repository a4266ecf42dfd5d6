"""The open columns of a local search, the limits on them, and the best plan that it has met."""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, log
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.cover._family cimport size_of, view_family

cnp.import_array()


cdef void* zeros(list kept, Py_ssize_t count, size_t item) except NULL:
    """Memory that lasts as long as the list."""
    kept.append(np.zeros(count * item // 8 + 1, np.int64))
    return cnp.PyArray_DATA(kept[len(kept) - 1])


cdef int set_up(Plan* plan, list kept, object request) except -1:
    """From a `Request` of _cover/rules/local.py. No column is open yet."""
    cdef Py_ssize_t i, m = len(request.rows[0]) - 1, c = len(request.columns[0]) - 1
    kept.append(request)
    view_family(&plan.columns, request.columns, m)
    view_family(&plan.rows, request.rows, c)
    plan.p, plan.new, plan.limits = request.p, len(request.amounts), len(request.most)
    if m < 1 or not 0 <= plan.p <= plan.new <= c:
        raise ValueError("the search does not fit the request")
    if request.costs is not None:
        plan.costs = floats(request.costs, len(request.columns[1]))
    if request.ceilings is not None:
        plan.ceilings = floats(request.ceilings, m)
    plan.amounts = <int64_t*>contents(request.amounts, cnp.NPY_INT64, plan.new * plan.limits)
    plan.counts = <int64_t*>contents(request.counts, cnp.NPY_INT64, m)
    kept.extend([request.most.copy(), request.penalties.copy()])
    plan.room = <int64_t*>contents(kept[len(kept) - 2], cnp.NPY_INT64, plan.limits)
    plan.penalties = floats(kept[len(kept) - 1], m)
    plan.slack, plan.goal = request.slack, request.goal
    plan.bump, plan.seed = request.bump, request.seed
    plan.best_excess, plan.best_cost = INT64_MAX, INFINITY
    plan.chosen = <int*>zeros(kept, plan.p + 1, sizeof(int))
    plan.best = <int*>zeros(kept, plan.p + 1, sizeof(int))
    plan.position = <int*>zeros(kept, c, sizeof(int))
    plan.size = <int*>zeros(kept, m, sizeof(int))
    plan.first = <Py_ssize_t*>zeros(kept, m + 1, sizeof(Py_ssize_t))
    for i in range(c):
        plan.position[i] = -1
    for i in range(len(request.columns[1])):
        plan.first[plan.columns.items[i] + 1] += 1
    for i in range(m):
        plan.first[i + 1] = plan.first[i] + min(plan.first[i + 1], plan.p + 1 + c - plan.new)
    plan.entries = <Entry*>zeros(kept, plan.first[m], sizeof(Entry))
    return 0


cdef list best_of(const Plan* plan):
    return [plan.best[j] for j in range(plan.best_count)]


cdef void open_column(Plan* plan, Py_ssize_t column) noexcept nogil:
    cdef Py_ssize_t e, i, t
    cdef Entry* own
    cdef double cost
    plan.position[column] = <int>plan.count
    if column < plan.new:
        plan.chosen[plan.count] = <int>column
        plan.count += 1
        for t in range(plan.limits):
            plan.room[t] -= plan.amounts[column * plan.limits + t]
    for e in range(plan.columns.starts[column], plan.columns.starts[column + 1]):
        i, cost = plan.columns.items[e], plan.costs[e] if plan.costs else 0
        own, t = plan.entries + plan.first[i], plan.size[i]
        while t and own[t - 1].cost > cost:
            own[t] = own[t - 1]
            t -= 1
        own[t] = Entry(cost, <int>column)
        plan.size[i] += 1
    plan.work += 20 + 6 * size_of(&plan.columns, column)


cdef void close_column(Plan* plan, Py_ssize_t column) noexcept nogil:
    cdef Py_ssize_t e, i, t
    cdef Entry* own
    plan.count -= 1
    cdef int last = plan.chosen[plan.count]
    plan.chosen[plan.position[column]], plan.position[last] = last, plan.position[column]
    plan.position[column] = -1
    for t in range(plan.limits):
        plan.room[t] += plan.amounts[column * plan.limits + t]
    for e in range(plan.columns.starts[column], plan.columns.starts[column + 1]):
        i, t = plan.columns.items[e], 0
        own = plan.entries + plan.first[i]
        plan.size[i] -= 1
        while own[t].column != column:
            t += 1
        while t < plan.size[i]:
            own[t] = own[t + 1]
            t += 1
    plan.work += 20 + 6 * size_of(&plan.columns, column)


cdef bint fits(const Plan* plan, Py_ssize_t added, Py_ssize_t dropped) noexcept nogil:
    """Whether p and the limits would hold. Either column may be -1, for none."""
    cdef Py_ssize_t t
    cdef int64_t room
    for t in range(plan.limits):
        room = plan.room[t] - (plan.amounts[added * plan.limits + t] if added >= 0 else 0)
        if room + (plan.amounts[dropped * plan.limits + t] if dropped >= 0 else 0) < 0:
            return False
    return plan.count + (added >= 0) - (dropped >= 0) <= plan.p


cdef Py_ssize_t in_excess(Plan* plan, Py_ssize_t spared) noexcept nogil:
    """Some other open column whose closing eases p or a limit that is broken, or else -1."""
    cdef Py_ssize_t j, t, column, offset = draw(plan, plan.count)
    for j in range(plan.count):
        column = plan.chosen[(j + offset) % plan.count]
        for t in range(plan.limits):
            if column != spared and plan.room[t] < 0 < plan.amounts[column * plan.limits + t]:
                return column
    for j in range(plan.count if plan.count > plan.p else 0):
        if plan.chosen[(j + offset) % plan.count] != spared:
            return plan.chosen[(j + offset) % plan.count]
    return -1


cdef bint record(Plan* plan) noexcept nogil:
    """Keep the plan if it is the best so far, and say whether it is."""
    cdef int64_t excess = max(plan.unserved - plan.slack, 0) if plan.ceilings else plan.unserved
    if excess > plan.best_excess or (
        excess == plan.best_excess and not (plan.ceilings and plan.cost < plan.best_cost)
    ):
        return False
    plan.best_excess, plan.best_cost, plan.best_count = excess, plan.cost, plan.count
    memcpy(plan.best, plan.chosen, plan.count * sizeof(int))
    return True


cdef double tolerated(Plan* plan) noexcept nogil:
    """By how much the next move may raise the energy, as in simulated annealing."""
    return -plan.temperature * log((draw(plan, 1 << 24) + 1.0) / (1 << 24))
