"""How violations name a route's vehicle and places."""

from combiroute.routing.evaluation.route_report import Trip
from combiroute.routing.model.problem import Problem


def vehicle_name(problem: Problem, trip: Trip) -> str:
    return f"Vehicle {problem.vehicles[trip.report.vehicle].id}"


def place_name(problem: Problem, trip: Trip, place: int) -> str:
    stops = trip.itinerary.stops
    if (stop := stops[place]) is not None:
        return f"stop {problem.stops[stop].id}"
    return f"its reload after {place_name(problem, trip, place - 1)}" if place else "its start"
