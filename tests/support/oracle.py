"""Judges Coppice's replies to random scripts with Z3 or cvc5.

The oracle is only ever asked whether something is satisfiable. An optimum v is right if the
objective can be v and cannot be better; an unbounded objective must be able to pass 2^1000.
"""
import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from random_scripts import Command, Script, numeral, smaller_scripts

ORACLES = [command for command in (
    ["z3", "-in", "-t:1000"],
    ["cvc5", "--incremental", "--lang=smt2", "--force-logic=QF_AUFLIA", "--tlimit-per=1000"],
) if shutil.which(command[0])]
FAR = 2 ** 1000
END = '(get-info :all-statistics)(echo "end")'


class Claim(NamedTuple):
    formulas: str
    satisfiable: bool


class Verdict(NamedTuple):
    kind: str  # agreed, unconfirmed (no oracle could tell), undecided or wrong
    detail: str = ""


def run_batch(program: str, scripts: list[Script], seconds: float) -> list[tuple[str, float]]:
    """Each script's replies and the seconds it took. After a crash, the rest start anew."""
    results: list[tuple[str, float]] = []
    while len(results) < len(scripts):
        rest = scripts[len(results):]
        text = "".join(f"(set-option :timeout {int(seconds * 1000)})\n{script}{END}(reset)\n"
                       for script in rest)
        flags = os.environ.get("COPPICE_FLAGS", "").split()
        try:
            done = subprocess.run([program, "solve", "-", "--quiet", *flags], input=text.encode(),
                                  capture_output=True, timeout=60 + 10 * seconds)
            output, fault = done.stdout, f"status {done.returncode}: {done.stderr[-2000:]!r}"
            crashed = done.returncode != 0
        except subprocess.TimeoutExpired as late:
            output, fault, crashed = late.stdout or b"", "", False
        parts, before = output.decode().split('"end"\n')[:-1], 0.0
        for part in parts:
            total = float(re.findall(r":time ([\d.]+)", part)[-1])
            results.append((part, total - before))
            before = total
        if len(parts) == len(rest) and crashed and "(error" not in output.decode():
            results[-1] = (f'(error "{fault}")', 0)
        elif len(parts) < len(rest) and (crashed or not parts):
            results.append((f'(error "{fault or "ran past its timeout"}")', 0))
    return results


def objective_terms(stack: list[Command]) -> list[str]:
    """The terms that are minimised, in order of priority."""
    terms: dict[str | int, list[str]] = {}
    for i, (name, formulas, weight, group) in enumerate(stack):
        if name == "assert-soft":
            terms.setdefault(group, []).append(f"(ite {formulas[0]} 0 {weight})")
        elif name in ("minimize", "maximize"):
            terms[i] = [str(formulas[0]) if name == "minimize" else f"(- {formulas[0]})"]
    return [f"(+ 0 {' '.join(parts)})" for parts in terms.values()]


def optimum_claims(facts: str, stack: list[Command], lines: list[str],
                   box: bool) -> Iterator[Claim]:
    senses = {c.group or i: c.name for i, c in enumerate(stack) if c.name not in ("assert", "push")}
    for term, sense, line in zip(objective_terms(stack), senses.values(), lines, strict=True):
        value = re.search(r" (\d+|\(- \d+\))\)$", line)
        if not value:
            unbounded = line.endswith(" oo)" if sense == "maximize" else " (* (- 1) oo))")
            yield Claim(f"{facts} (< {term} (- {FAR}))" if unbounded else "false", True)
            if box:
                continue
            return
        best = numeral(int(re.sub(r"[() ]", "", value[1])) * (-1 if sense == "maximize" else 1))
        yield Claim(f"{facts} (= {term} {best})", True)
        yield Claim(f"{facts} (< {term} {best})", False)
        facts += "" if box else f" (= {term} {best})"


def claims(script: Script, output: str) -> Iterator[Claim]:
    replies = iter(re.findall(r"(?ms)^(sat|unsat|unknown)\n\(objectives\n(.*?)^\)$", output))
    stack: list[Command] = []
    for command in script.commands:
        if command.name == "pop":
            while stack.pop().name != "push":
                pass
        elif command.name != "check-sat-assuming":
            stack.append(command)
        else:
            reply, objectives = next(replies)
            asserted = [c.terms[0] for c in stack if c.name == "assert"]
            facts = " ".join(map(str, [*asserted, *command.terms]))
            if reply == "sat" and objectives:
                yield from optimum_claims(facts, stack, objectives.splitlines(), script.box)
            elif reply != "unknown":
                yield Claim(facts, reply == "sat")


class Judge:
    """Remembers the oracles' answers, also between runs if COPPICE_ORACLE_CACHE names a file."""

    def __init__(self) -> None:
        name = os.environ.get("COPPICE_ORACLE_CACHE")
        self.file = Path(name) if name else None
        lines = self.file.read_text().splitlines() if self.file and self.file.exists() else []
        self.known = {line[:32]: line[33:] for line in lines}

    def ask(self, oracle: list[str], questions: list[str]) -> list[str]:
        keys = [hashlib.sha256((oracle[0] + text).encode()).hexdigest()[:32] for text in questions]
        new = {key: text for key, text in zip(keys, questions) if key not in self.known}
        while new:
            script = "".join(f"(push 1){text}(check-sat)(pop 1)\n" for text in new.values())
            try:
                output = subprocess.run(oracle, input=script.encode(), capture_output=True,
                                        timeout=5 + len(new) / 20).stdout
            except subprocess.TimeoutExpired as late:
                output = late.stdout or b""
            # An oracle that stops or complains has not answered the question that it was at.
            answers = re.split(r"\(error", output.decode())[0].split() + ["unknown"]
            fresh = dict(zip(new, answers))
            self.known.update(fresh)
            new = {key: text for key, text in new.items() if key not in fresh}
            if self.file:
                with self.file.open("a") as cache:
                    cache.write("".join(f"{key} {answer}\n" for key, answer in fresh.items()))
        return [self.known[key] for key in keys]

    def verdicts(self, program: str, scripts: list[Script], seconds: float) -> list[Verdict]:
        verdicts: list[Verdict] = []
        doubted: list[tuple[int, str, str]] = []
        for i, (script, (output, took)) in enumerate(zip(scripts,
                                                         run_batch(program, scripts, seconds))):
            if "(error" in output or "internal" in output:
                verdicts.append(Verdict("wrong", output))
                continue
            late = took > seconds or re.search(r"^unknown$", output, re.M)
            verdicts.append(Verdict("undecided", output) if late else Verdict("agreed"))
            doubted += [(i, f"{script.declarations()}(assert (and true {claim.formulas}))",
                         "sat" if claim.satisfiable else "unsat")
                        for claim in claims(script, output)]
        # A claim stands if either oracle confirms it.
        denied = set()
        for oracle in ORACLES:
            answers = self.ask(oracle, [question for _, question, _ in doubted])
            denied |= {item for item, answer in zip(doubted, answers) if answer != "unknown"}
            doubted = [item for item, answer in zip(doubted, answers) if answer != item[2]]
        for item in doubted:
            if item in denied:
                verdicts[item[0]] = Verdict("wrong", f"this is not {item[2]}: {item[1]}")
            elif verdicts[item[0]].kind == "agreed":
                verdicts[item[0]] = Verdict("unconfirmed")
        return verdicts

    def shrink(self, program: str, script: Script, kind: str, seconds: float) -> Script:
        """A script that gets the same kind of verdict, and from which nothing more can go."""
        position, progress = 0, True
        while progress or position:
            candidates = list(smaller_scripts(script))[position:]
            progress = False
            for offset, candidate in enumerate(candidates):
                if self.verdicts(program, [candidate], seconds)[0].kind == kind:
                    script, position, progress = candidate, position + offset, True
                    break
            else:
                progress, position = position > 0, 0
        return script
