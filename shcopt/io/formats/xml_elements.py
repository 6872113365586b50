"""XML as a stream of small elements with line numbers. Namespaces are ignored, and entities are refused."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from shcopt.problem.errors import InputError

BLOCK = 1 << 20


@dataclass(slots=True)
class Element:
    tag: str  # in lower case and without its prefix, as are the names of attributes
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def find(self, tag: str) -> Iterator["Element"]:
        """The descendants with this tag, in the file's order."""
        pending = self.children[::-1]
        while pending:
            element = pending.pop()
            if element.tag == tag:
                yield element
            pending += element.children[::-1]


def elements(text: str, place: str, root: str, tags: Collection[str]) -> Iterator[Element]:
    """Each element with one of the tags, as it closes. It is not kept in its parent, so memory stays small."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    skipped = text.count("\n", 0, max(0, text.find("<")))  # XML allows no blank line above its declaration
    text = text.lstrip()
    stack: list[Element] = []
    closed: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2].lower(), parser.CurrentLineNumber + skipped
        if not stack and tag != root:
            raise InputError(f"{place}, line {line}: expected <{root}>, not <{name}>")
        if len(stack) > 200:
            raise InputError(f"{place}, line {line}: elements are nested over 200 deep")
        lowered = {key.lower(): value for key, value in attributes.items()}
        stack.append(Element(tag, lowered, line, stack[-1] if stack else None))

    def end(_: str) -> None:
        element = stack.pop()
        if element.tag in tags:
            closed.append(element)
        elif stack:
            stack[-1].children.append(element)

    def characters(data: str) -> None:
        if stack[-1].text or not data.isspace():
            stack[-1].text += data

    def refuse_entity(*_: object) -> None:
        line = parser.CurrentLineNumber + skipped
        raise InputError(f"{place}, line {line}: XML entities are refused, since they can expand without limit")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse_entity
    for offset in range(0, len(text), BLOCK):
        try:
            parser.Parse(text[offset : offset + BLOCK], offset + BLOCK >= len(text))
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            ended = cause in ("no element found", "unclosed token", "unclosed CDATA section")
            problem = "the file is truncated" if ended else f"bad XML: {cause}"
            raise InputError(f"{place}, line {error.lineno + skipped}: {problem}") from None
        yield from closed
        closed.clear()
