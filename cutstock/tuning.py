"""How much effort each method gets. These values change the speed, and never what is true.

Work is counted in steps and not in seconds, so that a run that finishes is repeatable.
"""


class MasterTuning:
    """The restricted master and its pricing."""

    first_penalty: float = 2.0  # the cost of an artificial variable, in bars of the dearest stock
    last_penalty: float = 1e7  # any higher, and the LP loses its precision
    columns_per_row: int = 5  # past this, the columns furthest from the basis are dropped
    swaps_from: int = 20  # lengths; a smaller LP gains nothing from dual inequalities
    dense_rows: range = range(32, 640)  # of a master that the dense simplex solves
    dense_pieces: int = 10**7  # past this, an order needs the precision of HiGHS
    pivots_at_a_time: int = 3_000  # Python sees Ctrl-C only between two calls of the LP solver
    table_cells: int = 2_000_000  # of the DP table that bounds the pattern walk
    fine_table_cells: int = 30_000_000  # where bars must be all but full
    shared_table_stocks: int = 3  # from so many stocks on, that one table prices them all
    fptas_lead: float = 300.0  # times less work than the exact DP, for a finer ε to be worth trying
    listed_at_a_time: int = 2_000  # patterns, when pricing must ask a user's function about many
    close_enough: float = 0.2  # leave the root when the LP can gain only this share of its lead on the bound


class HeuristicTuning:
    """Rounding, diving and the local search. Its work is the number of swaps that it may weigh."""

    starting_work: int = 1_500_000  # before any LP
    relaxation_work: int = 300_000  # for the first columns, when only the LP is wanted
    root_work: int = 1_000_000  # for each rounding of the root LP
    dive_work: int = 500_000  # for each rounding in a dive
    node_work: int = 200_000  # for each rounding in the search
    new_mix_work: int = 2_000_000  # when the search first meets a mix of whole bars
    descent_work: int = 300_000  # for each step of a bisection between the plan and the bound
    descent_steps: int = 12
    root_rounding_every: int = 16  # iterations, while the LP is still above the bound
    node_rounding_every: int = 6  # nodes
    first_descent: int = 16  # nodes; each later one waits twice as long
    loose_pieces: int = 1_000  # the most that the local search moves, where patterns repeat
    many_lengths: int = 800  # from here on one LP takes seconds, and the local search gets as long
    most_large_work: int = 300_000_000  # for one such turn
    subset_sum_cells: int = 20_000_000  # for a plan of the fullest bars; past that the LP is quicker

    discrepancies: int = 1  # how often one path of a dive departs from the LP's first choice
    dead_ends: int = 2  # after so many, the exact search is the better use of time
    dive_batch: float = 0.05  # the share of the fractional patterns that one step may fix
    dive_slack: float = 0.2  # the share of the LP's lead on the aim that a step may lose without pricing
    dive_rounding_at: float = 0.75  # the share of the pieces that is left at the next rounding

    mip_nodes: int = 200  # for the first MIP over a pool
    mip_patterns: int = 1_500

    most_mixes: int = 6_000  # mixes of bars weighed at once
    most_varied_stocks: int = 40
    widest_span: int = 60  # numbers of bars of one stock
    remembered_duals: int = 24
    roomy_enough: float = 0.5  # of the most room to spare; a mix far from a known one is harder to fill


class SearchTuning:
    """Branch, cut and price."""

    root_cut_rounds: int = 10
    cuts_every: int = 2  # levels of the tree
    cuts_a_round: int = 20
    most_cuts: int = 100  # in the master, before the slack ones are dropped
    cuts_per_item: int = 3  # in one round
    least_violation: float = 0.05
    most_cut_items: int = 600  # separation looks at so many items, pairs and triples at most
    most_cut_pairs: int = 1_500
    most_cut_triples: int = 10_000
    most_variables: int = 40_000  # that the PuLP model has ever had, before it is built anew
    largest_pool: int = 4_000  # patterns that reduced-cost fixing lists
    little_waste: float = 0.02  # of the longest bar: a lower limit on the waste is worth pricing under
    pool_shrinks: float = 0.8  # a pool replaces its parent's only below this share of its size
    most_variants: int = 50_000  # patterns of one setup, which a branch on its run must list
    pool_every: int = 4  # levels of the tree
    exhaustion_work: int = 1_000_000  # states, for the first DP over a pool
    run_exhaustion_work: int = 20_000_000  # the same under run rules
    first_pools_at: int = 100  # nodes before that, if there is a plan and no run rule
    nodes_between_pools: int = 400
    pool_effort_growth: int = 5  # each turn of the pools has so many times the work, and waits as much longer
    plunge: float = 0.5  # go straight on to a child whose bound is within this share of the gap
    restart_every: int = 200  # nodes
    longest_pool_rest: int = 8  # turns that are left out after a pool was too large to list
    plentiful: int = 10  # bars of a stock, beyond which branching on it is no less attractive
    recency: float = 1.05  # in branching, how much more each closed node counts than the one before
    credit: float = 10.0  # what the latest counts for, in bar lengths of a pair's own length
    most_tallies: int = 2
    tally_multiples: int = 120  # of one stock's cost, among which a tally is looked for
    tally_thinness: float = 0.5  # a tally's range, as a share of any one stock's or the tally's before
    mix_nodes: int = 20_000  # for the cheapest mix of whole bars behind a bound


class FinishingTuning:
    """The choice between plans of equal cost. The annealing does some 70 million of its work a second."""

    most_listed_items: int = 24  # a small order has at most so many lengths,
    listed_patterns: int = 12_000  # and so many patterns
    mip_nodes: int = 500
    beam_work: int = 60_000  # for each number of setups tried
    most_beam_work: int = 40_000_000
    tiny_items: int = 12  # up to here the exact search serves alone, and so nothing need be compiled

    least_repeats: float = 1.5  # pieces for each length, below which patterns can hardly repeat
    work_per_gain: int = 70  # for each pattern and partner, times each piece of a length beyond the second
    most_partners: int = 36  # other patterns that one may trade pieces with
    most_repeats: float = 14.0
    least_work: int = 200_000
    most_work: int = 2_500_000
    neighbourhood: int = 100  # patterns that are recut together
    round_work: int = 1_000_000  # for each pattern, in one round of the long effort
    patience: int = 1_500_000  # work without a gain, for each pattern squared, before that gives up

    long_runs_work: int = 250_000  # for each pattern, in one attempt to keep `min_run`
    long_runs_after: int = 16  # steps of the solver, from which on it takes turns with such attempts
    long_runs_every: int = 8

    pricing_rounds: int = 40
    dive_pricing_rounds: int = 4
    columns_a_round: int = 20
    dive_pool: int = 300  # patterns left, at which a dive ends in a MIP
    dive_neighbourhood: int = 150
    most_dives: int = 6
    most_dive_items: int = 3_000

    offcuts_lengthened: int = 3
    offcut_attempts: int = 8  # for the longest, and half as many for the others
    offcut_work: int = 400_000  # for each attempt


MASTER, HEURISTICS, SEARCH = MasterTuning(), HeuristicTuning(), SearchTuning()
FINISHING = FinishingTuning()
