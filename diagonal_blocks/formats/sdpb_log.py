"""What SDPB and pmp2sdp print while they run: iterations, and the message of an error."""

import re
from dataclasses import dataclass, field

_NUMBER = r"[-+]?(?:\d[\d.]*(?:e[-+]?\d+)?|inf)"
# After the count and the time: mu, both objectives, the gap, two or three errors, both steps, beta.
_ITERATION = re.compile(rf"(\d+) +[\d:]+((?: +{_NUMBER}){{9,10}})(?: +\d+/\d+)?")
_ERROR = re.compile(r"Process \d+ caught error message:|Error:|ERROR:|what\(\):")
_SOURCE_LINE = re.compile(r"in .*\(\) at \S+:\d+:|Assertion '.*' failed:")
_FRAME = re.compile(r"\d+# |Stacktrace:")
_MESSAGE_LINES = 6
_MESSAGE_LENGTH = 400


@dataclass
class Transcript:
    """What is known of a run from the lines that it has printed."""

    iteration: int = 0
    gap: str = ""
    full_primal_step: bool = False
    loaded_checkpoint: bool = False
    _error: list[str] = field(default_factory=list)
    _in_error: bool = False
    _last: str = ""

    def read(self, printed: bytes) -> None:
        line = printed.decode(errors="replace").strip().strip("-")
        if found := _ITERATION.fullmatch(line):
            columns = found[2].split()
            self.iteration, self.gap = int(found[1]), columns[3]
            self.full_primal_step |= re.fullmatch(r"1\.?0*", columns[-3]) is not None
            return
        self.loaded_checkpoint |= re.match(r"Loading (\w+ )?checkpoint", line) is not None
        if line and not _FRAME.match(line):
            self._last = line
        self._follow_error(line)

    def _follow_error(self, line: str) -> None:
        # Every rank of an MPI job may report the error, so only the first report is kept.
        if (start := _ERROR.match(line)) and not self._error:
            self._in_error, line = True, line[start.end() :].strip()
        elif start or not line or _FRAME.match(line) or len(self._error) >= _MESSAGE_LINES:
            self._in_error = False
        if self._in_error and line and not _SOURCE_LINE.fullmatch(line):
            self._error.append(line)

    @property
    def message(self) -> str:
        """The first error without its stack trace, or else the last line."""
        return (" ".join(self._error) or self._last)[:_MESSAGE_LENGTH]

    def failure(self, program: str, status: int) -> str:
        ending = f"signal {-status}" if status < 0 else f"status {status}"
        return f"{program} ended with {ending}: {self.message}".removesuffix(": ")
