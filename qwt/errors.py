"""Errors whose message is written for the user, and shown without a traceback."""


class QwtError(Exception):
    """Something that the user can put right; the message says how."""


class DesignError(QwtError):
    """A design is invalid, or asks for a part that cannot exist."""


class SimulationError(QwtError):
    """A solver cannot give a result that deserves trust."""
