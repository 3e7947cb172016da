from engine.core.errors import MaintoptError


class CannotStart(MaintoptError):
    """Something on this machine stands in the service's way. The message names a remedy."""
