"""The help of the commands that read files: a short page, and a topic for everything else."""

import difflib
from argparse import Action, ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterable

from ..study import Flags, by_name
from ._flags import add_flags

_TOPICS = {
    "focal": "focal layout",
    "pairs": "pairs and contacts layouts",
    "contacts": "pairs and contacts layouts",
    "positions": "positions and groups layouts",
    "groups": "positions and groups layouts",
    "matrices": "matrices layout",
    "files": "any layout",
    "comparison": "comparison",
    "effects": "individuals and effects",
    "eras": "eras",
    "ties": "ties, communities and bonds",
    "weights": "weights",
    "running": "running",
}
"""The title of each topic's group of flags."""
_USUAL = {
    "the file": ["layout", "time", "period", "ignore"],
    "the questions": ["individuals", "explain", "effort", "within", "eras", "layer"],
    "the comparison": ["dataset", "task", "methods", "cell", "link_level", "seeds"],
    "the results": ["out", "export", "config", "json"],
}
_EXAMPLES = {
    "run": [
        "proxfuse inspect scans.csv    # first: it suggests the command for your file",
        "proxfuse run scans.csv --out results",
        'proxfuse run scans.csv --individuals who.csv --explain "same(sex)" --out results',
    ],
    "inspect": [
        "proxfuse inspect scans.csv",
        "proxfuse inspect scans.csv --layout focal --period month",
    ],
    "compare": [
        "proxfuse compare --dataset workplace --methods tuned,forecast",
        "proxfuse compare --dataset school --task labels --methods binary,memory --out table.tex",
    ],
}


def add_help(parser: ArgumentParser, command: str, groups: dict[str, Flags]) -> None:
    """``--help``, alone or with a topic. After ``--layout`` it shows that layout's flags."""

    class Help(Action):
        def __call__(
            self, _: ArgumentParser, found: Namespace, topic: object, flag: str | None = None
        ) -> None:
            wanted = str(topic or getattr(found, "layout", ""))
            print(_page(parser, command, groups, wanted), end="")
            parser.exit()

    parser.add_argument("-h", "--help", action=Help, nargs="?")


def _page(parser: ArgumentParser, command: str, groups: dict[str, Flags], topic: str) -> str:
    page = ArgumentParser(
        parser.prog,
        parser.usage,
        parser.description,
        formatter_class=RawDescriptionHelpFormatter,
        add_help=False,
    )
    topics = {name: title for name, title in _TOPICS.items() if title in groups}
    if topic == "all" or topic in topics:
        add_flags(page, groups if topic == "all" else {topics[topic]: groups[topics[topic]]})
        return page.format_help()
    flags = by_name(groups)
    add_flags(
        page, {title: {n: flags[n] for n in names if n in flags} for title, names in _USUAL.items()}
    )
    names = list(topics)
    page.epilog = "\n".join(
        [
            "examples:",
            *(f"  {line}" for line in _EXAMPLES[command]),
            "",
            f"For the other flags, type {parser.prog} --help all, or --help and a topic:",
            f"  a layout:  {', '.join(names[:6])}",
            f"  or:        {', '.join(names[6:])}",
        ]
    )
    return page.format_help()


def about_unknown(words: list[str], flags: Iterable[str]) -> str:
    """The message for words that the command does not take, with the nearest flags that it does."""
    flags = list(flags)
    mistyped = [word.split("=")[0] for word in words if word.startswith("-")]
    spelled = ["--" + word.lstrip("-").lower().replace("_", "-") for word in mistyped]
    nearest = [flag for word in spelled for flag in difflib.get_close_matches(word, flags, 1, 0.5)]
    advice = f" Did you mean {' and '.join(nearest)}?" if nearest else ""
    return f"unrecognized arguments: {' '.join(words)}.{advice}"
