"""The errors that toro-sim raises on purpose. Each message is one line that names the cause."""


class ToroError(Exception):
    """Base of every error below."""


class InputError(ToroError, ValueError):
    """A file, scene or argument is wrong. Commands exit with status 2."""


class PictureError(InputError):
    """A picture cannot be had, or is not good enough to measure from. The message says what to do."""


class NoPlanError(ToroError):
    """No plan exists, or the planner found none; the message says which. Commands exit with status 1."""


class InvalidPlanError(ToroError):
    """A planner returned a plan that the checker rejects, or a plan for the arm fails validation."""


class ReachError(ToroError):
    """The arm cannot get to a point, or cannot handle an object."""


class NoDisplayError(ToroError, RuntimeError):
    """A window was asked for where none can be opened."""


class MissingPackageError(ToroError, ImportError):
    """A feature needs a package that is not installed; the message says how to get it."""


class LimitError(NoPlanError):
    """A method ran out of time before it had an answer, or refused a problem that would exhaust memory."""
