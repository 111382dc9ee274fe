"""The site of the manual. It loads nothing from elsewhere, so it works offline."""

import re

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from pygments.lexers.special import TextLexer

import lopcore

project, release, copyright = "lopbench", lopcore.__version__, "The lopbench maintainers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
autodoc_typehints, autodoc_member_order = "none", "bysource"
napoleon_use_ivar, napoleon_use_rtype = True, False
html_theme, html_title, html_math_renderer = "furo", "lopbench", "mathml"
html_static_path, html_css_files, html_copy_source = ["site"], ["manual.css"], False
smartquotes = False  # it would turn the two hyphens of an option into a dash

# In a docstring, `text` is code, as in Markdown.
default_role = "code"


def _formula(writer, node):
    markup = tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block))
    writer.body.append(markup)
    raise nodes.SkipNode


def _add_contents(app, name, source):
    """The side bar follows the first page's lists of links, so that page stays plain Markdown."""
    if name != "index":
        return
    for caption, section in re.findall(r"(?ms)^### (.*?)\n(.*?)(?=^#|\Z)", source[0]):
        pages = "\n".join(re.findall(r"(?m)^- \[.*?\]\((\S+)\.md\)", section))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (_formula, None), (_formula, None))
    app.connect("source-read", _add_contents)
