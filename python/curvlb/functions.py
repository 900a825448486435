"""Values that vary in space or time: Python functions, formulas and tables."""

import inspect
import os
from collections.abc import Callable, Sequence
from typing import Any

from ._library import BadInputError, c_text, call, ffi, lib

Function = Callable[..., float | Sequence[float]]
Varying = Function | str | os.PathLike[str]
VARIABLES = ("x", "y", "z", "t")


def varies(value: object) -> bool:
    return callable(value) or isinstance(value, str | os.PathLike)


def variables_of(key: str, function: Function) -> list[str]:
    """A function's parameters say what it depends on. Others must have defaults."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        raise BadInputError(f"{key}: wrap {function!r}, as in lambda t: f(t).") from None
    for each in parameters:
        if each.kind not in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY) or (
            each.name not in VARIABLES and each.default is each.empty
        ):
            raise BadInputError(
                f"{key}: a function's parameters are named x, y, z or t, as in "
                f"lambda y, t: ..., but this has {each}."
            )
    return [each.name for each in parameters if each.name in VARIABLES]


class Functions:
    """Keeps a solver's callbacks alive, and the exception that one of them last raised."""

    def __init__(self) -> None:
        self._callbacks: list[Any] = []
        self.raised: BaseException | None = None

    def give(self, setup: Any, key: str, value: Any) -> None:
        if not callable(value):
            call(lib.clb_setup_formula, setup, c_text(key), c_text(value))
            return
        names = variables_of(key, value)
        is_scalar = key.endswith((".speed", ".pressure"))
        if key.startswith("flow.") and set(names) - {"t"}:
            raise BadInputError(f"{key} may vary only in time: give a function of t.")

        def evaluate(_: Any, at: Any, time: float, values: Any) -> None:
            known = {"x": at[0], "y": at[1], "z": at[2], "t": time}
            try:
                found = value(**{name: known[name] for name in names})
                numbers = [float(found)] if is_scalar else [float(each) for each in found]
                if not is_scalar and len(numbers) not in (2, 3):
                    raise BadInputError(f"{key} needs two or three numbers, not {found!r}.")
                values[0 : len(numbers)] = numbers
            except BaseException as exception:  # noqa: BLE001 (none can pass through C)
                values[0] = float("nan")  # so the library stops, if it needs this value
                if self.raised is None or isinstance(self.raised, Exception):
                    self.raised = exception

        self._callbacks.append(ffi.callback("clb_evaluate *", evaluate))
        function = {
            "size": ffi.sizeof("clb_function"),
            "evaluate": self._callbacks[-1],
            "is_uniform": not set(names) - {"t"},
            "is_steady": "t" not in names,
        }
        call(lib.clb_setup_function, setup, c_text(key), [function])

    def pass_on_interrupt(self, *_: object) -> None:
        if self.raised is not None and not isinstance(self.raised, Exception):
            raise self.raised

    def guard(self, action: Callable[[], Any]) -> Any:
        """A failure gets a function's exception as its cause. Functions are also asked about times
        that are never reached, so otherwise only Ctrl-C and its like are passed on."""
        try:
            return action()
        except Exception as failure:
            if self.raised is not None and "not a finite number" in str(failure):
                raise failure from self.raised
            raise
        finally:
            raised, self.raised = self.raised, None
            if raised is not None and not isinstance(raised, Exception):
                raise raised
