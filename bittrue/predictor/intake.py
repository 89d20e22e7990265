"""An input stream's beats, cut into frames and kept until a whole step is in."""

import numpy as np

from bittrue.errors import InputError
from bittrue.fixed.codes import Codes

#: [beat, field]: the beats up to a tlast.
Frame = Codes


class Intake:
    """A step takes `count` frames, each of `most` beats or, if `multiple` is given, fewer.

    With `cuts`, a frame ends at `most` beats whatever tlast says.
    """

    def __init__(self, count: int, most: int, multiple: int = 0, cuts: bool = False) -> None:
        self.count, self._most, self._multiple, self._cuts = count, most, multiple or most, cuts
        self.frames: list[Frame] = []
        self._pieces: list[Codes] = []  # of the frame that is open
        self._open = 0

    @property
    def waiting(self) -> int:
        """Beats that no step has taken yet."""
        return self._open + sum(map(len, self.frames))

    def ends(self, port: str, tlast: Codes) -> list[int]:
        """Where frames end in the next beats. Wrong framing raises, and changes nothing."""
        most, start, ends = self._most, -self._open, []
        wanted = f"{most} beats"
        if self._multiple != most:
            wanted = f"a multiple of {self._multiple} beats, up to {most}"
        for end in [*(np.flatnonzero(tlast) + 1).tolist(), len(tlast) + 1]:
            while end - start > most:
                if not self._cuts:
                    cause = f"beat {start + most - 1} has no tlast"
                    raise InputError(f"{port}: {cause}, but a frame is {wanted}")
                start += most
                ends.append(start)
            if end > len(tlast):
                break
            if (end - start) % self._multiple:
                cause = f"tlast on beat {end - 1} ends a frame of {end - start} beats"
                raise InputError(f"{port}: {cause}, but a frame is {wanted}")
            start = end
            ends.append(end)
        return ends

    def add(self, codes: Codes, ends: list[int]) -> None:
        *closed, rest = np.split(codes, ends)
        for piece in closed:
            self.frames.append(np.concatenate([*self._pieces, piece]))
            self._pieces, self._open = [], 0
        self._pieces.append(rest)
        self._open += len(rest)

    def take(self, steps: int) -> list[Frame]:
        taken, self.frames = self.frames[: steps * self.count], self.frames[steps * self.count :]
        return taken
