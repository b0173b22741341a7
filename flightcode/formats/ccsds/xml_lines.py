"""An XML message as the lines of the same message in KVN, so that both meet the same checks."""

from xml.parsers import expat

from flightcode._support.errors import InputError

from .kvn_lines import COVARIANCE_KEYS, MAX_LINE_CHARACTERS, STATE_KEYS, Line, quantity

MAX_DEPTH = 32
MAX_TAGS = 6_000_000

_GROUPS = {
    *("NDM", "OPM", "OEM", "HEADER", "BODY", "SEGMENT", "METADATA", "DATA", "STATEVECTOR"),
    *("KEPLERIANELEMENTS", "SPACECRAFTPARAMETERS", "COVARIANCEMATRIX", "MANEUVERPARAMETERS"),
    "USERDEFINEDPARAMETERS",
}


def xml_lines(text: str) -> list[Line]:
    """Raises InputError for a document type declaration, so no entity is ever expanded."""
    if text.count("<") > MAX_TAGS:
        raise InputError(f"has more XML tags than the limit of {MAX_TAGS:,}")
    flattener = _Flattener()
    try:
        flattener.parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"is not well-formed XML: {error}") from None
    except InputError as error:
        raise InputError(f"line {flattener.parser.CurrentLineNumber}: {error}") from None
    return flattener.lines


class _Flattener:
    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.parser = expat.ParserCreate("utf-8")  # the text is decoded, whatever it declares
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self._open: list[str] = []
        self._kind = self._text = self._unit = ""
        self._record: dict[str, str] | None = None  # an OEM's state or covariance, being read

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError("a DOCTYPE is not read, since its entities are not expanded: remove it")

    def _emit(self, *lines: str) -> None:
        self.lines += [(self.parser.CurrentLineNumber, line) for line in lines]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        if len(self._open) == MAX_DEPTH:
            raise InputError(f"elements are nested deeper than the limit of {MAX_DEPTH}")
        if self._open in ([], ["NDM"]) and name not in ("NDM", "COMMENT", "MESSAGE_ID"):
            self._start_message(name, attributes.get("version", "2.0"))
        self._open.append(name)
        self._text, self._unit = "", attributes.get("units", "")
        if self._kind == "OEM" and name == "METADATA":
            self._emit("META_START")
        elif self._kind == "OEM" and name in ("STATEVECTOR", "COVARIANCEMATRIX"):
            self._record = {}

    def _start_message(self, kind: str, version: str) -> None:
        if kind not in ("OPM", "OEM"):
            raise InputError(f"<{kind.lower()[:40]}> is not a CCSDS <opm> or <oem>")
        if self._kind:
            raise InputError("a second message starts here; give a file that holds one")
        self._kind = kind
        self._emit(f"CCSDS_{kind}_VERS = {version}")

    def _characters(self, text: str) -> None:
        if len(self._text) <= MAX_LINE_CHARACTERS:
            self._text += text if self._text else text.lstrip()

    def _end(self, _: str) -> None:
        name = self._open.pop()
        if name not in _GROUPS:
            self._end_value(name)
        elif self._kind == "OEM" and name == "METADATA":
            self._emit("META_STOP")
        elif self._record is not None:
            self._end_record(name, self._record)
            self._record = None

    def _end_value(self, name: str) -> None:
        if name == "COMMENT":
            return
        value = " ".join(self._text.split())
        value += f" [{self._unit}]" if value and self._unit else ""
        if self._record is None:
            self._emit(f"{name} = {value}")
        elif name in self._record:
            raise InputError(f"{name} is given twice")
        else:
            self._record[name] = value

    def _end_record(self, name: str, record: dict[str, str]) -> None:
        keys = STATE_KEYS if name == "STATEVECTOR" else COVARIANCE_KEYS
        for key in ("EPOCH", *keys):
            if not record.get(key):
                raise InputError(f"the element that ends here has no {key}")
        numbers = [repr(quantity(key, record[key])) for key in keys]
        if name == "STATEVECTOR":
            self._emit(" ".join([record["EPOCH"], *numbers]))
            return
        if self.lines[-1][1] == "COVARIANCE_STOP":
            self.lines.pop()  # KVN keeps a segment's matrices in one block
        else:
            self._emit("COVARIANCE_START")
        self._emit(
            *(f"{key} = {record[key]}" for key in ("EPOCH", "COV_REF_FRAME") if key in record)
        )
        self._emit(*(" ".join(numbers[i * (i + 1) // 2 :][: i + 1]) for i in range(6)))
        self._emit("COVARIANCE_STOP")
