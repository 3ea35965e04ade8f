"""Fields for single values. None converts between types: `true` and `"1"` are not numbers.

Each states its JSON Schema in `metadata`, from where it reaches the OpenAPI document.
"""

from collections.abc import Callable, Iterable
from typing import Any

from marshmallow import ValidationError, fields

from combiroute.routing.model.wording import amount
from combiroute.schemas.faults import Finding, described, quoted, unknown
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import (
    Items,
    Object,
    StrictSchema,
    expect,
    read_each,
    refusal,
)
from combiroute.schemas.limits import Limits

_NUMBERS = (int, float)
ID_SCHEMA = {"type": ["string", "integer"], "minLength": 1, "maxLength": scope.MAX_ID_LENGTH}


def about(description: str) -> dict[str, Any]:
    return {"description": description}


class Value(fields.Field[Any]):
    def __init__(self, description: str, schema: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(metadata=schema | (about(description) if description else {}), **kwargs)

    def deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        """`read` does all the checking, so the chain of validators is skipped."""
        return super().deserialize(None) if value is None else self.read(value)

    def read(self, value: Any) -> Any:
        raise NotImplementedError


def read_number(value: Any, least: float | None = 0, most: float | None = None) -> float:
    """An absent bound is the deployment's limit on values."""
    if isinstance(value, bool) or not isinstance(value, _NUMBERS) or value != value:
        raise ValidationError(f"Must be a number, not {described(value)}.")
    limit = scope.current.get().limits.max_value
    if least is not None and value < least:
        bound = "not be negative" if least == 0 else f"be at least {amount(least)}"
        raise ValidationError(f"Must {bound}.")
    if most is not None and value > most:
        raise ValidationError(f"Must be at most {amount(most)}.")
    if abs(value) > limit:
        raise ValidationError(f"Is past the limit on values, which is {amount(limit)}.")
    return float(value) + 0.0  # Adding zero turns -0.0 into 0.0.


class Number(Value):
    json_type = "number"

    def __init__(
        self, description: str, least: float | None = 0, most: float | None = None, **kwargs: Any
    ) -> None:
        bounds = {"minimum": least, "maximum": most}
        schema = {key: bound for key, bound in bounds.items() if bound is not None}
        super().__init__(description, {"type": self.json_type, **schema}, **kwargs)
        self.least, self.most = least, most

    def read(self, value: Any) -> float:
        return read_number(value, self.least, self.most)


class Whole(Number):
    json_type = "integer"

    def read(self, value: Any) -> int:
        if not super().read(value).is_integer():
            raise ValidationError(f"Must be a whole number, not {described(value)}.")
        return int(value)


class Flag(Value):
    def __init__(self, description: str) -> None:
        super().__init__(description, {"type": "boolean"}, load_default=False)

    def read(self, value: Any) -> Any:
        expect(value, bool, "true or false")
        return value


class Text(Value):
    def __init__(self, description: str, longest: int, **kwargs: Any) -> None:
        super().__init__(description, {"type": "string", "maxLength": longest}, **kwargs)
        self.longest = longest

    def read(self, value: Any) -> Any:
        expect(value, str, "a string")
        if len(value) > self.longest:
            raise ValidationError(f"Has {len(value):,} characters; the limit is {self.longest:,}.")
        return value


class Choice(Value):
    def __init__(self, description: str, choices: Iterable[str], **kwargs: Any) -> None:
        self.choices = [str(choice) for choice in choices]
        super().__init__(description, {"type": "string", "enum": self.choices}, **kwargs)

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and value in self.choices:
            return value
        detail = f"Must be one of {', '.join(self.choices)}, not {described(value)}."
        if isinstance(value, str):
            raise refusal([Finding((), detail, value, self.choices)])
        raise ValidationError(detail)


class Id(Value):
    def __init__(self, description: str = "", **kwargs: Any) -> None:
        super().__init__(description, ID_SCHEMA, **kwargs)

    def read(self, value: Any) -> Any:
        if (name := scope.as_id(value)) is not None:
            return name
        if isinstance(value, str):
            raise ValidationError(f"Must have 1 to {scope.MAX_ID_LENGTH} characters.")
        raise ValidationError(f"Must be a string or an integer, not {described(value)}.")


def look_up(kind: str, name: str) -> int:
    ids = scope.current.get().ids.get(kind)
    if ids is None:
        return -1  # The list itself is at fault, and is reported there.
    if name not in ids:
        raise refusal([unknown(kind, name, ids)])
    return ids[name]


class Reference(Id):
    """The id of a location, vehicle or stop, loaded as its index."""

    def __init__(self, kind: str, description: str = "", **kwargs: Any) -> None:
        super().__init__(description, **kwargs)
        self.kind = kind

    def read(self, value: Any) -> int:
        return look_up(self.kind, super().read(value))


class References(Items):
    def __init__(
        self, kind: str, most: Callable[[Limits], int], description: str, **kwargs: Any
    ) -> None:
        noun = scope.LISTS[kind]
        super().__init__(Reference(kind), noun, most, metadata=about(description), **kwargs)
        self.kind = kind

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        # Every stop may name most of the fleet, so the usual case avoids a call per item.
        self.check_length(value)
        try:
            return tuple(map(scope.current.get().ids[self.kind].__getitem__, value))
        except (KeyError, TypeError):
            return super()._deserialize(value)


class Named(Items):
    """A list of objects, whose ids must differ."""

    def __init__(self, schema: type[StrictSchema], noun: str, most: int, description: str) -> None:
        super().__init__(Object(schema), noun, lambda _: most, allow_none=True)
        self.metadata = about(description) | {"maxItems": most}

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        items = super()._deserialize(value)
        first: dict[str, int] = {}
        repeated = [
            Finding((at, "id"), f"The id {quoted(item.id)} is already taken in this list.")
            for at, item in enumerate(items)
            if first.setdefault(item.id, at) != at
        ]
        if repeated:
            raise refusal(repeated)
        return items


class Table(Value):
    """An object whose keys are the client's own."""

    def __init__(self, description: str, entry: Value, most: int) -> None:
        schema = {"type": "object", "additionalProperties": entry.metadata, "maxProperties": most}
        super().__init__(description, schema, allow_none=True)
        self.entry, self.most = entry, most

    def read(self, value: Any) -> dict[str, Any]:
        expect(value, dict, "an object")
        if len(value) > self.most:
            raise ValidationError(f"There are {len(value):,} keys; the limit is {self.most:,}.")
        return read_each(value.items(), self._read_entry)

    def _read_entry(self, key: str, value: Any) -> Any:
        if scope.as_id(key) is None:
            raise ValidationError(f"A key must have 1 to {scope.MAX_ID_LENGTH} characters.")
        return self.entry.read(value)


class Ignored(Value):
    """Takes anything, so that an answer can be sent back as it is."""

    def __init__(self) -> None:
        super().__init__("As in a result's route. Ignored.", {}, allow_none=True)

    def read(self, value: Any) -> None:
        return None


class Skills(Items):
    def __init__(self, description: str) -> None:
        super().__init__(Id(), "skills", lambda _: 1_000, allow_none=True)
        self.metadata = about(description)


class Amounts(Value):
    """`{commodity: amount}`, loaded as a mapping from the commodity's index."""

    def __init__(self, description: str, **kwargs: Any) -> None:
        schema = {"type": "object", "additionalProperties": {"type": "number", "minimum": 0}}
        super().__init__(description, schema, **kwargs)

    def read(self, value: Any) -> dict[int, float]:
        expect(value, dict, 'an object such as {"goods": 10}')
        pairs = read_each(
            value.items(), lambda name, number: (look_up("commodity", name), read_number(number))
        )
        return dict(pairs.values())


def per_commodity(amounts: dict[int, float] | None, absent: float = 0.0) -> tuple[float, ...]:
    commodities = range(len(scope.current.get().ids.get("commodity", ())))
    if not amounts:
        return (absent,) * len(commodities)
    return tuple([amounts.get(index, absent) for index in commodities])
