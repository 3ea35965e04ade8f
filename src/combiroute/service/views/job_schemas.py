"""The job calls' parameters and answers."""

from marshmallow import Schema, fields, validate

from combiroute.jobs.job import JobStatus
from combiroute.schemas.answers import Answer, list_of, member, one_of
from combiroute.schemas.fields.values import about

LONGEST_WAIT_SECONDS = 25


class WaitSchema(Schema):
    wait = fields.Float(
        load_default=0.0,
        validate=validate.Range(min=0),
        metadata=about(
            f"Seconds to hold the answer back for the job to end. Cut to {LONGEST_WAIT_SECONDS}."
        ),
    )


class JobFilterSchema(Schema):
    status = fields.Enum(JobStatus, by_value=True, metadata={"type": "string"})
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1000))
    cursor = fields.String(metadata=about("The `next_cursor` of the page before."))


class ProgressSchema(Answer):
    value = member(fields.Float, "Of the best complete plan so far.", null=True)
    lower_bound = member(fields.Float, null=True)
    gap = member(fields.Float, null=True)
    seconds = member(fields.Float, "Solving time used when this was recorded.")


class FailureSchema(Answer):
    code = member(fields.String)
    detail = member(fields.String)


class JobSchema(Answer):
    id = member(fields.String)
    name = member(fields.String, null=True)
    status = one_of(JobStatus, "The job's fate. A proof of infeasibility has `succeeded`.")
    stage = member(fields.String, "`fetching_roads` while the worker gets the matrix.", null=True)
    created_at = member(fields.DateTime)
    started_at = member(fields.DateTime, null=True)
    finished_at = member(fields.DateTime, null=True)
    attempts = member(fields.Integer, "How often a worker has begun it.")
    progress = member(fields.Nested, "", ProgressSchema, null=True)
    error = member(fields.Nested, "Why it `failed`.", FailureSchema, null=True)
    notice = member(fields.String, "Set while it waits because no worker is alive.", null=True)


class JobListSchema(Answer):
    jobs = list_of(JobSchema, "Newest first.")
    next_cursor = member(fields.String, "`null` on the last page.", null=True)
