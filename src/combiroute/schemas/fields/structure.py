"""Objects and lists that gather their members' faults, and stop once there are enough."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import islice
from typing import Any, cast

from marshmallow import RAISE, Schema, ValidationError, fields, missing

from combiroute.schemas.faults import (
    MAX_FAULTS,
    Finding,
    InvalidInputError,
    as_faults,
    described,
    unknown,
)
from combiroute.schemas.fields import scope
from combiroute.schemas.limits import Limits

Fields = dict[str, Any]

MESSAGES = {"null": "Must not be null."}


def refusal(findings: Iterable[Finding]) -> ValidationError:
    return ValidationError(list(islice(findings, MAX_FAULTS)))


def findings_of(messages: Any, *steps: str | int) -> list[Finding]:
    """The messages of a `ValidationError` from one field, placed under `steps`."""
    return [
        message.under(*steps) if isinstance(message, Finding) else Finding(steps, message)
        for message in messages
    ]


def read_each(
    members: Iterable[tuple[Any, Any]], read: Callable[[Any, Any], Any]
) -> dict[Any, Any]:
    """Reads the (index or key, value) pairs of a container."""
    loaded, findings = {}, []
    for step, value in members:
        try:
            loaded[step] = read(step, value)
        except ValidationError as error:
            findings += findings_of(error.messages, step)
            if len(findings) >= MAX_FAULTS:
                break
    if findings:
        raise refusal(findings)
    return loaded


def expect(value: Any, kind: type, name: str) -> None:
    if not isinstance(value, kind):
        raise ValidationError(f"Must be {name}, not {described(value)}.")


class StrictSchema(Schema):
    """Refuses unknown fields, and checks its fields against each other even if some are bad."""

    class Meta:
        unknown = RAISE

    def on_bind_field(self, field_name: str, field_obj: fields.Field[Any]) -> None:
        field_obj.error_messages = {**field_obj.error_messages, **MESSAGES}

    def conflicts(self, valid: Fields, raw: Fields) -> Iterable[Finding]:
        """Faults between fields. `valid` lacks those that are at fault themselves."""
        return ()

    def build(self, valid: Fields) -> Any:
        return valid

    def read(self, raw: Any) -> Any:
        """In place of `load`, which visits absent fields too and takes three times as long."""
        expect(raw, dict, "an object")
        valid = dict(self._defaults)
        findings: list[Finding] = []
        for name, value in raw.items():
            if len(findings) >= MAX_FAULTS:
                raise refusal(findings)
            if (field := self._by_key.get(name)) is None:
                findings.append(unknown("field", name, self._by_key, (name,)))
                continue
            try:
                valid[name] = field.deserialize(value)
            except ValidationError as error:
                findings += findings_of(error.messages, name)
                valid.pop(name, None)
        for name in self._required:
            if name not in raw:
                findings.append(Finding((name,), "Required."))
        findings += islice(self.conflicts(valid, raw), MAX_FAULTS)
        if findings:
            raise refusal(findings)
        return self.build(valid)

    def read_document(self, raw: Any, within: scope.Scope) -> Any:
        token = scope.current.set(within)
        try:
            return self.read(raw)
        except ValidationError as error:
            raise InvalidInputError(as_faults(findings_of(error.messages))) from None
        finally:
            scope.current.reset(token)

    @cached_property
    def _by_key(self) -> dict[str, fields.Field[Any]]:
        return {field.data_key or name: field for name, field in self.fields.items()}

    @cached_property
    def _defaults(self) -> Fields:
        defaults = {name: field.load_default for name, field in self._by_key.items()}
        return {name: default for name, default in defaults.items() if default is not missing}

    @cached_property
    def _required(self) -> list[str]:
        return [name for name, field in self._by_key.items() if field.required]


class Unchained(fields.Field[Any]):
    """`_deserialize` does all the checking, so the chain of validators is skipped."""

    def deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        if value is None:
            return super().deserialize(None)
        return self._deserialize(value, None, None)


class Object(Unchained, fields.Nested):
    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        return cast(StrictSchema, self.schema).read(value)


class Items(Unchained, fields.List[Any]):
    """A list whose length is checked before any item is read."""

    def __init__(
        self,
        item: fields.Field[Any],
        noun: str,
        most: Callable[[Limits], int],
        *,
        may_be_empty: bool = True,
        **kwargs: Any,
    ) -> None:
        super().__init__(item, **kwargs)
        self.inner.error_messages = {**self.inner.error_messages, **MESSAGES}
        self.noun, self.most, self.may_be_empty = noun, most, may_be_empty
        if not may_be_empty:
            self.metadata = {**self.metadata, "minItems": 1}

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        self.check_length(value)
        items = read_each(enumerate(value), lambda _, item: self.inner.deserialize(item))
        return tuple(items.values())

    def check_length(self, value: Any) -> None:
        expect(value, list, "a list")
        most = self.most(scope.current.get().limits)
        if len(value) > most:
            raise ValidationError(f"There are {len(value):,} {self.noun}; the limit is {most:,}.")
        if not value and not self.may_be_empty:
            raise ValidationError("Must not be empty.")
