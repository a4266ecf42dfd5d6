"""From the flags for a planner's rules to the library's arguments."""

import numpy as np

from minimaxloc._cli.arguments import Arguments, CoverOptions
from minimaxloc._inputs.headings.travel import PEOPLE, fits
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.amounts import Wanted
from minimaxloc._io.read.sites import SiteList
from minimaxloc._io.table.choosing import Chooser
from minimaxloc._model import InputError
from minimaxloc._problem.problem import Limit
from minimaxloc._problem.rules import GivenRules


def wanted_columns(options: CoverOptions, is_new: bool) -> Wanted:
    """Of the file of candidates, or else of existing sites."""
    capacity = [("capacity", options.capacity)] if isinstance(options.capacity, str) else []
    return (*capacity, *(("limit", column) for column, _ in options.limits if is_new))


def check_rule_flags(arguments: Arguments, options: CoverOptions) -> None:
    if options.candidates is None and (wanted := wanted_columns(options, True)):
        flag, column = wanted[0]
        raise InputError(f"--{flag} reads {column} from the sites' file. Add --candidates FILE.")
    if options.is_third and (options.share is not None or options.outliers or options.curve):
        raise InputError(
            "--sites with --max-cost finds the largest share. Leave out one of the two, or else "
            "--share, --outliers and --curve."
        )
    if options.discs == "part" and counts_people(arguments, options):
        raise InputError("a row's people go to one site. Leave out --discs part.")


def counts_people(arguments: Arguments, options: CoverOptions) -> bool:
    has_number = options.share is not None or options.capacity is not None
    return has_number or options.is_third or arguments.reading.columns.demand is not None


def given_rules(
    options: CoverOptions, data: Dataset, candidates: SiteList | None, existing: SiteList | None
) -> GivenRules:
    def values(column: str, *lists: SiteList | None) -> object:
        given = [own for own in lists if own is not None]
        numbers = np.concatenate([own.amounts[column] for own in given])
        if not data.problem.columns:
            return numbers
        sites = np.concatenate([own.sites.places for own in given])  # A matrix goes by names.
        return {data.problem.columns[site]: n for site, n in zip(sites, numbers, strict=True)}

    capacity: object = options.capacity
    if isinstance(capacity, str):
        capacity = values(capacity, candidates, existing)
    limits = [
        Limit(f"--limit {column}", values(column, candidates), most)  # type: ignore[arg-type]
        for column, most in options.limits
    ]
    return GivenRules(None, options.share, options.backup, capacity, limits)


def note_people(data: Dataset, arguments: Arguments) -> None:
    """Such a column changes no plan unless it is named."""
    columns, flags = data.table.columns, arguments.reading.columns
    found = [c for c in columns.ignored if fits(columns.headings[c], PEOPLE)]
    if found and flags.demand is None:
        spurned = Chooser(columns.headings, flags).flagged["ignore"] if flags.ignore else ()
        data.table.notes += [
            f"{columns.place(column)} was not used. To count people, and to keep their mean cost "
            f"low, give --demand {columns.word(column)}."
            for column in [c for c in found if c not in spurned][:1]
        ]
