"""What to tell the user about the rivers that were traced: what was mended, and what could not be."""

from collections.abc import Iterator, Mapping, Sequence

from gis.terrain.gaps import End
from gis.terrain.streams import Stream, Stretch
from study.core.schema import join_words

_WORTH_TELLING_KM = 0.1


def describe_mending(streams: Mapping[str, Stream]) -> Iterator[str]:
    """Yield a sentence for each kind of fault in these streams, which are given by their ids."""
    if turned := _listed({key: stream.turned for key, stream in streams.items()}):
        yield f"These stretches are drawn against the flow, and were turned: {turned}."
    if bridged := _listed({key: stream.bridged for key, stream in streams.items()}):
        yield (
            "These stretches have no line of their own, and were carried through a lake, a canal or a gap, "
            f"or along the ground's fall: {bridged}. Check their course."
        )
    for key, stream in streams.items():
        if stream.end is End.HOLLOW:
            lon, lat = stream.course.lonlat[-1]
            yield (
                f"{key} ends in a hollow, at longitude {lon:.4f}, latitude {lat:.4f}. It joins no "
                "other stream, and neither reaches the sea nor leaves the region. "
                "If it goes on, draw its course."
            )


def _listed(stretches: Mapping[str, Sequence[Stretch]]) -> str:
    """Name the stretches, the longest first."""
    found = sorted(
        (
            (stop - start, f"{key} km {start:.1f} to {stop:.1f}")
            for key, own in stretches.items()
            for start, stop in own
        ),
        reverse=True,
    )
    names = [name for km, name in found if km >= _WORTH_TELLING_KM]
    return join_words(names, most=6) if names else ""
