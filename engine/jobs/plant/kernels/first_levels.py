"""What a policy does to one unit while all the others are new."""

from engine.jobs.plant.kernels.choice import ChoiceRoom, PolicyArrays, piece_call, piece_set
from engine.jobs.plant.kernels.lean import lean_kernel
from engine.jobs.plant.kernels.runs import Stream


@lean_kernel
def first_levels(
    policy: PolicyArrays, piece: int, unit: int, others: float, stream: Stream, room: ChoiceRoom
) -> tuple[int, int]:
    """The first level at which a visit replaces it, and the first at which it calls one, or -1.

    `others` is the call of the other pieces.
    """
    worn, replaced, calls = stream.worn, -1, -1
    for level in range(1, policy.last_level[unit] + 1):
        is_failed = level == policy.last_level[unit]
        worn[unit] = policy.span[unit] if is_failed else level * policy.spacing[unit]
        is_called = others + piece_call(policy, piece, worn, room) > policy.least_call
        if is_called or replaced < 0:
            saving = piece_set(policy, piece, worn, stream.replace, room)
            replaced = level if replaced < 0 and stream.replace[unit] else replaced
            if is_called and saving > policy.least_saving:
                calls = level
                break
    worn[unit] = 0.0
    return replaced, calls
