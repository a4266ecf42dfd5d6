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


def _worst_costs(problem: Problem, sites: Any) -> np.ndarray:
    """The value at the given sites, in plain NumPy; for a batch, one per problem."""
    points = problem.points.astype(float, copy=False)
    sites = np.reshape(sites, (*points.shape[:-2], -1, points.shape[-1]))
    weights, setup, radii = problem[1:]
    costs = 0 if setup is None else setup
    for j in range(sites.shape[-2]):
        travel = np.linalg.norm(points - sites[..., j, None, :], axis=-1)
        travel += 0 if radii is None else radii
        costs = costs + travel * (1 if weights is None else weights.reshape(len(travel), -1)[:, j])
    return costs.max(axis=-1)


def _lower_bounds(problem: Problem) -> np.ndarray | float:
    if problem.points.ndim == 3:
        solutions = ml.solve_many(problem.points)
        for i in range(0, len(solutions), 997):
            assert ml.verify(solutions[i], problem.points[i]).ok
        return solutions.lower_bounds
    solution = ml.solve(*problem[:3], radii=problem.radii)
    return ml.verify(solution, *problem[:3], radii=problem.radii).lower_bound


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
    if not _finishes(calls[0]):
        return f"{tool.name} did not finish in {TIME_OUT} s"
    if tool.sites is not None:
        for call, problem, bound in zip(calls, problems, bounds, strict=True):
            excess = np.max(_worst_costs(problem, tool.sites(call())) / bound - 1)
            if not abs(excess) <= tool.accuracy:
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
        fault = _fault(tool, calls, problems, bounds)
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
