"""What all controllers share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...solver import HoleCutError
from ..dock.dock import Dock
from ..dock.notices import Notice, Tone
from ..figure import Figure
from ..results import ResultMap, Table
from ..runs.jobs import Condition, Jobs
from ..runs.revisions import find_layer
from ..runs.solving import Solving
from ..study.document import Document
from ..study.study import Case

# The keys of the groups of layers that belong to no scenario.
CHECK, SWEEP, TARGETS = "check", "sweep", "targets"


@dataclass
class Finding:
    """An analysis with a group of layers of its own."""

    case_key: str
    holds: Condition  # false once it is outdated
    notice: Notice | None = None  # for its page of the Explore tab
    figure: Callable[[], Figure] | None = None
    is_shown_outdated: bool = False
    is_on_map: bool = True


class Desk(QObject):
    """The dock, the study and the jobs, and the message and hints that the dock shows."""

    message_changed = pyqtSignal()  # or the hints
    findings_changed = pyqtSignal()

    def __init__(self, iface: Any, dock: Dock, cleanup: ExitStack) -> None:
        super().__init__(dock)
        self.iface = iface
        self.dock = dock
        self.cleanup = cleanup
        self.project = QgsProject.instance()
        self.document = Document(self)
        self.jobs = Jobs(self.document, self)
        self.results = ResultMap(self.project)
        self.solving = Solving(self.document, self.jobs, self.results, self)
        self.findings: dict[str, Finding] = {}  # by the key of their group
        self.message: Notice | None = None
        self.hints: dict[str, Notice] = {}  # by topic

        cleanup.callback(self.results.close)
        cleanup.callback(self.jobs.close)
        cleanup.callback(self.solving.cancel)
        self.listen(self.project.layersRemoved, self.jobs.revisions.forget)
        self.jobs.runner.failed.connect(self.complain)
        # A message is about the question as it was, and so are its offers.
        self.document.changed.connect(self.clear_message)
        self.jobs.revisions.changed.connect(self.clear_message)

    @property
    def case(self) -> Case:
        return self.document.study.current

    @property
    def layer(self) -> QgsVectorLayer | None:
        return find_layer(self.case.layer_id)

    def while_current(self, holds: Condition | None = None) -> Condition:
        """True while the current case stays current and, by default, asks the same."""
        key, holds = self.case.key, holds or self.jobs.same_question(self.case)
        return lambda: self.case.key == key and holds()

    def listen(self, signal: Any, slot: Callable[..., None]) -> None:
        """Connect to a signal of QGIS's, until the plugin is unloaded."""
        signal.connect(slot)
        self.cleanup.callback(signal.disconnect, slot)

    def say(self, message: Notice | None) -> None:
        if message is not self.message:
            self.message = message
            self.message_changed.emit()

    def keep_saying(self, topic: str, hint: Notice | None) -> None:
        """Unlike a message, a hint stays until it is withdrawn."""
        earlier = self.hints.pop(topic, None)
        if hint:
            self.hints[topic] = hint
        if hint != earlier:
            self.message_changed.emit()

    def add_finding(self, key: str, title: str, content: list[Table], finding: Finding) -> None:
        self.results.show_tables(key, title, content)
        self.findings[key] = finding
        self.findings_changed.emit()

    def remove_finding(self, key: str) -> None:
        self.results.remove(key)
        self.findings.pop(key, None)
        self.findings_changed.emit()

    def inform(self, text: str) -> None:
        self.say(Notice(Tone.FINDING, text, close=self.clear_message))

    def complain(self, text: str) -> None:
        self.say(Notice(Tone.PROBLEM, text, close=self.clear_message))

    def clear_message(self) -> None:
        self.say(None)

    @contextmanager
    def complaining(self) -> Iterator[None]:
        """Show bad input, and files that cannot be written, as a message."""
        try:
            yield
        except HoleCutError as error:
            self.complain(str(error))
