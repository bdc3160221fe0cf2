"""What the words of a heading say about its column."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

_WITH_UNIT = (
    re.compile(r"(.+?)\s*[\[(]\s*([^\[\]()]*?)\s*[\])]"),
    re.compile(r"(.+?)(?:_| in | ?/ ?| )(deg|degs|degrees|grad|°|rad|radians|mm|m|[mµun]?s|msec|sec|secs)", re.I),
)
_UNIT_SPELLINGS = {
    "deg": ("°", "º", "degs", "degree", "degrees", "grad", "grados", "gradi", "degres"),
    "rad": ("rads", "radian", "radians"),
    "m": ("meter", "meters", "metre", "metres"),
    "s": ("sec", "secs", "second", "seconds", "sek", "sekunden"),
    "ms": ("msec", "msecs", "millis", "millisec", "millisecond", "milliseconds"),
    "us": ("µs", "μs", "usec", "usecs", "micros", "microsec", "microsecond", "microseconds"),
    "ns": ("nsec", "nsecs", "nanos", "nanosec", "nanosecs", "nanosecond", "nanoseconds"),
}
_UNIT_OF_SPELLING = {spelling: unit for unit, spellings in _UNIT_SPELLINGS.items() for spelling in spellings}
_WORD = re.compile(r"\d+|[^\W\d_]+")
_LONGEST_HEADING = 300


def words_of(text: str) -> tuple[str, ...]:
    """Split a name into words and numbers, in lower case and without accents: 'AxisPos_Act1' has four."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    letters = [letter for letter in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(letter)]
    return tuple(_WORD.findall("".join(letters).casefold()))


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(words_of(text))


TIME_WORDS = _vocabulary(
    "time times timestamp timestamps stamp elapsed datetime simtime walltime systime clock epoch zeit zeitstempel "
    "uhrzeit temps heure horodatage tiempo hora tempo ora orario tijd tijdstip tid czas čas aika idő timp zaman "
    "время час 时间 时间戳 時間 時刻 시간"
)
STEP_WORDS = _vocabulary("dt delta step timestep interval duration period cycle dauer durée duración durata")
COUNTER_WORDS = _vocabulary("index idx seq row line sample step frame id no nr count counter point waypoint unnamed")

# The words that may stand beside a joint's name or number, above its position.
MEASURED_WORDS = _vocabulary("actual act measured meas msr feedback fb ist istposition")
COMMANDED_WORDS = _vocabulary(
    "target cmd command commanded desired des reference ref set setpoint soll sollposition ipo"
)
POSITION_WORDS = _vocabulary(
    "q j jt jnt joint joints axis ax achse axe eje asse gelenk pos position positions angle angles winkel theta "
    "state states field value robot"
)
EXTERNAL_AXIS_WORDS = _vocabulary("e ea eax ext external")

VELOCITY_WORDS = _vocabulary("v vel velocity velocities speed qd dq qdot geschwindigkeit")
OTHER_QUANTITY_WORDS = VELOCITY_WORDS | _vocabulary(
    "acc accel acceleration accelerations qdd ddq jerk eff effort torque tau moment force current temp temperature"
)


@dataclass(frozen=True)
class Heading:
    """A column's heading, taken apart.

    Attributes:
        column: The column's index.
        text: The heading as it was written.
        name: The heading without its unit.
        unit: The unit that it states, in the cell file's spelling where there is one. Else "".
        words: The words of `name`.
    """

    column: int
    text: str
    name: str
    unit: str
    words: tuple[str, ...]

    def is_called(self, names: Collection[str]) -> bool:
        """Tell whether the user means this column by one of `names`."""
        return self.text in names or self.name in names

    @property
    def is_other_quantity(self) -> bool:
        """Whether it says that the column holds velocities, efforts or the like."""
        return "/s" in self.unit or not OTHER_QUANTITY_WORDS.isdisjoint(self.words)


def unit_named(word: str) -> str:
    """Return the cell file's spelling of a unit. Any other word is returned in lower case."""
    return _UNIT_OF_SPELLING.get(word.lower(), word.lower())


def parse_heading(column: int, text: str, known_joints: Collection[str]) -> Heading:
    """Take a heading apart. The name of one of `known_joints` stays whole, even if it ends like a unit."""
    name = text[:_LONGEST_HEADING]
    unit = "ns" if text == "%time" else ""  # As `rostopic echo -p` writes it.
    if text not in known_joints:
        matches = [match for pattern in _WITH_UNIT if (match := pattern.fullmatch(name))]
        if matches and not matches[0][2].isdigit():  # position[0] has an index, and no unit.
            name = matches[0][1]
            unit = unit_named(matches[0][2])
    return Heading(column, text, name, unit, words_of(name))
