"""The built site has the README as its home, shows each example's code, and stays offline."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).parent
_LONE_LINK = re.compile(r"^\[[^\]]+\]\((examples/\w+\.py)\)$", re.MULTILINE)
_FROM_OUTSIDE = re.compile(
    r'<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)="((?:https?:)?//[^"]*)'
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (DOCS.parent / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """A link to an example that stands alone on its line is followed by the example."""

    def with_code(link: re.Match[str]) -> str:
        return f"{link[0]}\n\n```python\n{(DOCS / link[1]).read_text(encoding='utf-8')}```"

    return _LONE_LINK.sub(with_code, markdown)


def on_post_page(html: str, page: Page, **_: object) -> None:
    if found := _FROM_OUTSIDE.search(html):
        raise PluginError(f"{page.file.src_uri} loads {found[1]}; keep a copy in docs/ instead")
