"""What the README and the pages show is what Coppice does. The tutorial is in tests/install."""
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

from program import EXAMPLES, HANG, MPI_ENVIRONMENT, PROGRAM, ROOT, ProgramTest

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    """The language and text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.S | re.M)


class Pages(ProgramTest):
    def run_from_the_root(self, command):
        done = subprocess.run(
            ["bash", "-ec", command],
            cwd=ROOT,
            env={**MPI_ENVIRONMENT, "COPPICE_BUILD": str(Path(PROGRAM).parent)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=2 * HANG,
        )
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stdout}{done.stderr}")
        return done.stdout

    def test_the_readmes_commands_run(self):
        lines = [text.splitlines() for language, text in blocks(README) if language == "sh"]
        commands = [line.partition("#")[0].strip() for line in sum(lines, [])]
        # That one is running now: it is how CI starts this test.
        commands.remove("./run test")
        self.assertIn(" ./run test\n", (ROOT / ".ci/run").read_text())
        printed = "".join(map(self.run_from_the_root, commands))
        self.assertIn("Status     optimal\nObjective  824\n", printed)
        for language, shown in blocks(README):
            if not language:
                self.assertIn(shown, printed)

    def test_the_readmes_model_is_the_example(self):
        self.assertIn(("smt2", (EXAMPLES / "shifts.smt2").read_text()), blocks(README))

    def test_scripts_print_what_the_pages_show(self):
        tried = 0
        for page in PAGES:
            found = blocks(page)
            for (language, script), (following, shown) in zip(found, found[1:]):
                if language == "smt2" and not following and "(check-sat)" in script:
                    tried += 1
                    with self.subTest(page.name, script=script):
                        out, _ = self.coppice("solve", self.write("shown.smt2", script))
                        self.assertEqual(out, shown)
        self.assertGreaterEqual(tried, 5)


class LinkCheck(ProgramTest):
    def faults(self, text, source=""):
        for folder in "docs/internals", "src/core":
            os.makedirs(self.folder / folder, exist_ok=True)
        self.write("README.md", "[page](docs/internals/page.md)\n")
        self.write("docs/internals/page.md", f"# The `page`, again\n```\n# Code\n```\n{text}\n")
        self.write("src/core/trail.c", source)
        check = [sys.executable, ROOT / ".ci/docs.py", self.folder]
        done = subprocess.run(check, capture_output=True, text=True)
        self.assertEqual(done.stderr, "")
        return done.stdout if done.returncode else ""

    def test_what_resolves_passes(self):
        text = "[a](#the-page-again) [b](../../src) `core/trail.c` `core/` src/core/trail.c."
        self.assertEqual(self.faults(text, "// docs/internals/page.md"), "")

    def test_each_kind_of_fault_is_named_with_its_line(self):
        for text in (
            "[a](gone.md)",
            "![a](gone.svg)",
            "[a](#code)",
            "[a](../../README.md#gone)",
            "`src/core/gone.c`",
            "`core/gone.c`",
            "`gone/`",
        ):
            self.assertIn("page.md:5: ", self.faults(text), text)

    def test_a_source_may_not_name_a_page_that_is_gone(self):
        self.assertIn("trail.c: there is no docs/gone.md", self.faults("", "// docs/gone.md"))

    def test_the_readme_must_list_every_page(self):
        self.faults("")
        self.write("docs/stray.md", "# Stray\n")
        self.assertRegex(self.faults(""), "no link to .*stray.md")


if __name__ == "__main__":
    unittest.main()
