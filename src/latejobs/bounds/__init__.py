"""The lower bounds of the source texts, in the caller's units."""

from latejobs.bounds._deadlines import *  # noqa: F403
from latejobs.bounds._due_dates import *  # noqa: F403
from latejobs.bounds._release_dates import *  # noqa: F403
from latejobs.bounds._tardiness import *  # noqa: F403
