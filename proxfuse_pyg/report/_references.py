"""The works that the methods cite."""

from collections.abc import Iterable

from .._notes import Note, Slot, as_note

_WORKS = {
    "proxfuse": (
        "He et al.",
        "He Y, Sandel A, Wipf D, Cucuringu M, Mitani J, Reinert G. Learning to fuse temporal "
        "proximity networks: a case study in chimpanzee social interactions.",
    ),
    "leiden": (
        "Traag et al., 2019",
        "Traag VA, Waltman L, van Eck NJ (2019). From Louvain to Leiden: guaranteeing "
        "well-connected communities. Scientific Reports 9: 5233.",
    ),
    "indices": (
        "Cairns and Schwager, 1987",
        "Cairns SJ, Schwager SJ (1987). A comparison of association indices. Animal Behaviour 35: "
        "1454-1469.",
    ),
    "holm": (
        "Holm, 1979",
        "Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
        "Journal of Statistics 6: 65-70.",
    ),
    "tarone": (
        "Tarone, 1990",
        "Tarone RE (1990). A modified Bonferroni method for discrete data. Biometrics 46: 515-522.",
    ),
    "bh": (
        "Benjamini and Hochberg, 1995",
        "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical and "
        "powerful approach to multiple testing. Journal of the Royal Statistical Society B 57: "
        "289-300.",
    ),
    "permutation": (
        "Westfall and Young, 1993",
        "Westfall PH, Young SS (1993). Resampling-based multiple testing. Wiley, New York.",
    ),
}


def cited(work: str) -> Note:
    """Its name in brackets, which the sentence remembers."""
    return Note(Slot(work, f" ({_WORKS[work][0]})"))


def references(texts: Iterable[str]) -> list[str]:
    """Those that these texts cite, in alphabetical order."""
    works = {slot for text in texts for slot in as_note(text).slots}
    return sorted(_WORKS[work][1] for work in works if work in _WORKS)
