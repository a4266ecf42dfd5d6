"""The tuned values of the search. Work is counted as in `WorkMeter`."""

from typing import NamedTuple


class Parameters(NamedTuple):
    """They affect speed, and which optimum is found, but never the truth of a value or a bound."""

    # Bisection ends when its interval is this share of the value, as the proof then takes over.
    primal_resolution: float = 0.02
    primal_refinement: float = 0.7  # Narrows that whenever the proof finds a better solution.
    coarse_bound_resolution: float = 0.03  # For the bound, until the proof's own LP has failed.
    bound_resolution: float = 0.004  # After that the proof may be long, so the bound matters more.
    many_sites: int = 200  # Above this a round is slow, so a quick bound comes first.
    quick_bound_steps: int = 8  # The most thresholds that the quick bound tries.
    row_growth: float = 0.04  # A round adds this share of the working rows, plus one per site.
    lp_retry_growth: float = 1.05  # With this many times the rows, an LP that failed may succeed.
    lp_share: float = 0.25  # Of all work, for LPs, so that a stopped run has a good bound.
    free_lp_work: float = 2e8  # LPs may always have this much, which covers small problems.
    tiny_lp_work: float = 4e6  # The MIP of such an LP is quicker than more swaps and bounds.

    proof_effort: float = 4  # Local search at the proof's threshold, in multiples of the usual.
    effort_decay: float = 0.8  # The usual effort forgets one slow success at this rate.
    swaps_before_mip: float = 10  # In multiples of the LP's work: about what a MIP takes to start.
    swaps_per_node: float = 0.2  # Likewise, about what a node takes, so that both get equal time.
    max_reductions: int = 4  # Passes that drop dominated rows and columns; later ones gain little.
    reduction_stall: float = 0.9  # A pass that keeps over this share of the columns is the last.
    max_branch_cells: int = 1 << 25  # Rows times sites, at 12 bytes each.

    full_pool_rows: int = 4096  # A pass over so few costs less than the Python around it.
    max_pool_pairs: int = 1 << 25  # Rows times candidates, as each row's best one must be found.
    sample_rows: int = 1024  # A larger problem's pool starts as a sample of this size.
    slow_pool_rows: int = 256  # Replaces both counts of rows where distances are slow.
    rows_per_site: int = 16  # A pass over all rows adds this many of each site's costliest.
    max_sorted_rows: int = 1 << 15  # Bounds the sort that finds them.
    max_full_passes: int = 8  # Passes over all rows for one solution, as each is costly.
    max_polish_moves: int = 8  # Moves of all sites in one polish; later ones gain little.
    few_sites: int = 6  # Farthest-first adds this many one by one, and the rest in batches.
    max_batch: int = 4096  # The rows tried for one batch, whose work is quadratic in them.

    first_answer_work: float = 1e8  # Spent on a decent first answer, however little time there is.
    final_value_work: float = 2e7  # For the value and its bound, once the fewest sites are proven.
    max_final_moves: int = 500  # Ends the final centring if ties make it cycle.
    report_seconds: float = 0.1  # A long round reports this often, so that a callback can stop it.


PARAMETERS = Parameters()
