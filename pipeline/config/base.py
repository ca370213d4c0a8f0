"""The base of every table in a config file, and the types of its quantities."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from pipeline.config.explain import SettingError, explain, explain_arguments
from pipeline.errors import InputError, did_you_mean
from pipeline.units import KINDS, as_base, parse_quantity

Bound = Literal["positive", "not negative", "any"]


class Settings(BaseModel):
    """A table of a config file: immutable, and with no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    if not TYPE_CHECKING:  # Editors must go on seeing the fields as the parameters.

        def __init__(self, /, **values: Any) -> None:
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise explain_arguments(error, values) from None

        # Without this mark, pydantic would build nested tables through it and lose their keys.
        __init__.__pydantic_base_init__ = True

    @model_validator(mode="before")
    @classmethod
    def _known_keys_and_choices(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = cls.model_fields
        for key in data:
            if key not in fields:
                raise SettingError("unknown key", did_you_mean(key, cls.typed_keys()), key)
        return {
            key: _normalise_choice(value, fields[key].annotation) for key, value in data.items()
        }

    @classmethod
    def typed_keys(cls) -> list[str]:
        """Return the keys that a user may write in this table.

        Returns
        -------
        list of str
            The keys, without those that cftlab fills in.
        """
        return [name for name, field in cls.model_fields.items() if field.repr]

    @classmethod
    def from_base_units(cls, **values: Any) -> Self:
        """Build the table from plain numbers, which a config file may not use.

        Parameters
        ----------
        **values
            The keys of the table. Quantities are numbers in N, mm, MPa and s.

        Returns
        -------
        Self
            The checked table.
        """
        try:
            return cls.model_validate(values, context={"base_units": True})
        except ValidationError as error:
            raise explain(error, values) from None


def _normalise_choice(value: Any, annotation: Any) -> Any:
    """Return a choice such as ``"+Z"`` as the model spells it, whatever its case."""
    if isinstance(value, str):
        choices = (c for t in types_in(annotation) if get_origin(t) is Literal for c in get_args(t))
        return next((c for c in choices if str(c).casefold() == value.casefold()), value)
    if isinstance(value, dict) and "kind" in value:  # it picks the model, so cannot wait for it
        for model in types_in(annotation):
            if field := getattr(model, "model_fields", {}).get("kind"):
                value = value | {"kind": _normalise_choice(value["kind"], field.annotation)}
    return value


def types_in(annotation: Any) -> Iterator[Any]:
    """Yield an annotation, and every type and marker inside it."""
    yield annotation
    for inner in get_args(annotation):
        yield from types_in(inner)


class quantity:
    """Marks a float as a quantity: ``Annotated[float, quantity("length")]``.

    It is read with a unit and dumped with its base unit, to twelve figures, so that "20 in"
    and "508 mm" resolve to the same text and the same fingerprint.
    """

    def __init__(self, kind: str, bound: Bound = "positive") -> None:
        self.kind, self.bound = kind, bound

    def __repr__(self) -> str:  # This is what help() shows in a signature.
        return f"quantity({self.kind!r})"

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        dump = PlainSerializer(self._write, return_type=str, when_used="json")
        return handler.generate_schema(Annotated[float, BeforeValidator(self._read), dump])

    def _read(self, typed: Any, info: ValidationInfo) -> float:
        in_base_units = (info.context or {}).get("base_units")
        try:
            kind = self.kind
            value = as_base(typed, kind, "") if in_base_units else parse_quantity(typed, kind)
        except InputError as error:
            raise SettingError(error.problem, error.remedy) from None
        if self.bound == "positive" and value <= 0:
            raise SettingError(f"{typed!r} is not above zero", "Give a positive value")
        if self.bound == "not negative" and value < 0:
            raise SettingError(f"{typed!r} is negative", "Give zero or a positive value")
        return value

    def _write(self, value: float) -> str:
        base = KINDS[self.kind].base
        return f"{value:.12g} {'mm/mm' if base == '1' else base}"


def _name_or_number(value: Any) -> int | str:
    if isinstance(value, str) and value.strip():
        return value.strip()
    if isinstance(value, int) and not isinstance(value, bool) and value >= 1:
        return value
    raise SettingError(
        f"{value!r} is neither a name nor a number from 1 up", "Give a name in quotes, or a number"
    )


def as_list(value: Any) -> Any:
    """Let one item stand for a list of one: ``BeforeValidator(as_list)``."""
    return value if isinstance(value, list | tuple) else [value]


Length = Annotated[float, quantity("length")]
LengthOrZero = Annotated[float, quantity("length", "not negative")]
Area = Annotated[float, quantity("area")]
Stress = Annotated[float, quantity("stress")]
StressOrZero = Annotated[float, quantity("stress", "not negative")]
Force = Annotated[float, quantity("force", "any")]
Time = Annotated[float, quantity("time", "any")]
Duration = Annotated[float, quantity("time", "not negative")]
Rate = Annotated[float, quantity("frequency")]
NameOrNumber = Annotated[int | str, PlainValidator(_name_or_number)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
