"""How to write a character for pdflatex, with no package and no bitmap font."""

import unicodedata

from stackbudget.report.shared.words import UNPROVEN


def _commands(characters: str, names: str) -> dict[str, str]:
    return {c: f"$\\{name}$" for c, name in zip(characters, names.split(), strict=True)}


_SIGNS = {
    **{character: "\\" + character for character in "&%#_{}"},
    "$": r"$\$$",  # the sign of the text font would be a bitmap, which publishers refuse
    **{character: f"{{{character}}}" for character in "[]*"},  # else read as part of a row's \\
    **{character: f"${character}$" for character in "<>|"},
    **{character: character + "{}" for character in "-!?"},  # else they start ligatures
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    **{letter: letter for letter in "ßæÆœŒøØłŁı‘’“”–—…¡¿"},
    **_commands(
        "αβγδεϵζηθϑικλμµνξπρσςτυφϕχψω",
        "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu mu "
        "nu xi pi rho sigma varsigma tau upsilon varphi phi chi psi omega",
    ),
    **_commands("ΓΔΘΛΞΠΣΥΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # Greek that looks like Latin
    **_commands("±∓×÷·•≤≥≠≈∼≡∝", "pm mp times div cdot bullet leq geq neq approx sim equiv propto"),
    **_commands("←→↔↑↓⇒", "leftarrow rightarrow leftrightarrow uparrow downarrow Rightarrow"),
    **_commands("∈⊂⊆∪∩∅∞√∂∇ℓ", "in subset subseteq cup cap emptyset infty surd partial nabla ell"),
    **_commands("∑∏∆§¶£‡", "Sigma Pi Delta mathsection mathparagraph mathsterling ddagger"),
    **{digit: f"$^{at}$" for at, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{digit: f"$_{at}$" for at, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "−": "$-$",
    "°": r"$^\circ$",
    "′": "$'$",
    "½": "$1/2$",
    "™": r"$^{\mathrm{TM}}$",
    UNPROVEN: r"$^\dagger$",
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENT_COMMANDS = dict(zip(_ACCENTS, "`'^~=u.\"rHvc", strict=True))


def spelt(character: str) -> str | None:
    """None if pdflatex's own fonts lack it."""
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if len(marks) != 1 or marks[0] not in _ACCENT_COMMANDS:
        return None
    base = spelt(letter)
    return base and f"\\{_ACCENT_COMMANDS[marks[0]]}{{{base}}}"
