"""The sets of rows that one site can serve, when it may stand anywhere in up to three dimensions.

A row is served from inside a ball. If some balls share a point, they share one on the surface of
one of them. In the plane the others cut arcs from that circle, and a walk round it meets every
largest set. In space they cut caps from the sphere, and the walk goes round the rim of each cap.

On the globe the caller works out the arcs, and only the walk is done here.

Every rounding widens an arc. So a set may be listed that just fails, but none is ever missed.
"""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport M_PI, asin, atan2, fabs, sqrt
from libc.string cimport memcpy, memset

from minimaxloc._kernels.base._arrays cimport contents, floats
from minimaxloc._kernels.base._runtime cimport Buffer, Watch, release, reserve, spend, watching
from minimaxloc._kernels.base._vectors cimport distance, dot
from minimaxloc._kernels.cover._clients cimport (
    Clients, empty, point_of, reach_of, terms_of, view_wide_clients
)
from minimaxloc._kernels.cover._family cimport (
    Family, Builder, arrays_of, close_set, open_set, release_builder, size_of, view_family
)

cnp.import_array()

cdef double SLACK = 8 * DBL_EPSILON  # More than the few roundings behind any length or angle here.

cdef enum:
    ARC_WORK = 100  # An arc's angles and its share of the sort, for `spend`.
    RUN = 8  # Events that are sorted by insertion, before runs are merged.


cdef struct Event:
    double angle
    int row  # Its complement where the arc ends, so that on a tie the starts come first.


# The part of a sphere that lies in another row's ball.
cdef struct Cap:
    double axis[3]
    double chord  # From the axis to the rim, on the unit sphere.
    int row


cdef struct Walk:
    int* members  # First the rows that hold the whole circle, then those that hold this point.
    int* slots  # Of each row in `members`.
    Py_ssize_t size
    Event* events
    Event* scratch
    Py_ssize_t count
    Cap* caps
    Builder found
    double* angles  # The middle of each set's part of the circle, unless NULL.
    Watch watch


cdef inline double half_chord(double own, double apart, double other) noexcept nogil:
    """The sine of half the angle, from its middle to its end, of the arc that a ball cuts.

    `own` is the circle's radius, `other` the ball's, and `apart` the distance of their centres.
    It is 1 if the ball holds all of the circle, and -1 if it holds none.
    """
    other += SLACK * (own + apart + other)
    if apart + own <= other:
        return 1
    if fabs(apart - own) > other:
        return -1
    cdef double square = (other - (apart - own)) / (2 * min(apart, own))
    square *= (other + (apart - own)) / (2 * max(apart, own))
    return min(sqrt(square) * (1 + SLACK), 1)


cdef inline void add_member(Walk* walk, int row) noexcept nogil:
    walk.members[walk.size], walk.slots[row] = row, <int>walk.size
    walk.size += 1


cdef inline void add_arc(Walk* walk, int row, double x, double y, double sine) noexcept nogil:
    """The arc has its middle in the direction (x, y)."""
    cdef double half = 2 * asin(sine) + 4 * SLACK
    if half >= M_PI - 4 * SLACK:
        add_member(walk, row)
        return
    add_span(walk, row, atan2(y, x) - half, 2 * half)


cdef inline void add_span(Walk* walk, int row, double start, double width) noexcept nogil:
    """Less than a whole turn, which starts within one of zero."""
    start += 2 * M_PI if start < 0 else 0
    cdef double end = start + width
    if end >= 2 * M_PI:
        end -= 2 * M_PI
        add_member(walk, row)
    walk.events[walk.count], walk.events[walk.count + 1] = Event(start, row), Event(end, ~row)
    walk.count += 2


cdef inline bint precedes(const Event* a, const Event* b) noexcept nogil:
    return (a.angle < b.angle) | ((a.angle == b.angle) & (a.row > b.row))


cdef const Event* sort_events(Event* events, Event* scratch, Py_ssize_t count) noexcept nogil:
    """The sorted events, in whichever of the two arrays the last merge left them."""
    cdef Py_ssize_t i, a, b, middle, end, first, width = RUN
    cdef Event moving
    cdef bint second
    for i in range(count):
        moving, a = events[i], i
        while a % RUN and precedes(&moving, &events[a - 1]):
            events[a] = events[a - 1]
            a -= 1
        events[a] = moving
    while width < count:
        first = 0
        while first < count:
            middle, end = min(first + width, count), min(first + 2 * width, count)
            a, b = first, middle
            for i in range(first, end):
                second = a == middle or (b < end and precedes(&events[b], &events[a]))
                scratch[i] = events[b if second else a]
                a, b = a + 1 - second, b + second
            first = end
        events, scratch, width = scratch, events, 2 * width
    return events


cdef inline int record(Walk* walk, double angle) except -1 nogil:
    if walk.angles:
        walk.angles[walk.found.count] = angle
    memcpy(open_set(&walk.found, walk.size), walk.members, walk.size * sizeof(int))
    close_set(&walk.found, walk.size)
    return spend(&walk.watch, walk.size)


cdef int sweep_circle(Walk* walk) except -1 nogil:
    """Record the members wherever an arc ends right after one began."""
    if walk.count == 0:
        return record(walk, 0)
    cdef const Event* events = sort_events(walk.events, walk.scratch, walk.count)
    cdef bint after_start = events[walk.count - 1].row >= 0
    cdef Py_ssize_t e
    cdef int row, last
    cdef double began
    for e in range(walk.count):
        row = events[e].row
        if row >= 0:
            add_member(walk, row)
        else:
            if after_start:
                began = events[e - 1].angle if e else events[walk.count - 1].angle - 2 * M_PI
                record(walk, (began + events[e].angle) / 2)
            walk.size -= 1
            last = walk.members[walk.size]
            walk.members[walk.slots[~row]], walk.slots[last] = last, walk.slots[~row]
        after_start = row >= 0
    return spend(&walk.watch, ARC_WORK * walk.count)


cdef void perpendiculars(const double* axis, double* u, double* v) noexcept nogil:
    """Two unit vectors at right angles to a unit axis and to each other."""
    cdef Py_ssize_t c, least = 0
    for c in range(3):
        least = c if fabs(axis[c]) < fabs(axis[least]) else least
    for c in range(3):
        u[c] = ((c == least) - axis[least] * axis[c]) / sqrt(1 - axis[least] * axis[least])
    for c in range(3):
        v[c] = axis[(c + 1) % 3] * u[(c + 2) % 3] - axis[(c + 2) % 3] * u[(c + 1) % 3]


cdef int sweep_rim(Walk* walk, const Cap* rim, Py_ssize_t caps) except -1 nogil:
    """On the unit sphere, each other cap is the part in a ball around the tip of its axis."""
    cdef double u[3]
    cdef double v[3]
    cdef double offset[3]
    cdef double x, y, height, chord, sine, depth = rim.chord * rim.chord / 2
    cdef double radius = rim.chord * sqrt((1 - rim.chord / 2) * (1 + rim.chord / 2))
    cdef Py_ssize_t c, k
    cdef const Cap* cap
    perpendiculars(rim.axis, u, v)
    add_member(walk, rim.row)
    for k in range(caps):
        cap = walk.caps + k
        for c in range(3):
            offset[c] = cap.axis[c] - rim.axis[c]
        height, chord = fabs(dot(offset, rim.axis, 3) + depth), cap.chord + 8 * SLACK
        if cap != rim and height <= chord:
            x, y = dot(offset, u, 3), dot(offset, v, 3)
            chord = sqrt((chord - height) * (chord + height))
            sine = half_chord(radius, sqrt(x * x + y * y), chord)
            if sine >= 0:
                add_arc(walk, cap.row, x, y, sine)
    spend(&walk.watch, 30 * caps)
    return sweep_circle(walk)


cdef int sweep_ball(
    Walk* walk, const Clients* clients, const double* radii, Py_ssize_t i, Py_ssize_t most
) except -1 nogil:
    cdef const double* centre = point_of(clients, i)
    cdef const double* other
    cdef Py_ssize_t c, k, whole, caps = 0, n = clients.n
    cdef double apart, sine
    walk.size = walk.count = 0
    for k in range(clients.count):
        other = point_of(clients, k)
        if radii[k] < 0 or fabs(other[0] - centre[0]) > (radii[i] + radii[k]) * (1 + 4 * SLACK):
            continue
        apart = distance(other, centre, n)
        sine = half_chord(radii[i], apart, radii[k])
        if sine == 1:
            add_member(walk, <int>k)
        elif sine >= 0 and n < 3:
            apart = other[1] - centre[1] if n == 2 else 0
            add_arc(walk, <int>k, other[0] - centre[0], apart, sine)
        elif sine >= 0:
            for c in range(3):
                walk.caps[caps].axis[c] = (other[c] - centre[c]) / apart
            walk.caps[caps].chord, walk.caps[caps].row = min(2 * sine + 2 * SLACK, 2), <int>k
            caps += 1
    spend(&walk.watch, 4 * clients.count)
    if caps == 0:
        return sweep_circle(walk)
    whole = walk.size
    for k in range(caps):
        if walk.found.size > most:
            break
        walk.size, walk.count = whole, 0
        sweep_rim(walk, walk.caps + k, caps)
    return 0


cdef void fill_radii(double* radii, const Clients* clients, double level) noexcept nogil:
    """Each row's reach. No site need leave the hull, so one that spans it is cut down."""
    cdef Py_ssize_t t, first = -1
    cdef double span = 0
    for t in range(clients.count):
        radii[t] = reach_of(terms_of(clients, t), level)
        if radii[t] >= 0:
            first = t if first < 0 else first
            span = max(span, distance(point_of(clients, t), point_of(clients, first), clients.n))
    for t in range(clients.count):
        radii[t] = min(radii[t], 3 * span)


def largest_sets(
    arrays, rows, double level, Py_ssize_t first, Py_ssize_t batch, Py_ssize_t most, should_stop
):
    """(family, next row) from walking the balls from `first` on, until there are `batch` items.

    A family of more than `most` items is incomplete.
    """
    cdef Clients clients
    view_wide_clients(&clients, arrays, rows)
    if clients.n > 3 or first < 0:
        raise ValueError("the sweep does not fit the request")
    cdef Py_ssize_t count = clients.count
    cdef size_t each = sizeof(double) + 4 * sizeof(Event) + sizeof(Cap) + 2 * sizeof(int)
    cdef Buffer memory = Buffer(NULL, 0)
    cdef double* radii
    cdef Walk walk
    memset(&walk, 0, sizeof(walk))
    walk.watch = watching(should_stop)
    try:
        with nogil:
            radii = <double*>reserve(&memory, count, each)
            walk.events = <Event*>(radii + count)
            walk.scratch = walk.events + 2 * count
            walk.caps = <Cap*>(walk.scratch + 2 * count)
            walk.members = <int*>(walk.caps + count)
            walk.slots = walk.members + count
            fill_radii(radii, &clients, level)
            while first < count and walk.found.size < batch:
                if radii[first] >= 0:
                    sweep_ball(&walk, &clients, radii, first, most)
                first += 1
        return arrays_of(&walk.found), first
    finally:
        release(&memory)
        release_builder(&walk.found)


def sets_on_circles(arcs, starts, widths, Py_ssize_t universe, Py_ssize_t most, should_stop):
    """(family, circles, angles): the largest sets round some circles, and where each was found.

    `arcs` lists, for each circle, the distinct rows that hold some of it. Each of those has an
    entry in `starts`, which is within a turn of zero, and in `widths`. Both are in radians.
    A family of more than `most` items is incomplete.
    """
    cdef Family family
    view_family(&family, arcs, universe)
    cdef Py_ssize_t c, e, before, total = len(arcs[1])
    cdef const double* start = floats(starts, total)
    cdef const double* width = floats(widths, total)
    cdef Py_ssize_t room = total + family.count
    circles, angles = empty(room, cnp.NPY_INTP), empty(room, cnp.NPY_FLOAT64)
    cdef Py_ssize_t* circle = <Py_ssize_t*>contents(circles, cnp.NPY_INTP, room)
    cdef Buffer memory = Buffer(NULL, 0)
    cdef Walk walk
    memset(&walk, 0, sizeof(walk))
    walk.watch, walk.angles = watching(should_stop), floats(angles, room)
    for c in range(family.count):
        if not 0 <= size_of(&family, c) <= universe:
            raise ValueError("the arcs do not fit the rows")
    try:
        with nogil:
            walk.events = <Event*>reserve(&memory, universe, 4 * sizeof(Event) + 2 * sizeof(int))
            walk.scratch = walk.events + 2 * universe
            walk.members = <int*>(walk.scratch + 2 * universe)
            walk.slots = walk.members + universe
            for c in range(family.count):
                if walk.found.size > most:
                    break
                walk.size, walk.count, before = 0, 0, walk.found.count
                for e in range(family.starts[c], family.starts[c + 1]):
                    if 0 <= width[e] < 2 * M_PI - 16 * SLACK:
                        add_span(&walk, family.items[e], start[e] - SLACK, width[e] + 2 * SLACK)
                    else:
                        add_member(&walk, family.items[e])
                sweep_circle(&walk)
                for e in range(before, walk.found.count):
                    circle[e] = c
        return arrays_of(&walk.found), circles[:walk.found.count], angles[:walk.found.count]
    finally:
        release(&memory)
        release_builder(&walk.found)
