"""What can be said of a problem without solving it: proofs that it cannot be met, and warnings.

Every proof rests on a relaxation, so finding none says nothing about feasibility.
"""

from combiroute.routing.diagnosis.findings import Diagnosis, diagnose, unassigned
from combiroute.routing.diagnosis.mistakes import input_warnings

__all__ = ["Diagnosis", "diagnose", "input_warnings", "unassigned"]
