"""Builds the manual into site/, with the README as its home and each example's code in place.

It fails on a broken link or anchor, and if a page would load anything from outside.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
STAGED, SITE = ROOT / "build" / "docs", ROOT / "site"
_LONE_LINK = re.compile(r"^\[[^\]]+\]\(((?:\.\./)?examples/\w+\.py)\)$", re.MULTILINE)
_FROM_OUTSIDE = re.compile(
    r'<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)="((?:https?:)?//[^"]*)'
)


def stage() -> None:
    shutil.rmtree(STAGED, ignore_errors=True)
    shutil.copytree(DOCS, STAGED, ignore=shutil.ignore_patterns("__pycache__", "build_site.py"))
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (STAGED / "index.md").write_text(readme.replace("](docs/", "]("), encoding="utf-8")
    for page in STAGED.rglob("*.md"):
        text = with_examples(page).replace("](../../README.md", "](../index.md")
        page.write_text(text, encoding="utf-8")


def with_examples(page: Path) -> str:
    """The page, in which a link to an example that stands alone is followed by its code."""

    def with_code(link: re.Match[str]) -> str:
        return f"{link[0]}\n\n```python\n{(page.parent / link[1]).read_text(encoding='utf-8')}```"

    return _LONE_LINK.sub(with_code, page.read_text(encoding="utf-8"))


def main() -> None:
    stage()
    build = [sys.executable, "-m", "zensical", "build", "--strict", "--clean"]
    if subprocess.run(build, cwd=ROOT).returncode:
        sys.exit("the manual does not build; see the warnings above")
    for page in SITE.rglob("*.html"):
        if outside := _FROM_OUTSIDE.search(page.read_text(encoding="utf-8")):
            sys.exit(f"{page.relative_to(ROOT)} loads {outside[1]}; keep a copy in docs/ instead")


if __name__ == "__main__":
    main()
