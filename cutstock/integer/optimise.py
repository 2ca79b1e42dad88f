"""The order in which the methods are tried on one material: the cheapest first, until the plan is proved."""

from collections.abc import Iterator

from cutstock.colgen.root import Root
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.integer.dive import dive
from cutstock.integer.repair import Repairer
from cutstock.integer.search import Search
from cutstock.model.patterns import Packing, Patterns

_FW = 3000000
_LW = 1000000
_DI = 1
_DN = 100


def optimise(standing: Standing, run: Run) -> Iterator[None]:
    """Improve the plan and the bound, yielding now and then. The caller leaves off once they meet."""
    repairer = Repairer(standing, run)
    columns = Patterns.blank() if standing.packing is None else standing.packing.patterns
    if run.settings.start == "heuristic":
        columns += repairer.from_scratch(_FW)
        yield
    root = Root(standing, run, columns)
    unit, step_ = standing.problem.cost_unit, standing.problem.cost_step
    slack = 0
    for step in root.steps():
        room = standing.bound - step.solution.value * unit
        if room > -1e-6 and (room >= slack or step.converged):
            repairer.from_lp(Packing.empty(), standing.problem, step.solution, _LW)
            slack = room + 0.5 * (standing.bound - root.pricer.best_bound - room)
            if standing.bound - root.pricer.best_bound - room < max(0.2 * room, 1e-7):
                break
        yield
    yield
    repairer.descend(_LW)
    yield
    yield from dive(root.master, root.pricer, repairer, standing, run, _DI, _DN)
    if run.settings.backstop:
        yield from Search(root.master, repairer, standing, run).steps()
