"""`minimaxloc verify`: read a saved result and its data, and say what is true of it."""

import json
import math
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from minimaxloc._api.verify import Finding, saved_result, verify_of
from minimaxloc._cli import cover, solve
from minimaxloc._cli.arguments import Arguments, VerifyOptions
from minimaxloc._cli.groups import Groups
from minimaxloc._cli.summary import describe_input
from minimaxloc._cli.text import field
from minimaxloc._io import streams
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import STANDARD_STREAM
from minimaxloc._io.read.reading import read_dataset, source_name
from minimaxloc._model import InputError
from minimaxloc._model.cover import KIND, NETWORK_KIND, CoverBase
from minimaxloc._terminal import Progress
from minimaxloc._wording import count, percent, printable, quote


def run(arguments: Arguments, options: VerifyOptions) -> list[Finding]:
    """One for each group of the data."""
    deadline = time.monotonic() + (options.cover.time_limit or math.inf)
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
                finding = verify_of(result, problem, options.cover.tol, deadline, options.is_bound)
            findings.append(_as_asked(finding, result, options))
            lines += _claim(result)
        lines += _verdict(findings[-1], options.is_bound)
        streams.write_lines(sys.stdout.buffer, lines, standard=True)
    return findings


def _read_saved(path: str) -> dict[str | None, dict[str, Any]]:
    """By their groups."""
    name = source_name(path)
    try:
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
    found = {None if one is saved else str(one.get("group")): one for one in groups}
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


def _as_asked(finding: Finding, result: Any, options: VerifyOptions) -> Finding:
    """A true answer to another question is no answer."""
    sites, max_cost = options.cover.sites, options.cover.max_cost
    if isinstance(result, CoverBase) and (sites is not None or max_cost is not None):
        is_other = result.max_cost != max_cost
        is_other |= (result.served_bound is not None) != options.cover.is_third
        if is_other or (
            sites is not None
            and (result.p > sites or (result.p < sites and not options.cover.limits))
        ):
            return Finding.of_fault("it answers another question than --sites and --max-cost ask")
    return finding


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


def _verdict(finding: Finding, is_bound: bool) -> Iterator[str]:
    value, bound, _, ok = finding.verification
    if math.isfinite(value):
        yield field("Worst cost", f"{value:.10g}")
    if math.isfinite(bound):
        yield field("Bound", f"{bound:.10g}")
    if ok:
        is_checked = is_bound or math.isfinite(bound)
        yield field(
            "Verdict",
            "true, and proven optimal" if is_checked else "true; the bound was not checked",
        )
    else:
        yield field("Verdict", f"{'FALSE' if finding.is_false else 'NOT proven'}: {finding.fault}")
