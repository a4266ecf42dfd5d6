"""Check each tool's answers, then time the tools in turns."""

import gc
import math
import multiprocessing
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import minimaxloc as ml
from suite.data import Problem
from suite.rows import Row
from suite.tools import Tool

TIME_OUT = 30  # Seconds that a peer may take on a problem.
# Each tool gets this many turns, and a quick one repeats within its turn.
TURNS, TURN_SECONDS = 9, 0.15
SLOW = 2  # A tool whose turn takes this many seconds gets no more: noise matters little to it.


class Result(NamedTuple):
    row: Row
    seconds: float
    peer: str
    peer_seconds: float  # The time-out, if no peer finished.
    notes: list[str]

    @property
    def ratio(self) -> float:
        return self.peer_seconds / self.seconds


def _is_batch(problem: Problem) -> bool:
    return isinstance(problem.points, tuple) or problem.points.shape[1:-1] not in ((), (1,))


def _parts(problem: Problem) -> dict[int, Problem]:
    """The problem as (m, n) points, or about a thousand of a batch's, by their numbers."""
    parts = {0: problem}
    if _is_batch(problem):
        numbers = range(0, len(problem.points), 1 + len(problem.points) // 1000)
        parts = {i: Problem(*(a if a is None else a[i] for a in problem)) for i in numbers}
    return {i: p._replace(points=p.points.reshape(len(p.points), -1)) for i, p in parts.items()}


def _worst_cost(problem: Problem, sites: Any) -> float:
    """The value at the given sites, in plain NumPy."""
    points, weights, setup, radii = problem
    costs = 0 if setup is None else setup
    for j, site in enumerate(np.reshape(sites, (-1, points.shape[1])).astype(float)):
        travel = np.linalg.norm(points - site, axis=1) + (0 if radii is None else radii)
        costs = costs + travel * (1 if weights is None else weights.reshape(len(travel), -1)[:, j])
    return costs.max()


def _lower_bounds(problem: Problem) -> dict[int, float]:
    bounds = {}
    for i, part in _parts(problem).items():
        solution = ml.solve(*part[:3], radii=part.radii)
        bounds[i] = ml.verify(solution, *part[:3], radii=part.radii).lower_bound
    return bounds


def _excess(problem: Problem, sites: Any, bounds: dict[int, float]) -> float:
    """The most that a value differs from its bound, as a share of that unless it is zero."""
    sites = sites if _is_batch(problem) else [sites]
    errors = [
        abs(_worst_cost(part, sites[i]) - bounds[i]) / (bounds[i] or 1)
        for i, part in _parts(problem).items()
    ]
    return float(np.max(errors))


def _finishes(call: Callable[[], Any]) -> bool:
    child = multiprocessing.get_context("fork").Process(target=call)
    child.start()
    child.join(TIME_OUT)
    finished = not child.is_alive()
    child.kill()
    child.join()
    return finished


def _fault(tool: Tool, calls: list[Any], problems: list[Problem], bounds: list[Any]) -> str | None:
    """Why the tool cannot be timed on these problems, if it cannot."""
    if tool.sites is not None:
        for call, problem, bound in zip(calls, problems, bounds, strict=True):
            excess = _excess(problem, tool.sites(call()), bound)
            if not excess <= tool.accuracy:
                return f"{tool.name}'s answer was off by {excess:.0e}"
    return None


def _once(tool: Tool, calls: list[Any]) -> float:
    """The mean seconds of a call, over all problems."""
    if tool.own_seconds is not None:
        return sum(tool.own_seconds(call()) for call in calls) / len(calls)
    start = time.perf_counter()
    for call in calls:
        call()
    return (time.perf_counter() - start) / len(calls)


def _best_times(entrants: list[tuple[Tool, list[Any]]]) -> list[float]:
    best = [math.inf] * len(entrants)
    gc.disable()
    for turn in range(TURNS):
        for index, (tool, calls) in enumerate(entrants):
            if turn and best[index] * len(calls) > SLOW:
                continue
            end = time.perf_counter() + TURN_SECONDS
            for _ in range(10_000):
                best[index] = min(best[index], _once(tool, calls))
                if time.perf_counter() > end:
                    break
    gc.enable()
    return best


def measure(row: Row) -> Result:
    problems = [row.make(np.random.default_rng(seed)) for seed in range(row.problems)]
    bounds = [_lower_bounds(problem) for problem in problems]
    entrants, notes = [], []
    for tool in [row.ours, *row.peers]:
        calls = [tool.prepare(problem) for problem in problems]
        if tool is row.ours or _finishes(calls[0]):
            fault = _fault(tool, calls, problems, bounds)
        else:
            fault = f"{tool.name} did not finish in {TIME_OUT} s"
        if fault is None:
            entrants.append((tool, calls))
        elif tool is row.ours:
            raise AssertionError(f"{row.work}: {fault}")
        else:
            notes.append(fault)
    notes = list(dict.fromkeys(notes))
    ours, *theirs = _best_times(entrants)
    if not theirs:
        return Result(row, ours, "the time-out", TIME_OUT, notes)
    fastest = int(np.argmin(theirs))
    # One setting of a tool may fail where another is the fastest.
    name = entrants[1 + fastest][0].name
    notes = [note for note in notes if not note.startswith(name)]
    return Result(row, ours, name, theirs[fastest], notes)
