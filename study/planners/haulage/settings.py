"""The settings of the truck, its routes and their social impact. The defaults are the router's."""

from typing import Literal, get_args

from gis.options import ExposureWeights, Preference, RouteOptions, Truck
from gis.osm.hours import parse_hours
from study.core.errors import InputError
from study.core.schema import ASSUMED
from study.core.settings import Setting, Settings, Values, choice, flag, number, optional, text

_ROUTE, _TRUCK, _POINTS = RouteOptions(), Truck(), ExposureWeights()
_TRUCK_AND_ROUTES = "Truck and routes"


def _size(label: str, unit: str, meaning: str, default: float | None) -> Setting[float | None]:
    return optional(number(label, unit, meaning, default or 0.0, positive=True, formerly=None))


class TruckSettings(Settings, prefix="truck.", group=_TRUCK_AND_ROUTES):
    payload_t = number(
        "Payload",
        "t",
        "One full load. A cubic metre of sludge or waste is taken as a tonne.",
        20.0,
        "Palma-Heredia et al. 2021",
        positive=True,
    )
    cost_per_hour = number(
        "Truck and driver", "¤/h", "For every hour of a trip, with loading and unloading.", 65.0
    )
    cost_per_km = number("Fuel and wear", "¤/km", "For every kilometre, loaded or empty.", 0.75)
    loading_minutes = number("Loading", "min", "At each stop.", 20.0, maximum=1440)
    unloading_minutes = number("Unloading", "min", "At the end of a trip.", 20.0, maximum=1440)
    allowance_percent = number(
        "Allowance", "%", "Added to a plan's truck time for washing, waiting and driving between sites.", 10.0
    )
    speed_kmh = number("Speed on links", "km/h", "Where there is no road route.", 45.0, positive=True)
    weight_t = number(
        "Gross weight",
        "t",
        "Checked against weight limits. Rules for lorries bind above 3.5 t.",
        _TRUCK.weight_t,
        positive=True,
    )
    height_m = number(
        "Height", "m", "Checked against height limits.", _TRUCK.height_m, positive=True, maximum=2_000
    )
    width_m = number(
        "Width", "m", "Checked against width limits.", _TRUCK.width_m, positive=True, maximum=2_000
    )
    max_speed_kmh = number(
        "Top speed", "km/h", "Caps the speed of every road.", _TRUCK.max_speed_kmh, positive=True
    )
    axle_load_t = _size("Axle load", "t", "The heaviest axle's, checked against limits.", _TRUCK.axle_load_t)
    length_m = _size("Length", "m", "Checked against length limits.", _TRUCK.length_m)
    water_polluting = flag(
        "Load pollutes water",
        "Keeps off roads that ban such loads, as in water protection zones.",
        _TRUCK.water_polluting,
        formerly=False,
    )
    hours = optional(
        text(
            "Hours on the road",
            "A ban that covers most of them closes a road. With none, bans by time are ignored.",
            _TRUCK.hours or "",
            source=ASSUMED,
            formerly=None,
        )
    )


def _gap(label: str, then: str, default: float) -> Setting[float]:
    meaning = f"A site further than this from a usable road is {then}."
    return number(label, "m", meaning, default, positive=True, maximum=50_000)


class RoutingSettings(Settings, prefix="routing.", group=_TRUCK_AND_ROUTES):
    prefer: Setting[Preference] = choice(
        "Choose the route that is",
        "`quietest` trades time against exposure. With `fastest`, a plan may still take a quieter route "
        "where the price on exposure pays for it.",
        _ROUTE.prefer,
        get_args(Preference),
    )
    exposure_by: Setting[Literal["passed", "factor"]] = choice(
        "Measure exposure by",
        "`passed`: the kilometres past homes, out and back, with points for each school and the like. "
        "`factor`: loaded kilometres times the papers' social impact, with one route for each pair.",
        "passed",
        ("passed", "factor"),
        formerly="factor",
    )
    ferries = flag("Use ferries", "Let trucks cross on the extract's ferries.", _ROUTE.ferries)
    quiet_minutes_per_point = number(
        "Detour per point",
        "min",
        "The time that `quietest` gives to avoid a point.",
        _ROUTE.quiet_minutes_per_point,
    )
    snap_warn_m = _gap("Warn of gaps over", "warned of", _ROUTE.snap_warn_m)
    snap_max_m = _gap("Largest gap", "unreachable", _ROUTE.snap_max_m)


def _each(label: str, default: float, meaning: str = "For each one passed.") -> Setting[float]:
    return number(label, "points", meaning, default)


def _radius(
    label: str, default: float, meaning: str = "How near a route must come to pass one."
) -> Setting[float]:
    return number(label, "m", meaning, default, positive=True, maximum=2_000)


class ExposureSettings(Settings, prefix="exposure.", group="Social impact"):
    homes_per_km = number(
        "Past homes", "points/km", "Exposure of a kilometre lined with homes.", _POINTS.homes_per_km
    )
    homes_radius_m = _radius("Homes within", _POINTS.homes_radius_m, "How near a home must be to count.")
    unmapped_homes_share = number(
        "Unmapped homes",
        "×",
        "For a residential street with no homes mapped beside it.",
        _POINTS.unmapped_homes_share,
    )
    living_street_per_km = number(
        "Living street", "points/km", "Added on pedestrian and living streets.", _POINTS.living_street_per_km
    )
    school_each = _each("School", _POINTS.school_each)
    kindergarten_each = _each("Kindergarten", _POINTS.kindergarten_each)
    hospital_each = _each("Hospital", _POINTS.hospital_each)
    care_home_each = _each("Care home", _POINTS.care_home_each)
    playground_each = _each("Playground", _POINTS.playground_each)
    park_each = _each("Park", _POINTS.park_each)
    sensitive_each = _each(
        "Sensitive place", _POINTS.sensitive_each, "For each one passed, times its weight."
    )
    place_radius_m = _radius("Schools and such within", _POINTS.place_radius_m)
    park_radius_m = _radius("Parks within", _POINTS.park_radius_m)
    sensitive_radius_m = _radius("Sensitive places within", _POINTS.sensitive_radius_m)
    motorway_factor = number(
        "On motorways", "×", "One more truck is noticed less beside heavy traffic.", _POINTS.motorway_factor
    )
    main_road_factor = number("On main roads", "×", "As above.", _POINTS.main_road_factor)
    minor_road_factor = number("On minor roads", "×", "As above.", _POINTS.minor_road_factor)
    midpoint_points = number(
        "Exposure for impact 2",
        "points",
        "Fixes the scale from exposure to the factor of 1 to 3.",
        _POINTS.midpoint_points,
        positive=True,
    )


HAULAGE_SETTINGS = (*TruckSettings.fields(), *RoutingSettings.fields(), *ExposureSettings.fields())


def route_options(values: Values) -> RouteOptions:
    truck, routing = TruckSettings(values), RoutingSettings(values)
    if truck.hours and not parse_hours(truck.hours):
        raise InputError(
            f"truck.hours must be like 'Mo-Fr 06:00-18:00; Sa 07:00-12:00', not '{truck.hours}'."
        )
    return RouteOptions(
        truck=Truck(
            weight_t=truck.weight_t,
            height_m=truck.height_m,
            width_m=truck.width_m,
            max_speed_kmh=truck.max_speed_kmh,
            axle_load_t=truck.axle_load_t,
            length_m=truck.length_m,
            water_polluting=truck.water_polluting,
            hours=truck.hours,
        ),
        prefer=routing.prefer,
        ferries=routing.ferries,
        exposure=_exposure_weights(ExposureSettings(values)),
        quiet_minutes_per_point=routing.quiet_minutes_per_point,
        snap_warn_m=routing.snap_warn_m,
        snap_max_m=routing.snap_max_m,
    )


def _exposure_weights(settings: ExposureSettings) -> ExposureWeights:
    return ExposureWeights(
        homes_per_km=settings.homes_per_km,
        homes_radius_m=settings.homes_radius_m,
        unmapped_homes_share=settings.unmapped_homes_share,
        living_street_per_km=settings.living_street_per_km,
        school_each=settings.school_each,
        kindergarten_each=settings.kindergarten_each,
        hospital_each=settings.hospital_each,
        care_home_each=settings.care_home_each,
        playground_each=settings.playground_each,
        park_each=settings.park_each,
        sensitive_each=settings.sensitive_each,
        place_radius_m=settings.place_radius_m,
        park_radius_m=settings.park_radius_m,
        sensitive_radius_m=settings.sensitive_radius_m,
        motorway_factor=settings.motorway_factor,
        main_road_factor=settings.main_road_factor,
        minor_road_factor=settings.minor_road_factor,
        midpoint_points=settings.midpoint_points,
    )
