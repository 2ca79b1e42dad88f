"""Every error that cutstock raises on purpose."""


class CutstockError(Exception):
    """The base of cutstock's errors. The message names the cause."""


class InputError(CutstockError, ValueError):
    """A file, value or option is unreadable, ambiguous or past a limit."""


class InfeasibleError(CutstockError):
    """No plan exists: a piece fits no stock, the stock is too little, or the rules allow none."""


class NoPlanError(CutstockError):
    """The run stopped before it had found a plan or proved that there is none."""


class OracleError(CutstockError):
    """A pricing oracle raised, or broke the oracle contract."""


class RuleError(CutstockError):
    """A user's rule or side row cannot be loaded, raised, or gave no proper answer."""


class SolverError(CutstockError):
    """The LP solver is missing, failed or stopped early."""


class OutputError(CutstockError):
    """A result could not be written."""


class MissingExtraError(CutstockError, ImportError):
    """An optional dependency is not installed. The message gives the command that installs it."""


def of_material(material: str | None) -> str:
    """The material's name, for the middle of a message."""
    return "" if material is None else f" of {material}"
