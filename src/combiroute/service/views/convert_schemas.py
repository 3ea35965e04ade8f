"""The form that `POST /v1/convert` takes, and its answer."""

from marshmallow import Schema, fields, validate

from combiroute.formats.tables.parsing.numbers import DecimalMark
from combiroute.formats.tables.settings import TRAVEL, PlainTimes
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
    plain_times = fields.Enum(
        PlainTimes,
        by_value=True,
        metadata=about("Settles times such as 800 or 0.5.") | {"type": "string"},
    )
    column = fields.List(
        fields.String(), metadata=about("What a column means: `[table:]HEADER=field`.")
    )
    depot = fields.String(metadata=about("The id of a row or `LAT,LON`: the default start."))
    speed = fields.Float(
        validate=validate.Range(0, min_inclusive=False),
        metadata=about("For vehicles that have no travel times."),
    )
    fleet = fields.List(
        fields.String(), metadata=about("`column=value`, in place of a table of vehicles.")
    )
    travel = fields.String(validate=validate.OneOf(TRAVEL))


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
    depots = fields.Raw(metadata=_FILE)
    shipments = fields.Raw(metadata=_FILE)
    breaks = fields.Raw(metadata=_FILE)
    layouts = fields.Raw(metadata=_FILE)
    compartments = fields.Raw(metadata=_FILE)


class ColumnPreviewSchema(Answer):
    header = member(fields.String)
    meaning = member(fields.String, "A `field` of the table's `meanings`.")
    commodity = member(fields.String, null=True)
    doubtful = member(fields.Boolean, "It was not read, though it looks like a constraint.")


class TablePreviewSchema(Answer):
    role = member(fields.String, "Such as `stops` or `vehicles`.")
    file = member(fields.String)
    sheet = member(fields.String, null=True)
    row_count = member(fields.Integer)
    columns = list_of(ColumnPreviewSchema)
    rows = member(fields.List, "The first rows, as text.", fields.List(fields.String()))


class MeaningSchema(Answer):
    field = member(fields.String, "As the form field `column` takes it.")
    label = member(fields.String)
    amount = member(fields.Boolean, "A commodity may follow, as in `delivery_kg`.")


class ConversionSchema(Answer):
    problem = member(fields.Nested, "A valid request.", RequestSchema)
    warnings = list_of(WarningSchema, "What was guessed or left out.")
    tables = list_of(TablePreviewSchema, "What each column was taken for.")
    meanings = member(
        fields.Dict, "What a column can mean, by role.", values=list_of(MeaningSchema)
    )
