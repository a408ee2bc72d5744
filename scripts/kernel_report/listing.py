"""Reads ptxas's log and nvdisasm's listing."""

import re
from collections import Counter
from dataclasses import dataclass


@dataclass(frozen=True)
class Resources:
    registers: int
    stack_bytes: int
    spilled_bytes: int


def resources(log: str) -> dict[str, Resources]:
    found = {}
    for section in log.split("Compiling entry function '")[1:]:
        # The functions that a kernel calls have lines of their own.
        frames = re.findall(r"(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads", section)
        registers = re.search(r"Used (\d+) registers", section)
        if frames and registers:
            stack = sum(int(frame) for frame, _, _ in frames)
            spilled = sum(int(stores) + int(loads) for _, stores, loads in frames)
            found[section.split("'")[0]] = Resources(int(registers[1]), stack, spilled)
    return found


@dataclass(frozen=True)
class Instruction:
    opcode: str
    conditional: bool
    target: int | None

    @property
    def unit(self) -> str:
        name, *modifiers = self.opcode.split(".")
        if name in ("DADD", "DMUL", "DFMA", "DSETP", "DMNMX"):
            return "f64"
        if name in ("F2F", "F2I", "I2F", "FRND") and any(modifier.endswith("64") for modifier in modifiers):
            return "convert"
        return "f32" if name in ("FADD", "FMUL", "FFMA", "FSETP", "FMNMX", "FCHK") else "other"


def kernels(listing: str) -> dict[str, list[Instruction]]:
    found = {}
    for name, text in re.findall(r"^\.text\.(\w+):$(.*?)(?=^//-+ |\Z)", listing, re.MULTILINE | re.DOTALL):
        labels, lines = {}, list[tuple[str, str, str]]()
        pattern = r"^(\S+):$|/\*[0-9a-f]{4,}\*/\s+(@!?U?P\w+ )?([A-Z][\w.]*)([^;]*);"
        for label, guard, opcode, operands in re.findall(pattern, text, re.MULTILINE):
            if label:
                labels[label] = len(lines)
            elif opcode != "NOP":
                lines.append((guard, opcode, operands))
        code = []
        for guard, opcode, operands in lines:
            target = re.search(r"`\((\S+)\)", operands) if opcode.startswith("BRA") else None
            conditional = bool(guard) or (target is not None and "," in operands)
            code.append(Instruction(opcode, conditional, labels[target[1]] if target else None))
        found[name] = code
    return found


def usual_path(code: list[Instruction]) -> Counter[str]:
    """How many instructions each unit runs for a packed row that the first stage decides.

    The path runs from the head of the loop to the first store of a status, and calls nothing: a call is the slow case
    of a division. Of such paths it has the most arithmetic, so no quotient is skipped, and then the fewest
    instructions, which is the load of a packed row.
    """

    def rank(path: Counter[str]) -> tuple[int, int]:
        return path.total() - path["other"], -path["other"]

    loop_heads = {
        step.target for position, step in enumerate(code) if step.target is not None and step.target < position
    }
    paths, ends = {0: Counter[str]()}, []
    for position, step in enumerate(code):
        if position not in paths or (step.opcode.startswith("CALL") and not step.conditional):
            continue
        path = Counter([step.unit]) + (Counter() if position in loop_heads else paths[position])
        if re.match(r"STG?\.E\.U8", step.opcode):
            ends.append(path)
            continue
        successors = [] if step.target is None else [step.target]
        if step.conditional or not step.opcode.startswith(("BRA", "EXIT", "RET")):
            successors.append(position + 1)
        for successor in successors:
            paths[successor] = max(path, paths.get(successor, path), key=rank)
    return ends[0]
