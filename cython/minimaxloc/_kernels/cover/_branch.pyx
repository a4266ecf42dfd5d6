"""Split rows into p groups that each have a site within a level, in any dimension.

The search branches on which group takes a row that no site serves yet, and moves that group's site
to its 1-center. It takes the row with the fewest choices, and of those the costliest.
"""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, floor
from libc.stdint cimport int64_t
from libc.string cimport memset

from minimaxloc._kernels.base._arrays cimport contents
from minimaxloc._kernels.base._runtime cimport Buffer, release, reserve, spend, watching
from minimaxloc._kernels.base._vectors cimport distance
from minimaxloc._kernels.cover._centres cimport Centring, centre_of, release_centring
from minimaxloc._kernels.cover._clients cimport (
    Clients, empty, point_of, cost_of, reach_of, terms_of, view_wide_clients
)

cnp.import_array()

cdef enum:
    FREE = -2  # The group of a row that no branch has assigned.
    OUTLIER = -1  # The group of a row that is left unserved.
    CENTRE_WORK = 1500  # A small 1-center, beyond its coordinates.


# A row on the path, and the choice for it: groups in order of cost, a new one, then none.
cdef struct Node:
    double cost
    Py_ssize_t row, choice, groups  # The last is how many groups there were before.


cdef struct Tree:
    Clients clients
    Centring centring
    Py_ssize_t p, outliers, groups, depth
    double level
    double* reach
    double* costs  # A row of them for each group, at its site.
    int* conflicts  # Likewise: how many of the group's members are too far away to share a site.
    int* members
    Py_ssize_t* group_of
    Node* path
    int64_t work


cdef void count_conflicts(Tree* tree, Py_ssize_t row, Py_ssize_t g, int change) noexcept nogil:
    cdef const Clients* clients = &tree.clients
    cdef double margin = 1 + (clients.n + 8) * DBL_EPSILON, apart
    cdef Py_ssize_t t
    for t in range(clients.count):
        apart = distance(point_of(clients, t), point_of(clients, row), clients.n)
        if apart > (tree.reach[t] + tree.reach[row]) * margin:
            tree.conflicts[g * clients.count + t] += change
    tree.work += clients.count * (clients.n + 3)


cdef bint solve_group(Tree* tree, Py_ssize_t g) except -1 nogil:
    """False if the group has no member, or provably no site within the level."""
    cdef Py_ssize_t d, size = 0
    for d in range(tree.depth):
        if tree.group_of[tree.path[d].row] == g:
            tree.members[size] = <int>tree.path[d].row
            size += 1
    if size == 0:
        return False
    centre_of(&tree.centring, &tree.clients, tree.members, size)
    tree.work += CENTRE_WORK + size * size * tree.clients.n
    return tree.centring.work.verdict.lower_bound <= tree.level


cdef void update_costs(Tree* tree, Py_ssize_t g) noexcept nogil:
    """Set the group's costs to those at the site that `solve_group` found last."""
    cdef const Clients* clients = &tree.clients
    cdef const double* site = tree.centring.work.answer.x
    cdef Py_ssize_t t
    for t in range(clients.count):
        tree.costs[g * clients.count + t] = cost_of(
            terms_of(clients, t), distance(point_of(clients, t), site, clients.n)
        )
    tree.work += clients.count * (clients.n + 3)


cdef Py_ssize_t branching_row(Tree* tree) noexcept nogil:
    """The row to branch on, or -1 if the sites serve enough."""
    cdef Py_ssize_t t, g, choices, m = tree.clients.count, unserved = 0, best = -1, fewest = 0
    cdef double cost, costliest = 0
    for t in range(m):
        if tree.group_of[t] != FREE:
            continue
        cost, choices = INFINITY, 0
        for g in range(tree.groups):
            if tree.conflicts[g * m + t] == 0:
                cost, choices = min(cost, tree.costs[g * m + t]), choices + 1
        if cost > tree.level or choices == 0:
            unserved += 1
            if best < 0 or choices < fewest or (choices == fewest and cost > costliest):
                best, fewest, costliest = t, choices, cost
    tree.work += 2 * m * (tree.groups + 1)
    return best if unserved > tree.outliers else -1


cdef void next_choice(Tree* tree, Node* node) noexcept nogil:
    """Advance to the next group by cost, then to a new group, to outlier, and past the end."""
    cdef Py_ssize_t g, best = node.groups, m = tree.clients.count
    cdef double cost, least = INFINITY
    if node.choice >= node.groups:
        node.choice += 1
        return
    for g in range(node.groups):
        cost = tree.costs[g * m + node.row]
        if tree.conflicts[g * m + node.row] or (best < node.groups and cost >= least):
            continue
        if cost > node.cost or (cost == node.cost and g > node.choice):
            best, least = g, cost
    node.choice, node.cost = best, least


cdef bint apply_choice(Tree* tree, Node* node) except -1 nogil:
    """Make the node's choice, if that can be done."""
    if node.choice > node.groups:
        if tree.outliers == 0:
            return False
        tree.outliers -= 1
        tree.group_of[node.row] = OUTLIER
        return True
    if node.choice == tree.p or tree.reach[node.row] < 0:
        return False
    tree.group_of[node.row] = node.choice
    if not solve_group(tree, node.choice):
        tree.group_of[node.row] = FREE
        return False
    tree.groups = max(node.groups, node.choice + 1)
    update_costs(tree, node.choice)
    count_conflicts(tree, node.row, node.choice, 1)
    return True


cdef int undo_choice(Tree* tree, Node* node) except -1 nogil:
    cdef Py_ssize_t g = tree.group_of[node.row]
    tree.group_of[node.row], tree.groups = FREE, node.groups
    if g == OUTLIER:
        tree.outliers += 1
    elif g != FREE:
        count_conflicts(tree, node.row, g, -1)
        if solve_group(tree, g):
            update_costs(tree, g)
    return 0


cdef int explore(Tree* tree, double limit) except -2 nogil:
    """Return 1 if the rows are partitioned, 0 if they cannot be, and -1 at the work limit."""
    cdef bint placed = True
    cdef Py_ssize_t row
    cdef int64_t before
    cdef Node* node
    while tree.work < limit:
        before = tree.work
        if placed:
            row = branching_row(tree)
            if row < 0:
                return 1
            tree.path[tree.depth] = Node(-INFINITY, row, -1, tree.groups)
            tree.depth += 1
        node = tree.path + tree.depth - 1
        undo_choice(tree, node)
        next_choice(tree, node)
        placed = node.choice <= node.groups + 1 and apply_choice(tree, node)
        if node.choice > node.groups + 1:
            tree.depth -= 1
            if tree.depth == 0:
                return 0
        tree.work += 10 + tree.groups
        spend(&tree.centring.work.watch, tree.work - before)
    return -1


def partition(
    arrays, rows, double level, Py_ssize_t p, Py_ssize_t outliers, double limit, should_stop
):
    """(decided, groups, work). `groups` is None, or has the group of each row that fixes a site.

    Other rows have -1. At most `outliers` of them cost more than the level at those sites.
    `limit` bounds the work. It may be infinite, as the tree is finite.
    """
    cdef Tree tree
    memset(&tree, 0, sizeof(tree))
    view_wide_clients(&tree.clients, arrays, rows)
    cdef Py_ssize_t t, m = tree.clients.count
    tree.p, tree.outliers, tree.level = max(0, min(p, m)), outliers, level
    tree.centring.work.watch = watching(should_stop)
    groups = empty(m, cnp.NPY_INTP)
    tree.group_of = <Py_ssize_t*>contents(groups, cnp.NPY_INTP, m)
    cdef size_t size = m * (sizeof(Node) + (tree.p + 1) * (sizeof(double) + sizeof(int)))
    cdef Buffer memory = Buffer(NULL, 0)
    cdef int outcome
    try:
        with nogil:
            tree.path = <Node*>memset(reserve(&memory, size, 1), 0, size)
            tree.reach = <double*>(tree.path + m)
            tree.costs = tree.reach + m
            tree.conflicts = <int*>(tree.costs + m * tree.p)
            tree.members = tree.conflicts + m * tree.p
            for t in range(m):
                tree.reach[t], tree.group_of[t] = reach_of(terms_of(&tree.clients, t), level), FREE
            outcome = explore(&tree, floor(limit))
        return outcome >= 0, groups.clip(OUTLIER) if outcome == 1 else None, tree.work
    finally:
        release(&memory)
        release_centring(&tree.centring)
