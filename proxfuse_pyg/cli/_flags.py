"""The table of options as argparse's flags."""

from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace
from typing import cast

from ..study import Flags, flag_of, for_the_command


class _Merge(Action):
    """For a flag that may be given again, with further conditions or files."""

    def __call__(
        self, parser: ArgumentParser, found: Namespace, values: object, flag: str | None = None
    ) -> None:
        merged = getattr(found, self.dest, {})
        for key, value in cast(dict[str, list[str] | str], values).items():
            if key in merged and not isinstance(value, list):
                parser.error(f"{flag} names {key} twice")
            merged[key] = merged[key] + value if key in merged else value
        setattr(found, self.dest, merged)


def add_flags(parser: ArgumentParser, groups: dict[str, Flags]) -> None:
    """A keyword that two groups have becomes one flag, which may be given twice."""
    texts: dict[str, list[str]] = {}
    for flags in groups.values():
        for name, option in flags.items():
            texts.setdefault(name, []).append(for_the_command(option.help))
    for title, flags in groups.items():
        group = parser.add_argument_group(title)
        for name, (parse, *_) in flags.items():
            if name not in texts:
                continue
            flag, text = flag_of(name), ". Or: ".join(texts.pop(name))
            if parse is bool:
                switch = _ACTIONS.get(name, BooleanOptionalAction)
                group.add_argument(flag, dest=name, help=text, action=switch)
            else:
                action = _ACTIONS.get(name, "store")
                group.add_argument(
                    flag, dest=name, help=text, type=parse, action=action, metavar=flag[2:].upper()
                )


_ACTIONS: dict[str, str | type[Action]] = {
    "where": _Merge,
    "pairs": _Merge,
    "individuals": "append",
    "explain": "extend",
    "json": "store_true",
}
