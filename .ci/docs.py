"""Checks that the docs lead somewhere.

Every link and anchor resolves, every path of the repository that a page names exists, as does every
page that a source names, and the README links to every page.
"""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

FOLDERS = ("src", "include", "tests", "bench", "cluster", "configs", "docs", ".ci")
SOURCE_SUFFIXES = (".c", ".h", ".cpp", ".hpp", ".def", ".py", ".sh", ".cmake")
LINK = re.compile(r"\]\(([^)\s]+)\)")
PATH = re.compile(rf"(?<![\w./-])(?:{'|'.join(map(re.escape, FOLDERS))})/[\w./*-]*")
QUOTED = re.compile(r"`([\w./*-]+)`")
PLACEHOLDER = re.compile(r"FOLDER|NAME")


def lines_of(page: Path) -> Iterator[tuple[int, str, bool]]:
    """Each line with its number, and whether it is in a fenced block."""
    fenced = False
    for number, line in enumerate(page.read_text().splitlines(), 1):
        fenced ^= line.startswith("```")
        yield number, line, fenced


def anchors_of(page: Path) -> set[str]:
    """The anchors of a page's headings, as GitHub makes them."""
    anchors: set[str] = set()
    for _, line, fenced in lines_of(page):
        if not fenced and (heading := re.match(r"#+ (.*)", line)):
            plain = re.sub(r"[^\w -]", "", LINK.sub("", heading[1]).lower()).replace(" ", "-")
            anchor, repeats = plain, 0
            while anchor in anchors:
                repeats += 1
                anchor = f"{plain}-{repeats}"
            anchors.add(anchor)
    return anchors


def links_of(page: Path) -> Iterator[tuple[int, str, Path, str]]:
    """Each link within the repository: its line, its text, its file and its anchor."""
    for number, line, fenced in lines_of(page):
        for link in [] if fenced else LINK.findall(re.sub(r"`[^`]*`", "", line)):
            if not re.match(r"[a-z]+:", link):
                name, _, anchor = link.partition("#")
                yield number, link, (page.parent / name if name else page).resolve(), anchor


def link_faults(page: Path) -> Iterator[str]:
    for number, link, target, anchor in links_of(page):
        if not target.exists():
            yield f"{page}:{number}: the link to {link} leads to no file"
        elif anchor and (target.suffix != ".md" or anchor not in anchors_of(target)):
            yield f"{page}:{number}: the link to {link} leads to no heading"


def matches(folder: Path, pattern: str) -> bool:
    return any(folder.glob(PLACEHOLDER.sub("*", pattern).rstrip("./")))


def is_source_name(word: str) -> bool:
    """Whether a quoted word is a source file or folder, given by the end of its path."""
    return word[0].isalpha() and word.endswith((*SOURCE_SUFFIXES, "/")) and not PATH.match(word)


def path_faults(root: Path, page: Path) -> Iterator[str]:
    for number, line, _ in lines_of(page):
        missing = [path for path in PATH.findall(line) if not matches(root, path)]
        # Only the internals shorten paths. The manual names files of the user and the prefix too.
        for word in QUOTED.findall(line) if page.parent.name == "internals" else []:
            if is_source_name(word) and not word.startswith("build"):
                if not any(matches(root / folder, f"**/{word}") for folder in FOLDERS):
                    missing.append(word)
        for path in missing:
            yield f"{page}:{number}: there is no {path}"


def source_faults(root: Path) -> Iterator[str]:
    for folder in "src", "include", "bench", "cluster", "tests/support":
        for source in sorted((root / folder).rglob("*")):
            if source.suffix in SOURCE_SUFFIXES:
                for page in re.findall(r"\bdocs/[\w/-]+\.md", source.read_text()):
                    if not (root / page).exists():
                        yield f"{source}: there is no {page}"


def faults(root: Path) -> Iterator[str]:
    readme, pages = root / "README.md", sorted((root / "docs").rglob("*.md"))
    for page in readme, *pages:
        yield from link_faults(page)
        yield from path_faults(root, page)
    listed = {target for _, _, target, _ in links_of(readme)}
    for page in pages:
        if page.resolve() not in listed:
            yield f"{readme}: it has no link to {page}"
    yield from source_faults(root)


def main() -> int:
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
    print("\n".join(found) or "the docs' links and paths resolve")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
