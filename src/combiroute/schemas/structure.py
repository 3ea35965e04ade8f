"""Objects and lists that gather their members' faults, and stop once there are enough."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from marshmallow import EXCLUDE, RAISE, Schema, ValidationError, fields

from combiroute.schemas import scope
from combiroute.schemas.faults import MAX_FAULTS, Finding, InvalidInputError, described, unknown
from combiroute.schemas.limits import Limits

Fields = dict[str, Any]

MESSAGES = {"required": "Required.", "null": "Must not be null."}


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
        expect(raw, dict, "an object")
        findings = list(islice(self._unknown_fields(raw), MAX_FAULTS))
        try:
            valid = self.load(raw, unknown=EXCLUDE)
        except ValidationError as error:
            valid = error.valid_data
            for name, messages in error.messages_dict.items():
                findings += findings_of(messages, name)
        findings += islice(self.conflicts(valid, raw), MAX_FAULTS)
        if findings:
            raise refusal(findings)
        return self.build(valid)

    def read_document(self, raw: Any, within: scope.Scope) -> Any:
        token = scope.current.set(within)
        try:
            return self.read(raw)
        except ValidationError as error:
            faults = (finding.as_fault() for finding in findings_of(error.messages))
            raise InvalidInputError(faults) from None
        finally:
            scope.current.reset(token)

    def _unknown_fields(self, raw: Fields) -> Iterator[Finding]:
        for name in raw:
            if name not in self.fields:
                yield unknown("field", name, self.fields, (name,))


class Object(fields.Nested):
    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        assert isinstance(self.schema, StrictSchema)
        return self.schema.read(value)


class Items(fields.List[Any]):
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
