"""How each row says where its values came from."""

from study.core.schema import Row


def basis(*, mapped: str = "", listed: str = "", estimated: str = "", assumed: str = "") -> Row:
    """The `basis` cell. It is no declared column, so changing it puts no plan out of date.

    A value is mapped if the extract states it, listed if the table of plants does, estimated if it is worked
    out from the extract, and assumed if it is a typical figure.
    """
    marks = {"mapped": mapped, "listed": listed, "estimated": estimated, "assumed": assumed}
    return {"basis": "; ".join(f"{mark}: {values}" for mark, values in marks.items() if values)}


def position(lon: float, lat: float) -> Row:
    return {"lon": round(lon, 6), "lat": round(lat, 6)}
