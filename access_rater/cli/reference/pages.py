"""Lists the reference's pages, and gives each its title."""

from access_rater.cli.reference import commands, metrics, reasons, routes, topics

REGENERATE = "python -m access_rater.cli.reference docs/reference"

_PAGES = {
    "Commands": commands.blocks,
    "Reasons": reasons.blocks,
    "Topics": topics.blocks,
    "Metrics": metrics.blocks,
    "Routes": routes.blocks,
}


def reference_pages() -> dict[str, str]:
    """Returns each page's Markdown, by the name of its file."""
    note = f"*This page is generated from the code, by `{REGENERATE}`.*"
    return {
        f"{title.lower()}.md": "\n\n".join((f"# {title}", note, *blocks())) + "\n"
        for title, blocks in _PAGES.items()
    }
