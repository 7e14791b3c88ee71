"""Which faults of earlier releases a site's own files would have met."""

from collections.abc import Iterator
from contextlib import suppress

from ..errors import InputError
from ..mended import Fault
from ..site import Site, TimeSeries
from ..site.events import OutageFile, SessionFile
from ..site.parameters import Parameters
from .readers.notes import Notes


def faults_met(site: Site) -> set[Fault]:
    return {fault for notes in _readings(site, str(site.timezone)) for fault in notes.mended}


def _readings(section: object, zone: str) -> Iterator[Notes]:
    from .readers.outages import read_outages  # the named tasks need not import the readers
    from .readers.reading import read_series
    from .readers.sessions import read_sessions

    with suppress(InputError):
        if isinstance(section, TimeSeries):
            yield read_series(section).notes
        elif isinstance(section, SessionFile):
            yield read_sessions(section, zone).notes
        elif isinstance(section, OutageFile):
            yield read_outages(section, zone)[2].notes
        elif isinstance(section, Parameters | tuple):
            for inner in dict(section).values() if isinstance(section, Parameters) else section:
                yield from _readings(inner, zone)
