"""Reduce a source to the lines that a compiler would read, so that variants which agree are compiled once."""

import re
from functools import cache, lru_cache

_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_DIRECTIVE = re.compile(r"^[ \t]*#[ \t]*(\w+)[ \t]*(.*)\n", re.MULTILINE)
_LEADING_DEFINES = re.compile(r"(?:#define [^\n\\]*\n)*")
_TOKEN = re.compile(r"defined\s*\(\s*\w+\s*\)|defined\s+\w+|&&|\|\||\S")


@cache
def names_in(text):
    return frozenset(re.findall(r"\b[A-Za-z_]\w*", text))


@lru_cache(maxsize=16)
def reduced(source):
    """Without comments, conditionals and unused macros. The other macros are left for the compiler to expand."""
    # Variants differ in their first lines, so the rest is parsed once.
    split = _LEADING_DEFINES.match(source).end()
    macros = dict(map(_macro, source[:split].splitlines()))
    body = source[split:]
    lines = _taken_lines(body, _names_tested(body).intersection(macros))
    used, head = set(names_in(lines)), []
    while needed := sorted(used.intersection(macros)):
        head += [macros.pop(name) for name in needed]
        used.update(*map(names_in, head[-len(needed) :]))
    return _shared("".join(head) + lines)


@cache
def _shared(text):
    return text


@cache
def _macro(line):
    return re.match(r"#define (\w+)", line)[1], line + "\n"


@cache
def _pieces(body):
    """(directive, its argument, the code up to the next directive), beginning with no directive."""
    parts = ["", "", *_DIRECTIVE.split(_COMMENT.sub(" ", body.replace("\\\n", "")) + "\n")]
    return [(parts[at], parts[at + 1].strip(), _tidy(parts[at + 2])) for at in range(0, len(parts), 3)]


def _tidy(code):
    return "".join(line.rstrip() + "\n" for line in code.splitlines() if line.strip())


@cache
def _names_tested(body):
    return names_in(" ".join(argument for word, argument, _ in _pieces(body) if word.startswith(("if", "elif"))))


@cache
def _taken_lines(body, flags):
    defined, kept = set(flags), []
    is_live, enclosing = True, []  # per open conditional: whether it is live itself, and whether a branch was taken
    for word, argument, code in _pieces(body):
        if word in ("if", "ifdef", "ifndef"):
            enclosing.append([is_live, False])
        if word in ("if", "ifdef", "ifndef", "elif", "else"):
            is_live = enclosing[-1] == [True, False] and _holds(word, argument, defined)
            enclosing[-1][1] |= is_live
        elif word == "endif":
            is_live = enclosing.pop()[0]
        elif word and is_live:
            if word == "define":
                defined.add(re.match(r"\w+", argument)[0])
            elif word == "undef":
                defined.discard(argument)
            kept.append(f"#{word} {argument}\n")
        if is_live:
            kept.append(code)
    if enclosing:
        raise ValueError("an #if has no #endif")
    return _shared("".join(kept))


def _holds(word, argument, defined):
    if word in ("ifdef", "ifndef"):
        return (argument in defined) == (word == "ifdef")
    if word == "else":
        return True
    tokens = _TOKEN.findall(argument)[::-1]

    def operand():
        token = tokens.pop()
        if token == "!":
            return not operand()
        if token == "(":
            value = alternatives()
            tokens.pop()
            return value
        if not token.startswith("defined"):
            raise ValueError(f"only defined(), !, && and || are understood in a condition, not: {argument}")
        return re.findall(r"\w+", token)[1] in defined

    def joined(operator, part):
        values = [part()]
        while tokens and tokens[-1] == operator:
            tokens.pop()
            values.append(part())
        return values

    def alternatives():
        return any(joined("||", lambda: all(joined("&&", operand))))

    value = alternatives()
    if tokens:
        raise ValueError(f"only defined(), !, && and || are understood in a condition, not: {argument}")
    return value
