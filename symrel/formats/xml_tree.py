"""XML files as small trees that remember where each element stands."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from symrel.errors import ModelError


@dataclass(eq=False, repr=False, slots=True)
class Element:
    """An element, without its text."""

    tag: str
    attributes: dict[str, str]
    path: Path
    line: int
    children: list[Element] = field(default_factory=list)

    @property
    def place(self) -> str:
        """The file and the line."""
        return f"{self.path}, line {self.line}"

    def error(self, problem: object) -> ModelError:
        """Make an error that points at this element."""
        return ModelError(f"{self.place}: {problem}")

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error(f"<{self.tag}> needs the attribute {attribute!r}")
        return value


class _Builder(ContentHandler):
    def __init__(self, path: Path, parser: Any) -> None:
        super().__init__()
        self._parser = parser
        self.open = [Element("", {}, path, 0)]

    def startElement(self, name: str, attrs: Any) -> None:
        element = Element(
            name, dict(attrs.items()), self.open[0].path, self._parser.getLineNumber()
        )
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()


def parse(path: Path) -> Element:
    """Return a file's root element. Entities and outside references are refused."""
    parser = DefusedExpatParser()
    builder = _Builder(path, parser)
    parser.setContentHandler(builder)
    try:
        with path.open("rb") as file:
            parser.parse(file)
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None
    except SAXParseException as error:
        problem = f"not well-formed XML ({error.getMessage()})"
        raise ModelError(f"{path}, line {error.getLineNumber()}: {problem}") from None
    except DefusedXmlException:
        problem = "XML entities and external definitions are refused"
        raise ModelError(f"{path}, line {parser.getLineNumber()}: {problem}") from None
    except (ValueError, LookupError) as error:
        raise ModelError(f"cannot read {path}: {error}") from None
    return builder.open[0].children[0]
