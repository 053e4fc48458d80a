"""Streamlit's Markdown as HTML. Formulas become MathML, which a browser sets with no script and no font of ours."""

import re
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_ICON = re.compile(r":material/\w+:\s?")
_COLORED = re.compile(r":(red|orange|yellow|green|blue|violet|gr[ae]y|primary|small)\[([^\]]*)\]")


def _math(latex: str, options: dict[str, Any]) -> str:
    return convert(latex, display="block" if options["display_mode"] else "inline")


# Neither HTML nor pictures: the text may quote a file's name.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
_MARKDOWN.use(dollarmath_plugin, allow_labels=False, double_inline=True, renderer=_math)


def paragraphs(markdown: str) -> str:
    return _colored(_MARKDOWN.render(_ICON.sub("", markdown)))


def line(markdown: str) -> str:
    """For a label, in which "1. " or "# " starts no list and no heading."""
    return _colored(_MARKDOWN.renderInline(_ICON.sub("", markdown)))


def _colored(text: str) -> str:
    return _COLORED.sub(r'<span class="pot-\1">\2</span>', text)
