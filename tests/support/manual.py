"""Takes commands from the manual and runs them on a machine, as its reader would.

Every `sh` block is run, each in a login of its own. Comments on the lines above a block change that:

    <!-- not run: why -->
    <!-- file: PATH -->      any kind of block: it is saved there, as by the reader's editor
    <!-- prints: TEXT -->    it is tried until it prints this
    <!-- sounds -->          the service must make sound afterwards
    <!-- reboot -->          the machine is rebooted first
    <!-- no pauses -->       `sleep` returns at once
"""

import re
import shlex
from dataclasses import dataclass

from support.machine import USER
from support.programs import ROOT

MARKS = {"not run", "file", "prints", "sounds", "reboot", "no pauses"}
PARTS = re.compile(r"^#+ (?P<heading>[^\n]*)|(?P<marks>(?:^ *<!--[^\n]*-->\n)*)"
                   r"^(?P<indent> *)```(?P<kind>\w*)\n(?P<text>.*?)^ *```", re.M | re.S)


@dataclass
class Step:
    heading: str
    marks: dict
    text: str


def steps(page):
    found, heading = [], ""
    for part in PARTS.finditer((ROOT / "docs" / page).read_text()):
        if part["heading"]:
            heading = part["heading"]
            continue
        marks = dict(re.findall(r"<!-- ([^:\n]*?)(?:: (.*))? -->", part["marks"]))
        assert marks.keys() <= MARKS, f"{page}, {heading}: unknown mark in {marks}"
        if "not run" not in marks and (part["kind"] == "sh" or "file" in marks):
            found.append(Step(heading, marks, re.sub(f"(?m)^{part['indent']}", "", part["text"])))
    return found


class Reader:
    """Follows one page. `hear` asserts that the service makes sound."""

    def __init__(self, machine, page, hear):
        self.machine, self.hear = machine, hear
        self.steps = steps(page)
        self.followed = set()

    def take(self, step):
        """Returns what it printed."""
        machine, marks, script = self.machine, step.marks, step.text
        if "reboot" in marks:
            machine.reboot()
        if "no pauses" in marks:
            script = "sleep() { :; }\n" + script
        if "file" in marks:
            sudo = "sudo " if marks["file"].startswith("/etc/") else ""
            script = f"printf %s {shlex.quote(script)} | {sudo}tee {marks['file']}"
        if "prints" in marks:
            output = machine.retry(script, marks["prints"], USER)
        else:
            output = machine.run(script, USER)
        if "sounds" in marks:
            self.hear()
        self.followed.add(self.steps.index(step))
        return output

    def follow(self, *headings):
        """Takes the steps under these headings, and returns what they printed."""
        output = ""
        for heading in headings:
            chosen = [step for step in self.steps if step.heading == heading]
            assert chosen, f"no commands under {heading!r}"
            output += "".join(self.take(step) for step in chosen)
        return output

    def left_out(self):
        return {step.heading for step in self.steps if self.steps.index(step) not in self.followed}
