"""Everyday names for the columns, from routing products' templates and people's own files."""

from collections.abc import Iterable, Mapping

from combiroute.formats.tables.parsing.columns import Role

_NUMBER = "(id|no|nr|num|number|ref|reference|code)"
_ORDER = "(stop|order|delivery|job|task|visit|shipment|parcel|package|tracking|consignment)"
_PLACE = "(customer|cust|client|store|shop|outlet|site|location|node|point|account|external)"
_WHERE = f"({_ORDER}|{_PLACE}|pickup|dropoff|dest|destination|address|gps|geo)?"
_WHEN = "(delivery|pickup|service|visit|customer)?"
_BEGIN = "(from|start|starts|begin|begins|open|opens|opening|earliest|early|after)"
_END = "(to|end|ends|until|till|finish|close|closes|closing|latest|late|before)"
_WINDOW = "(timewindows?|windows?|tw|timeslot|slot)"
_DEPOT = "(depot|warehouse|hub|base|home|garage)"
_MOST = "(max|maximum)"
_SKILLS = "(required|vehicle|driver)?skills?(required|needed)?|(required|vehicle)features"


def _position(field: str, where: str) -> dict[str, str]:
    lat, lon = "lat(itude)?", "(lon|lng|long|longitude)"
    return {
        f"{field}lat": f"{where}{lat}(deg|dd)?|lat{where}",
        f"{field}lon": f"{where}{lon}(deg|dd)?|(lon|lng){where}",
        f"{field}coordinates": (
            f"{where}(coord(inate)?s?|{lat}{lon}|gps|position|geo|(geo)?location|geometry|wkt)"
        ),
        f"{field}lon_lat": f"{where}{lon}{lat}",
        **{
            field + axis: f"{where}({axis}(coord|coordinate|pos)?|(coord|coordinate|pos){axis})"
            for axis in "xy"
        },
    }


def _window(field: str, when: str) -> dict[str, str]:
    return {
        f"{field}window_from": (
            f"{when}({_WINDOW}?1?(time)?{_BEGIN}(time|hour|at|arrival|delivery)?1?"
            "|ready(time|at)?|notbefore)"
        ),
        f"{field}window_to": (
            f"{when}({_WINDOW}?1?(time)?{_END}(time|hour|at|arrival|delivery)?1?"
            "|due(time|date|by|at)?|deadline|notafter)"
        ),
        f"{field}window": f"{when}({_WINDOW}|(opening|business)?hours)",
    }


def _visit(field: str, when: str) -> dict[str, str]:
    stay = "(service|stop|visit|dwell|unload|unloading)"
    names = f"{when}({stay}(time|duration)|service|duration|timeat(stop|site)|timeonsite)"
    return {**_window(field, when), f"{field}service_time": names}


_FROM, _TO = "(from|pickup|origin|source|collection)", "(to|delivery|dropoff|drop|dest|destination)"
_OF_VEHICLES = {"vehicle": f"(vehicles?|truck|van){_NUMBER}?"}
# Patterns for a header's letters and digits. Among several columns, an earlier pattern wins.
EVERYDAY: Mapping[Role, Iterable[tuple[str, str]]] = {
    Role.STOPS: [
        ("id", _ORDER + _NUMBER),
        ("id", f"{_PLACE}?{_NUMBER}"),
        ("id", f"({_ORDER}|{_PLACE})name|customer|client|store|shop|site|order|node|title|alias"),
        *_position("", _WHERE).items(),
        *_visit("", _WHEN).items(),
        ("window_from", "(deliver|complete)(after|from)"),
        ("window_to", "(deliver|complete)(before|by|until)"),
        ("window_from_2", f"{_WINDOW}?(2{_BEGIN}|{_BEGIN}2)"),
        ("window_to_2", f"{_WINDOW}?(2{_END}|{_END}2)"),
        ("setup_time", "(setup|parking)(time|duration)?"),
        ("release_time", "released?(time|at|date)?"),
        ("kind", f"({_ORDER}|{_PLACE})?(type|kind|role|category)"),
        ("is_depot", "(is)?depot"),
        ("skills", _SKILLS),
    ],
    Role.VEHICLES: [
        ("id", f"(vehicle|truck|van|fleet){_NUMBER}|code|ref"),
        ("id", "(vehicle|truck|van|driver)(name)?|(licen[cs]e|number)?plate|registration|driverid"),
        ("id", "(vehicle|truck)?type"),
        ("count", "(number|num|no|n)(of)?(vehicles|trucks|vans)|vehicles|vehiclecount|fleetsize"),
        ("count", "(quantity|qty)(available)?"),
        *_position("start_", f"(start|origin|vehicle|current|{_DEPOT})?").items(),
        *_position("end_", "(end|finish|destination)").items(),
        ("start", f"(start|home)?{_DEPOT}(id|name|code)?|start(location|place)(id|name)?"),
        ("end", f"end({_DEPOT}|location|place)(id|name)?"),
        ("open", "open(route|end|ended)?"),
        ("speed", "(avg|average|mean|vehicle)?speed"),
        ("shift_from", f"(shift|work|working|available|{_WINDOW})?(time)?{_BEGIN}(time|start)?"),
        ("shift_to", f"(shift|work|working|available|{_WINDOW})?(time)?{_END}(time|end|return)?"),
        ("shift_from", "earliest(start|departure)(time)?"),
        ("shift_to", "latest(end|return|finish)(time)?"),
        ("shift", f"shift|(shift|work|working)?hours|{_WINDOW}"),
        ("break_duration", "(break|lunch)(duration|length|time)?"),
        ("break_from", f"(break|lunch){_WINDOW}?{_BEGIN}"),
        # "Break end" is when it is over, and so is no bound on its beginning.
        ("break_to", f"(break|lunch)(to|latest|{_WINDOW}{_END})"),
        ("cost_fixed", "(fixed|startup|daily)costs?|costper(day|route|use)"),
        ("cost_per_distance", "costper(unit)?distance|distancecost"),
        ("cost_per_time", "costper(unit)?time|timecost"),
        ("max_trip_distance", f"{_MOST}?(trip(range|distance)|(range|distance)pertrip)"),
        ("max_distance", f"{_MOST}?(vehicle|battery)?range|{_MOST}(route|total)?distance"),
        ("max_travel_time", f"{_MOST}(total)?(travel|driving|drive)(time|duration)?"),
        ("max_duration", f"{_MOST}(route|total|work|working|shift)?(duration|time)"),
        ("max_duration", f"{_MOST}(shift|work|working)|shift(length|duration)"),
        ("max_stops", f"{_MOST}(stops|orders|ordercount|deliveries|tasks|visits|jobs)"),
        ("reload", "(may|can)?reloads?|multitrip"),
        ("reload_locations", "reload(at|locations?|depots?)"),
        ("reload_max", f"{_MOST}reloads"),
        ("skills", _SKILLS),
    ],
    Role.DEPOTS: [
        ("id", f"({_DEPOT}|location|site)?{_NUMBER}"),
        ("id", f"{_DEPOT}(name)?|name|location"),
        *_position("", f"{_DEPOT}?").items(),
        *_window("", "").items(),
    ],
    Role.SHIPMENTS: [
        ("id", f"({_ORDER}|request)?{_NUMBER}|shipment|order|name"),
        ("from", f"{_FROM}(stop)?(id)?"),
        ("to", f"{_TO}(stop)?(id)?"),
        *(_position("from_", _FROM) | _visit("from_", _FROM)).items(),
        *(_position("to_", _TO) | _visit("to_", _TO)).items(),
    ],
    Role.BREAKS: [
        *_OF_VEHICLES.items(),
        ("id", "break(id)?|name"),
        ("duration", "(break)?(duration|length)"),
        *_window("", "(break)?").items(),
    ],
    Role.LAYOUTS: [*_OF_VEHICLES.items(), ("id", "layout(id)?|name")],
    Role.COMPARTMENTS: [
        *_OF_VEHICLES.items(),
        ("id", "(compartment|tank|bay)(id)?|name"),
        ("capacity", "size|volume"),
        ("commodities", "commodity|products?"),
    ],
}
# Names that are whole only with their unit, by the unit's dimension.
WITH_UNIT = {
    "time": {"costper": "cost_per_time", "rateper": "cost_per_time", "max": "max_duration"},
    "distance": {"costper": "cost_per_distance", "rateper": "cost_per_distance"}
    | {"max": "max_distance"},
}
REWORDED = {"hourlycost": "cost per hour", "hourlyrate": "cost per hour"}
