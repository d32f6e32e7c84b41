"""Parts a command's docstring into its text and its examples."""

import inspect
import re

PROGRAM = "access-rater"


def text_and_examples(docstring: str) -> tuple[str, list[str]]:
    """Returns the text, and the examples: the lines of a paragraph that begins with `PROGRAM`.

    An indented line continues the example before it.
    """
    paragraphs: list[str] = []
    examples: list[str] = []
    for paragraph in inspect.cleandoc(docstring).split("\n\n"):
        if paragraph.startswith(f"{PROGRAM} "):
            examples += (" ".join(each.split()) for each in re.split(r"\n(?! )", paragraph))
        else:
            paragraphs.append(paragraph)
    return "\n\n".join(paragraphs), examples
