"""Files and data frames in; schedules out."""

from latejobs.io.checking import check
from latejobs.io.fields import NAME, Field
from latejobs.io.reading import read, read_all, read_fields, read_result
from latejobs.io.writing import atomic, write, write_table

__all__ = ["NAME", "Field", "atomic", "check", "read", "read_all", "read_fields", "read_result", "write", "write_table"]
