"""The declaration of one setting, from which its property, uniform, flag, node input and documentation follow."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, Self

Kind = Literal["number", "factor", "distance", "angle", "whole", "switch", "color", "choice", "text"]


class Choice(NamedTuple):
    number: int  # what a .blend file stores, so it never changes
    name: str
    label: str
    tooltip: str

    @property
    def flag(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    kind: Kind
    default: Any
    tooltip: str
    low: float = 0.0
    high: float = 1.0
    symbol: str = ""
    soft_high: float | None = None  # where the slider ends, if not at `high`
    choices: tuple[Choice, ...] = ()
    can_be_keyed: bool = True
    applies: Callable[[Any], bool] = lambda look: True  # False where the other settings leave it without effect

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def description(self) -> str:
        return f"{self.tooltip} ({self.symbol})" if self.symbol else self.tooltip

    def checked(self, value: Any) -> Any:
        """Return the value in this setting's type, or raise a ValueError that says what is allowed."""
        if self.kind == "choice":
            name = str(value).strip().upper().replace("-", "_")
            if name not in (choice.name for choice in self.choices):
                raise self._refusal(value, "one of " + ", ".join(choice.flag for choice in self.choices))
            return name
        if self.kind == "text":
            return str(value)
        if self.kind == "switch":
            if value not in (True, False):
                raise self._refusal(value, "true or false")
            return bool(value)
        if self.kind == "color":
            if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 3:
                raise self._refusal(value, "three numbers: red, green, blue")
            return tuple(self._number(channel) for channel in value)
        number = self._number(value)
        if self.kind == "whole" and number != round(number):
            raise self._refusal(value, "a whole number")
        return round(number) if self.kind == "whole" else number

    def _number(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise self._refusal(value, "a number") from None
        # Blender stores 32-bit floats, which may lie just outside the range.
        if not self.low - 1e-6 * abs(self.low) <= number <= self.high + 1e-6 * abs(self.high):
            if self.kind == "angle":
                limits = f"between {math.degrees(self.low):g}° and {math.degrees(self.high):g}°"
                raise self._refusal(round(math.degrees(number), 4), limits)
            raise self._refusal(value, f"between {self.low:g} and {self.high:g}")
        return number

    def _refusal(self, value: Any, allowed: str) -> ValueError:
        return ValueError(f"{self.name} must be {allowed}, not {value!r}")


class Values:
    """Checked values of a table of settings, as attributes. Those not given have their defaults."""

    table: ClassVar[dict[str, Setting]]

    def __init__(self, **values: Any) -> None:
        self.values = {name: setting.default for name, setting in self.table.items()}
        for name, value in values.items():
            if name not in self.table:
                raise ValueError(f"there is no setting named {name!r}")
            self.values[name] = self.table[name].checked(value)

    def __getattr__(self, name: str) -> Any:
        if name not in self.table:
            raise AttributeError(name)
        return self.values[name]

    def replace(self, **values: Any) -> Self:
        changed = copy(self)
        changed.values = type(self)(**{**self.values, **values}).values
        return changed

    @classmethod
    def read(cls, holder: Any) -> Self:
        """Return the values that `holder`, such as a property group, has under the settings' names."""
        return cls(**{name: getattr(holder, name) for name in cls.table})
