"""Each Python example of the README and the manual runs, and prints the text that follows it."""
import contextlib
import io
import os
import re
import sys
import unittest
from unittest import mock

import package
from program import ROOT
from serving import ServerTest


def examples(page):
    found = re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.S | re.M) + [("", "")]
    return [(code, shown if following == "text" else "")
            for (language, code), (following, shown) in zip(found, found[1:])
            if language == "python"]


class Pages(ServerTest):
    def run_page(self, page, least):
        """A page's examples share their variables."""
        os.symlink(ROOT / "docs", self.folder / "docs")
        self.enterContext(contextlib.chdir(self.folder))
        variables = {"__name__": "__main__"}
        self.assertGreaterEqual(len(examples(page)), least)
        for code, shown in examples(page):
            needed = re.findall(r"import (?:coppice\.)?(pulp|pyomo|pysmt)|(\.plot\()", code)
            missing = [name or "matplotlib" for name, _ in needed
                       if not package.has(name or "matplotlib")]
            if missing and not os.environ.get("COPPICE_NO_SKIPS"):
                print(f"skipped: the example that needs {missing[0]}", file=sys.stderr)
                continue
            with self.subTest(code), contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(code, variables)
                self.assertEqual(printed.getvalue(), shown)

    def test_the_readme(self):
        self.run_page(ROOT / "README.md", 1)

    def test_the_manual(self):
        with mock.patch.dict(os.environ, COPPICE_SERVER=str(self.serve().state)):
            self.run_page(ROOT / "docs/manual/python.md", 10)


if __name__ == "__main__":
    unittest.main(warnings="ignore")
