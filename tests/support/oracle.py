"""Judges Coppice's replies to random scripts with Z3 or cvc5.

An oracle is only ever asked whether something is satisfiable (see claims.py), since the optima that
Z3 finds are sometimes wrong. One process answers all the questions of a batch.
"""
import hashlib
import itertools
import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from claims import Claim, Fault, script_claims
from random_scripts import Script, smaller_scripts

MILLISECONDS = int(1000 * float(os.environ.get("COPPICE_ORACLE_SECONDS", "1")))  # a question
ORACLES = [command for command in (
    ["z3", "-in", f"-t:{MILLISECONDS}"],
    ["cvc5", "--incremental", "--lang=smt2", "--force-logic=ALL", f"--tlimit-per={MILLISECONDS}"],
) if shutil.which(command[0])]
NO_MODEL = re.compile(r'\(error "[^"]*model is not available: the last check found none"\)')
END = '(get-info :all-statistics)(echo "end")'


class Verdict(NamedTuple):
    kind: str  # agreed, unconfirmed (no oracle could tell), undecided, refused or wrong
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
        replies = NO_MODEL.sub("()", output.decode())
        parts, before = replies.split('"end"\n')[:-1], 0.0
        for part in parts:
            total = float(re.findall(r":time ([\d.]+)", part)[-1])
            results.append((part, total - before))
            before = total
        if len(parts) == len(rest) and crashed and "(error" not in replies:
            results[-1] = (f'(error "{fault}")', 0)
        elif len(parts) < len(rest) and (crashed or not parts):
            results.append((f'(error "{fault or "ran past its timeout"}")', 0))
    return results


def question(declarations: str, claim: Claim) -> Claim:
    return claim._replace(formulas=f"{declarations}(assert (and true {claim.formulas}))")


class Judge:
    """Remembers the oracles' answers, also between runs if COPPICE_ORACLE_CACHE names a file."""

    def __init__(self) -> None:
        name = os.environ.get("COPPICE_ORACLE_CACHE")
        self.file = Path(name) if name else None
        lines = self.file.read_text().splitlines() if self.file and self.file.exists() else []
        self.known = {line[:32]: line[33:] for line in lines}
        self.counts: Counter = Counter()  # of the kinds of replies

    def ask(self, oracle: list[str], questions: list[str]) -> list[str]:
        keys = [hashlib.sha256((oracle[0] + text).encode()).hexdigest()[:32] for text in questions]
        new = {key: text for key, text in zip(keys, questions) if key not in self.known}
        while new:
            script = "".join(f"(push 1){text}(check-sat)(pop 1)\n" for text in new.values())
            try:
                output = subprocess.run(oracle, input=script.encode(), capture_output=True,
                                        timeout=MILLISECONDS / 1000 * (30 + len(new) / 10)).stdout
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

    def doubt(self, questions: list[Claim]) -> dict[Claim, str]:
        """Those that are wrong or unconfirmed. A claim stands if either oracle confirms it."""
        doubted = dict.fromkeys(questions, "unconfirmed")
        for oracle in ORACLES:
            answers = self.ask(oracle, [claim.formulas for claim in doubted])
            doubted = {claim: kind if answer == "unknown" else "wrong"
                       for (claim, kind), answer in zip(doubted.items(), answers)
                       if answer != ("sat" if claim.satisfiable else "unsat")}
        return doubted

    def hear(self, script: Script, output: str, late: bool) -> tuple[Verdict, list[Claim]]:
        if "(error" in output or "internal" in output:
            return Verdict("refused", output), []
        unknowns, declarations = self.counts["unknown"], script.declarations()
        try:
            questions = [question(declarations, claim)
                         for claim in script_claims(script, output, self.counts)]
        except Fault as fault:
            return Verdict("wrong", str(fault)), []
        undecided = late or self.counts["unknown"] > unknowns
        return Verdict("undecided", output) if undecided else Verdict("agreed"), questions

    def verdicts(self, program: str, scripts: list[Script], seconds: float) -> list[Verdict]:
        heard = [self.hear(script, output, took > seconds)
                 for script, (output, took) in zip(scripts, run_batch(program, scripts, seconds))]
        doubted = self.doubt([claim for _, questions in heard for claim in questions])
        verdicts = []
        for verdict, questions in heard:
            for claim in filter(doubted.get, questions):
                if doubted[claim] == "wrong" or verdict.kind == "agreed":
                    reply = "sat" if claim.satisfiable else "unsat"
                    verdict = Verdict(doubted[claim], f"is this {reply}? {claim.formulas}")
            verdicts.append(verdict)
        return verdicts

    def shrink(self, program: str, script: Script, kind: str, seconds: float) -> Script:
        """A script that gets the same kind of verdict, and from which nothing more can go."""
        step = 1 if kind in ("undecided", "unconfirmed") else 20  # those take their time
        position, progress = 0, False
        while True:
            tried = list(itertools.islice(smaller_scripts(script), position, position + step))
            kinds = [verdict.kind for verdict in self.verdicts(program, tried, seconds)]
            if kind in kinds:
                found = kinds.index(kind)
                script, position, progress = tried[found], position + found, True
            elif tried:
                position += step
            elif progress:
                position, progress = 0, False
            else:
                return script
