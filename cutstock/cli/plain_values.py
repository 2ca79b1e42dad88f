"""Reads plainly written options without Typer's converter, which imports pydantic.

That import is a tenth of a small order's time. Any other value goes to Typer, so the errors are its own.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_args, get_type_hints

_DIGITS = {int: r"[0-9]{1,15}", float: r"[0-9]{1,15}(\.[0-9]+)?"}


def read_plain_values(group: Any) -> None:
    """Put the shortcut before each parameter of the group and its commands, `--help` included."""
    for command in (group, *group.commands.values()):
        hints = get_type_hints(command.callback)
        for parameter in command.get_params(command.context_class(command, **group.context_settings)):
            hint = hints.get(parameter.name, bool)
            kinds = {hint, *get_args(hint)}
            parameter.process_value = partial(_process, parameter, kinds, parameter.process_value)


def _process(parameter: Any, kinds: set[Any], by_typer: Callable[..., Any], context: Any, given: Any) -> Any:
    if given is None and not parameter.required:
        value = () if parameter.multiple else None
    elif (value := _plain(given, kinds, parameter.multiple)) is None:
        return by_typer(context, given)
    return parameter.callback(context, parameter, value) if parameter.callback else value


def _plain(given: Any, kinds: set[Any], repeatable: bool) -> Any:
    """The value as one of these types, or None if it is not plainly one."""
    if repeatable:
        return list(given) if given and list[str] in kinds else None
    if type(given) in kinds:
        return given
    for kind, digits in _DIGITS.items():
        if kind in kinds and re.fullmatch(digits, str(given)):
            return kind(given)
    return None
