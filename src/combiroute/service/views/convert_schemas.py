"""The form that `POST /v1/convert` takes, and its answer."""

from marshmallow import Schema, fields, validate

from combiroute.formats.tables.parsing.numbers import DecimalMark
from combiroute.routing.model.network import KM_PER_UNIT, UNITS_PER_HOUR
from combiroute.routing.model.problem import Objective
from combiroute.schemas.answers import Answer, WarningSchema, list_of, member
from combiroute.schemas.fields.values import about
from combiroute.schemas.request import RequestSchema

_FILE = {"type": "string", "format": "binary"}


class SettingsSchema(Schema):
    objective = fields.String(validate=validate.OneOf([choice.value for choice in Objective]))
    distance_unit = fields.String(validate=validate.OneOf(list(KM_PER_UNIT)))
    time_unit = fields.String(validate=validate.OneOf(list(UNITS_PER_HOUR)))
    encoding = fields.String(metadata=about("Of text files, such as `cp949`. Detected if absent."))
    decimal_mark = fields.Enum(
        DecimalMark,
        by_value=True,
        metadata=about("Settles numbers such as 1,200.") | {"type": "string"},
    )


class TablesFormSchema(SettingsSchema):
    files = fields.List(
        fields.Raw(metadata=_FILE),
        metadata=about("Workbooks or CSV files, told apart by their names and headers."),
    )
    stops = fields.Raw(metadata=_FILE)
    vehicles = fields.Raw(metadata=_FILE)
    commodities = fields.Raw(metadata=_FILE)
    distances = fields.Raw(metadata=_FILE)
    durations = fields.Raw(metadata=_FILE)


class ConversionSchema(Answer):
    problem = member(fields.Nested, "A valid request.", RequestSchema)
    warnings = list_of(WarningSchema, "What was guessed or left out.")
