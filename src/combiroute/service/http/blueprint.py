"""flask-smorest's blueprint, with faults in parameters reported like faults in a body."""

from typing import Any, NoReturn

import flask_smorest
from marshmallow import ValidationError
from webargs.flaskparser import FlaskParser

from combiroute.schemas.faults import Fault, InvalidInputError, pointer


def invalid_parameter(name: str, detail: str) -> InvalidInputError:
    return InvalidInputError([Fault(pointer=pointer((name,)), detail=detail)])


class _Parser(FlaskParser):
    def handle_error(self, error: ValidationError, *_: Any, **__: Any) -> NoReturn:
        assert isinstance(error.messages, dict)
        raise InvalidInputError(
            Fault(pointer=pointer((name,)), detail=str(message))
            for by_name in error.messages.values()
            for name, messages in by_name.items()
            for message in messages
        )


class Blueprint(flask_smorest.Blueprint):  # type: ignore[misc]
    ARGUMENTS_PARSER = _Parser()
