"""Arrays as the kernel reads them; see interface.h."""

from typing import NamedTuple

from numpy.typing import ArrayLike


class Packed(NamedTuple):
    """What one kind's prediction, or one noise model, is given."""

    function: str
    """The folder of a prediction.h, or a name in noise/noise.h."""
    integers: ArrayLike
    numbers: ArrayLike
    n_scratch: int = 0
    """How many rows of lanes it needs to work in."""
