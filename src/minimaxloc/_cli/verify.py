"""`minimaxloc verify`: read a saved result and its data, and say what is true of it."""

import errno
import json
import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from minimaxloc._api.verify import Check, Finding, saved_result, verify_of
from minimaxloc._cli import cover, solve
from minimaxloc._cli.arguments import Arguments, VerifyOptions
from minimaxloc._cli.groups import Groups
from minimaxloc._cli.summary import describe_input
from minimaxloc._cli.text import field
from minimaxloc._io import streams
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import STANDARD_STREAM
from minimaxloc._io.read.reading import read_dataset, source_name
from minimaxloc._io.write.files import check_destinations
from minimaxloc._io.write.json import saved_members
from minimaxloc._model import InputError
from minimaxloc._model.cover import KIND, NETWORK_KIND, CoverBase
from minimaxloc._model.cover.labels import saved_label
from minimaxloc._problem.problem import Problem
from minimaxloc._terminal import Progress
from minimaxloc._wording import count, percent, printable, quote

DERIVED_KEYS = "p", "gap", "success", "served", "mean_cost", "locations", "existing", "lat", "lon"


def run(arguments: Arguments, options: VerifyOptions) -> list[Finding]:
    """One for each group of the data."""
    asked, deadline = options.cover, time.monotonic() + (options.cover.time_limit or math.inf)
    check = Check(asked.sites, asked.max_cost, options.is_bound, asked.tol, deadline)
    check_destinations(options.result, {"the verdict": STANDARD_STREAM})
    saved = _read_saved(options.result)
    data, description = _read_data(arguments, options, next(iter(saved.values())))
    streams.tell_lines(f"note: {note}" for note in data.table.notes)
    labels: Sequence[str | None] = [None] if data.labels is None else data.labels
    if labels != [None] and None in saved:
        raise InputError("the result has no groups. Leave out --group-by.")
    if other := [label for label in saved if label not in labels]:
        cure = "" if data.labels else " Give --group-by COL."
        raise InputError(
            f"the result has the group {quote(str(other[0]))}, which the data lacks.{cure}"
        )
    findings, groups = [], Groups[None](data, bool)
    streams.write_lines(sys.stdout.buffer, description, standard=True)
    for group, label in enumerate(labels):
        lines = ["", *([] if label is None else [field("Group", printable(label))])]
        if label not in saved:
            findings.append(Finding.of_fault("the result lacks this group"))
        else:
            with groups.telling(group):
                problem = data.part(group, group + 1)
                result = saved_result(saved[label], problem)
                finding = verify_of(result, problem, check)
            if not finding.is_false:
                if key := _contradicted(saved[label], result, problem):
                    finding = Finding.of_fault(f'its "{key}" does not follow from the rest of it')
                elif key := _misnamed(saved[label], _names(result, problem, data, group)):
                    finding = Finding.of_fault(f'its "{key}" is not that of this data')
            findings.append(finding)
            lines += _claim(result)
        has_bound = saved.get(label, {}).get("max_cost") is None  # Else it is not the aim.
        lines += _verdict(findings[-1], options.is_bound, has_bound)
        if findings[-1].is_false and label in saved:
            lines += _missing_flags(result, problem)
        streams.write_lines(sys.stdout.buffer, lines, standard=True)
    return findings


def _read_saved(path: str) -> dict[str | None, dict[str, Any]]:
    """By their groups."""
    name = source_name(path)
    try:
        if path == STANDARD_STREAM and sys.stdin is None:
            raise OSError(errno.EBADF, "it is closed")
        saved = json.loads(
            sys.stdin.buffer.read() if path == STANDARD_STREAM else Path(path).read_bytes()
        )
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError):
        saved = None
    groups = saved.get("groups", [saved]) if isinstance(saved, dict) else None
    if not (
        isinstance(groups, list)
        and groups
        and all(isinstance(one, dict) and "status" in one for one in groups)
    ):
        raise InputError(
            f"{name} is not what --json writes. Give the result first, and then its data."
        )
    unit = {key: saved[key] for key in ["cost_unit"] if key in saved}
    found = {None if one is saved else str(one.get("group")): one | unit for one in groups}
    if len(found) < len(groups):
        raise InputError(f"{name} has a group twice.")
    return found


def _read_data(
    arguments: Arguments, options: VerifyOptions, first: dict[str, Any]
) -> tuple[Dataset, list[str]]:
    if first.get("kind") in (KIND, NETWORK_KIND):
        if options.solve.fixed or options.solve.facilities:
            raise InputError("the result is a cover, which has no --fixed or --facilities.")
        asked = options.as_asked(first)
        return cover.read_inputs(arguments, asked, cover.site_files(asked))
    if flags := options.cover.given_flags:
        raise InputError(f"the result is from solve, which has no {flags[0]}.")
    assert arguments.path is not None
    with Progress() as progress:
        data = read_dataset(arguments.path, arguments.reading, progress)
    sites = first.get("lat", first.get("locations"))
    own = options.solve.with_facilities(len(sites) if isinstance(sites, list) else 0)
    return solve.with_flags(data, own), describe_input(data)


def _contradicted(saved: dict[str, Any], result: Any, problem: Problem) -> str | None:
    """A key that is there only for a reader, and is not what the command would write."""
    own = {"served": None, "mean_cost": None} | saved_members(problem, result)
    for key in DERIVED_KEYS:
        if key in saved and key in own and saved[key] != own[key]:
            with suppress(OverflowError, TypeError, ValueError):
                pair = [np.array(members[key], np.float64) for members in (saved, own)]
                if pair[0].shape == pair[1].shape and np.allclose(pair[0], pair[1], 1e-9, 0):
                    continue
            return key
    return None


def _names(result: Any, problem: Problem, data: Dataset, group: int) -> dict[str, Any]:
    """What the data calls the things in a result that fits it, under their saved keys."""
    names: dict[str, Any] = {"cost_unit": data.cost_unit}
    if isinstance(result, CoverBase):
        new = np.arange(result.p)
        if problem.candidates is not None:
            new = problem.candidates.numbers.searchsorted(np.asarray(result.chosen))
        labels = problem.cover_labels(new) or {}
        names |= {key: saved_label(labels.get(key)) for key in ("site_names", "point_nodes")}
        names["point_names"] = data.names(data.rows[data.offsets[group] : data.offsets[group + 1]])
        names["direction"] = getattr(problem.space, "direction", None)
    return names


def _misnamed(saved: dict[str, Any], names: dict[str, Any]) -> str | None:
    """A name may be left out, or be of another type, as the row numbers of a frame are."""
    for key, own in names.items():
        if own is not None and saved.get(key) is not None:
            ours, theirs = (one if isinstance(one, list) else [one] for one in (own, saved[key]))
            if len(ours) != len(theirs) or any(
                type(a) is type(b) and a != b and "" not in (a, b)
                for a, b in zip(ours, theirs, strict=True)
            ):
                return key
    return None


def _missing_flags(result: Any, problem: Problem) -> Iterator[str]:
    if isinstance(result, CoverBase) and result.costs is not None:
        rules, has_people = problem.rules, result.demand is not None and (result.demand != 1).any()
        is_short = (result.assignment < 0).any() and result.served_bound is None
        direction = getattr(problem.space, "direction", None)
        lacks = {
            "--demand": has_people and rules.people is None,
            "--share or --outliers": is_short and not (rules.share or problem.outliers),
            "--backup": result.backup != rules.backup,
            "--direction": getattr(result, "direction", None) != direction,
            "--existing": result.existing is not None and problem.existing is None,
        }
        if flags := [flag for flag, is_lacked in lacks.items() if is_lacked]:
            yield field("", f"the run seems to have had {', and '.join(flags)}; give the same here")


def _claim(result: Any) -> Iterator[str]:
    text = (
        f"{count(len(result._sites), 'site')}"
        if not isinstance(result, CoverBase)
        else count(result.p, "new site")
    )
    text += f", worst cost {result.value:.10g}"
    if getattr(result, "max_cost", None) is not None:
        aim = "fewest sites" if result.served_bound is None else "most served"
        text += f", the {aim} within {result.max_cost:.10g}"
    if getattr(result, "demand", None) is not None:
        text += f", {percent(result.served)} served"
    yield field("Claimed", f"{text} ({result.status})")


def _verdict(finding: Finding, is_bound: bool, has_bound: bool) -> Iterator[str]:
    value, bound, _, ok = finding.verification
    if math.isfinite(value):
        yield field("Worst cost", f"{value:.10g}")
    if math.isfinite(bound) and has_bound:
        yield field("Bound", f"{bound:.10g}")
    if ok:
        is_checked = is_bound or math.isfinite(bound)
        yield field(
            "Verdict",
            "true, and proven optimal" if is_checked else "true; the bound was not checked",
        )
    else:
        yield field("Verdict", f"{'FALSE' if finding.is_false else 'NOT proven'}: {finding.fault}")
