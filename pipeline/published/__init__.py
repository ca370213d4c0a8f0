"""Published specimens, with their sources and errata, and the tables that users import."""

from pipeline.exports import renamed
from pipeline.published.imports import imported_records
from pipeline.published.record import Measured, SpecimenRecord
from pipeline.published.shipped import published_records

__all__ = ["Measured", "SpecimenRecord", "imported_records", "published_records"]


__getattr__ = renamed(__name__, Record="SpecimenRecord")
