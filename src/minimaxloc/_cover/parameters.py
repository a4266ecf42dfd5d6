"""The tuned values of the search. Work is counted as in `WorkMeter`."""

import math
from typing import Any, NamedTuple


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
    max_pool_work: float = 3e7  # To find the best candidate of each of its first rows.
    max_first_work: float = 3e8  # Likewise for all of its rows, before there is an answer.
    sample_rows: int = 1024  # A larger problem's pool starts as a sample of this size.
    slow_pool_rows: int = 256  # Replaces both counts of rows where distances are slow.
    max_centred_rows: int = 1 << 15  # There, the most for which the first answer's sites move.
    working_pool_share: float = 0  # Under this share of all rows, its rows are all working rows.
    rows_per_site: int = 16  # A pass over all rows adds this many of each site's costliest.
    max_sorted_rows: int = 1 << 15  # Bounds the sort that finds them.
    max_full_passes: int = 8  # Passes over all rows for one solution, as each is costly.
    max_polish_moves: int = 8  # Moves of all sites in one polish; later ones gain little.

    max_dense_rows: int = 4096  # Up to so many rows, the exact search is all that runs.
    few_candidates: int = 64  # Likewise, as its rows then merge into few.
    trial_work: float = 3e8  # With few sites it has this much, before the sparse methods.
    max_trial_sites: float = 200  # With more than so many sites,
    max_trial_outliers: int = 1000  # or outliers, or a mix, it waits until they end.
    even_sites: int = 45  # With so many it has as much work as they; less with more, by the square.
    wide_gap: float = 0.1  # They run if the gap is then over this share of the value.
    narrow_gap: float = 0.03  # They end at this gap, or when both are spent.
    turn_work: float = 1e8  # Of the exact search, between theirs.
    price_share: float = 0.35  # Of their work, for the bound.
    max_sparse_entries: int = 1 << 25  # In their lists, at 8 bytes each.
    least_sparse_size: float = 0.01  # Lists that are too long shrink, down to this share.
    sparse_rows: int = 200  # For each site, the most rows in the swaps' lists,
    sparse_columns: int = 40  # and the sites to try.
    dense_rows: int = 6  # The rows where no tree finds the lists, so that every pair costs work,
    dense_work: float = 1e9  # and the work of one listing, which limits the sites to try.
    first_step: float = 0.03  # The level falls by this share of the value.
    easy_level: float = 0.9  # A success with this share of the work left lengthens the step,
    longest_step: float = 0.08  # up to this.
    step_decay: float = 0.6  # Each failure shortens the step,
    effort_growth: float = 1.3  # and lengthens the swaps,
    last_step: float = 0.001  # until the step is this short.
    swaps_per_entry: float = 80  # Their work at first, for each entry of the lists.
    first_price_rows: int = 6  # For each site, the rows that are priced. They double,
    last_price_rows: int = 48  # up to this many.
    least_price_sites: int = 64  # Fewer sites get the rows of this many.
    price_resolution: float = 0.3  # Divided by the rows for each site, where bisection ends.
    max_listed_sites: int = 300  # With more candidates for each site, boxes stand in for them.
    sharpness: tuple[float, ...] = (0, 15, 30, 60)  # Of each turn; the first only scales.
    price_steps: int = 30  # In a turn.
    price_hope: float = 2.5  # Over the sharpness: the share that later turns may add to a bound.
    box_side: tuple[float, ...] = (0.01, 0.03, 0.08)  # By dimension: the least, over the reach.
    useful_load: float = 0.6  # A box's column that collects under this share of the most goes.
    box_work: float = 1e5  # For each row, the most work of one search of boxes.

    unruled_work: float = 1e8  # Under rules, for the bound and the start that ignore them.
    forcing_work: float = 20  # For each entry of a table, the least local search of forced moves,
    annealing_work: float = 600  # and of annealing,
    max_annealing_work: float = 2e8  # up to this.
    annealed_rows: int = 4000  # Annealing takes a sample of a table with over twice so many rows,
    annealed_rows_per_site: int = 150  # and so many more for each site.
    descent_work: float = 8  # It then spends this on each entry of the whole table.
    max_lp_size: float = 3e7  # Rows times entries. Beyond it, a share's LP is not for HiGHS.
    max_swept_rows: int = 700  # With a share, the most for which sites anywhere are all listed.
    cut_sites: int = 128  # Round so many, cuts for capacities are sought,
    max_cut_rows: int = 1 << 19  # or fewer, to sort no more rows than this.
    cut_rounds: int = 6  # The most LPs at one level.
    max_scanned_pairs: float = 3e6  # To raise a bound to the next cost.
    patience: float = 1e4  # For each entry that the duals leave, local search before the MIP.
    sampled_sites: int = 60  # For each site, so many are tried where not all can be.
    enough_work: float = 3e8  # For fewer sites that reach the same value.

    mean_share: float = 0.1  # Of a time limit, what is kept for the mean,
    max_mean_seconds: float = 10  # up to this.
    mean_rows: int = 4000  # Its table has a sample of any more rows.
    mean_search_nodes: float = 1e7  # On a network, fewer if their searches would visit more nodes.
    mean_entries: float = 3e6  # It has a sample of the sites if they would make it larger.
    max_mean_swept_rows: int = 500  # Up to so many, sites anywhere include a set cover's columns.
    mean_work: float = 2000  # For each entry, in each run of annealing,
    max_mean_work: float = 1.2e8  # up to this.
    mean_budget: float = 3e9  # After so much work, no further table is begun.
    max_mean_pairs: int = 20_000  # A table with no more entries also goes to HiGHS,
    tiny_pairs: int = 300  # or with capacities, so many.
    mean_gap: float = 0.003  # HiGHS ends at this gap,
    mean_nodes: int = 50  # or after so many nodes.
    max_median_work: float = 1.5e9  # For one descent of sites anywhere.

    final_value_work: float = 2e7  # For the value and its bound, once the fewest sites are proven.
    max_final_moves: int = 500  # Ends the final centring if ties make it cycle.
    report_seconds: float = 0.1  # A long round reports this often, so that a callback can stop it.


PARAMETERS = Parameters()
# Where each row of the pool takes a search of a network, the pool is little but the working rows.
FOR_COSTLY_ROWS: dict[str, Any] = {
    "max_pool_work": 0,
    "rows_per_site": 1,
    "max_full_passes": 2,
    "working_pool_share": 0.002,
    "trial_work": math.inf,
    "max_trial_sites": math.inf,
}
# Under rules the bound is the harder half, and every working row is listed at each level.
FOR_RULES: dict[str, Any] = {
    "lp_share": 0.6,
    "swaps_before_mip": 4,
    "working_pool_share": 0,
    "max_full_passes": 2,
    "rows_per_site": 16,
    "first_price_rows": 24,
}
