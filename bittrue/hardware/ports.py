"""A block's ports, and how named fields are packed into their words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as defaulted

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.fixed.format import Format

#: Integer codes by field name. The arrays broadcast together and are read in C order. On a stream,
#: tlast ends each run of the last axis, unless a column named "last" places it.
Columns = Mapping[str, ArrayLike]

SATURATION_COUNT = Format(32, 0, signed=False)
MOST_LANE_BITS = 1024  #: the widest tdata that AXI-Stream cores offer

#: Direction, seen from the block, and width of each AXI4-Lite port.
_AXI_LITE = {
    **dict.fromkeys(("awaddr", "araddr"), ("in", 12)),
    **dict.fromkeys(("awvalid", "wvalid", "bready", "arvalid", "rready"), ("in", 1)),
    **dict.fromkeys(("awready", "wready", "bvalid", "arready", "rvalid"), ("out", 1)),
    **{"wdata": ("in", 32), "wstrb": ("in", 4), "rdata": ("out", 32)},
    **dict.fromkeys(("bresp", "rresp"), ("out", 2)),
}


@dataclass(frozen=True)
class Field:
    """A run of bits in a word, or a whole setting port."""

    name: str
    format: Format
    meaning: str = ""


def _iq_names(name: str) -> tuple[str, str]:
    return (f"{name}_i", f"{name}_q") if name else ("i", "q")


def iq_fields(fmt: Format, name: str = "", meaning: str = "") -> tuple[Field, ...]:
    """The fields of a complex value: `i` and `q`, or `<name>_i` and `<name>_q`."""
    return tuple(Field(part, fmt, meaning) for part in _iq_names(name))


def iq(codes: NDArray[np.generic], name: str = "") -> dict[str, ArrayLike]:
    """The columns of `iq_fields`, from codes whose last axis is I and Q."""
    return {part: codes[..., n] for n, part in enumerate(_iq_names(name))}


def width_of(fields: Sequence[Field]) -> int:
    return sum(field.format.width for field in fields)


def layout(fields: Sequence[Field]) -> Iterator[tuple[Field, int]]:
    """Each field with the position of its least significant bit. The first is at bit 0."""
    position = 0
    for field in fields:
        yield field, position
        position += field.format.width


def lane_width(width: int, lane_bits: int | None) -> int:
    """The bits that a field takes: as many whole lanes as hold it. None means no lanes."""
    return width if lane_bits is None else -(-width // lane_bits) * lane_bits


def in_lanes(fields: Sequence[Field], lane_bits: int | None) -> tuple[Field, ...]:
    """The fields widened to whole lanes, as vendors' cores have them.

    Codes keep their values, so `pack` extends a signed field by its sign and an unsigned one by
    zeros. Wrong padding unpacks as a code that the narrow field cannot hold.
    """
    return tuple(
        replace(f, format=replace(f.format, width=lane_width(f.format.width, lane_bits)))
        for f in fields
    )


def pack(fields: Sequence[Field], columns: Columns) -> NDArray[np.uint8]:
    """[word, byte], least significant byte first. A code outside its format is an error."""
    if set(columns) != {field.name for field in fields}:
        raise ValueError(f"got columns {list(columns)} for {[field.name for field in fields]}")
    arrays = np.broadcast_arrays(*(np.asarray(columns[field.name]) for field in fields))
    width = width_of(fields)
    limbs = np.zeros((arrays[0].size, width // 64 + 2), "<u8")
    for (field, position), array in zip(layout(fields), arrays, strict=True):
        fmt, codes = field.format, array.ravel()
        if not codes.size:
            continue
        if codes.dtype.kind not in "iubO":
            raise TypeError(f"{field.name}: codes must be integers, not {codes.dtype}")
        if int(codes.min()) < fmt.min_code or int(codes.max()) > fmt.max_code:
            raise ValueError(f"{field.name}: {codes.min()} to {codes.max()} does not fit {fmt}")
        if fmt.width > 64:
            codes = codes.astype(object)
        for low in range(0, fmt.width, 64):
            mask = (1 << min(fmt.width - low, 64)) - 1
            piece = (codes >> low) & mask if codes.dtype == object else codes
            bits = piece.astype(np.uint64) & np.uint64(mask)
            limb, shift = divmod(position + low, 64)
            limbs[:, limb] |= bits << np.uint64(shift)
            if shift:
                limbs[:, limb + 1] |= bits >> np.uint64(64 - shift)
    return limbs.view(np.uint8)[:, : (width + 7) // 8]


def to_integers(packed: NDArray[np.uint8]) -> list[int]:
    """The words of `pack`, as Python integers."""
    data, size = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[n : n + size], "little") for n in range(0, len(data), size)]


def unpack(fields: Sequence[Field], word: int) -> dict[str, int]:
    """The code of each field in one word."""
    codes = {}
    for field, position in layout(fields):
        fmt = field.format
        codes[field.name] = ((word >> position) - fmt.min_code) % (1 << fmt.width) + fmt.min_code
    return codes


@dataclass(frozen=True)
class Stream:
    """An AXI-Stream port: `<name>_tdata`, `_tvalid`, `_tready` and `_tlast`."""

    name: str  #: `s_axis`, `s_axis_<what>`, `m_axis` or `m_axis_<what>`
    fields: tuple[Field, ...]
    framing: str = ""  #: for people: what lies between one tlast and the next
    block: str = ""  #: on a probe, whose name may be a dotted path: the block that drives it
    clock: str = ""  #: its own, if it is not on the block's

    @property
    def width(self) -> int:
        return width_of(self.fields)

    def pack(self, columns: Columns) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
        """tdata as `pack` gives it, and tlast."""
        shape = np.broadcast_shapes((1,), *(np.shape(array) for array in columns.values()))
        last = np.asarray(columns.get("last", np.arange(shape[-1]) == shape[-1] - 1), bool)
        data = {
            name: np.broadcast_to(array, shape) for name, array in columns.items() if name != "last"
        }
        return pack(self.fields, data), np.broadcast_to(last, shape).ravel()


@dataclass(frozen=True)
class Table:
    """An uploadable table, written through `table_write`, `table_address` and `table_data`."""

    name: str
    depth: int
    fields: tuple[Field, ...]
    meaning: str = ""


@dataclass(frozen=True)
class Ports:
    """Everything on a block's boundary besides its clock and reset, and their names."""

    inputs: tuple[Stream, ...]
    outputs: tuple[Stream, ...]
    #: The most clocks that the block can work without moving a beat. After that, a testbench
    #: takes it to be finished, or stuck.
    quiet_clocks: int
    settings: tuple[Field, ...] = ()  #: inputs that change only while the block is quiet
    tables: tuple[Table, ...] = ()
    #: True for an AXI4-Lite port, `s_axil_*`, in place of the table port and `saturation_count`.
    registers: bool = False
    #: Streams inside the top unit, watched so that a failure names the first to diverge.
    probes: tuple[Stream, ...] = ()
    clock: str = "clk"
    reset: str = "rst"
    #: The direction and width of any further port. A testbench holds such an input at its `rest`.
    others: Mapping[str, tuple[str, int]] = defaulted(default_factory=dict)

    @property
    def other_clocks(self) -> list[str]:
        return [stream.clock for stream in self.inputs if stream.clock]

    @staticmethod
    def rest(name: str) -> int:
        """The level at which an input does nothing."""
        return int(name.endswith("resetn"))

    @property
    def streams(self) -> tuple[Stream, ...]:
        return self.inputs + self.outputs + self.probes

    @property
    def table_offset_bits(self) -> int:
        """`table_address` is the table's number above this many bits of offset."""
        return max((max(table.depth for table in self.tables) - 1).bit_length(), 1)

    def in_lanes(self, lane_bits: int | None) -> "Ports":
        """With the tdata of every input and output in lanes. Other ports keep their widths."""
        inputs, outputs = (
            tuple(replace(stream, fields=in_lanes(stream.fields, lane_bits)) for stream in streams)
            for streams in (self.inputs, self.outputs)
        )
        return replace(self, inputs=inputs, outputs=outputs)

    def signals(self) -> dict[str, tuple[str, int]]:
        """The direction and width of each port, AXI4-Lite apart."""
        signals = dict.fromkeys((self.clock, self.reset, *self.other_clocks), ("in", 1))
        for streams, forward, back in (self.inputs, "in", "out"), (self.outputs, "out", "in"):
            for stream in streams:
                signals[f"{stream.name}_tdata"] = forward, stream.width
                signals[f"{stream.name}_tvalid"] = forward, 1
                signals[f"{stream.name}_tready"] = back, 1
                signals[f"{stream.name}_tlast"] = forward, 1
        signals |= {field.name: ("in", field.format.width) for field in self.settings}
        if self.tables:
            number_bits = (len(self.tables) - 1).bit_length()
            signals["table_write"] = "in", 1
            signals["table_address"] = "in", number_bits + self.table_offset_bits
            signals["table_data"] = "in", max(width_of(table.fields) for table in self.tables)
        if not self.registers:
            signals["saturation_count"] = "out", SATURATION_COUNT.width
        return signals | dict(self.others)

    def all_signals(self) -> dict[str, tuple[str, int]]:
        """The same with AXI4-Lite."""
        lite = _AXI_LITE if self.registers else {}
        return self.signals() | {f"s_axil_{name}": port for name, port in lite.items()}

    def table_writes(self, contents: Mapping[str, Columns]) -> list[tuple[int, int]]:
        """The (address, word) pairs that upload whole tables."""
        numbers = {table.name: number for number, table in enumerate(self.tables)}
        writes: list[tuple[int, int]] = []
        for name, columns in contents.items():
            table = self.tables[numbers[name]]
            words = to_integers(pack(table.fields, columns))
            if len(words) != table.depth:
                raise ValueError(f"table {name}: got {len(words)} words, not {table.depth}")
            writes.extend(enumerate(words, numbers[name] << self.table_offset_bits))
        return writes
