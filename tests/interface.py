"""The public interface as lines of text. Run as a script, it prints that of the symrel it finds."""

import argparse
import inspect
from contextlib import suppress
from unittest import mock

import sympy

import symrel as sr
from symrel.cli.main import main

OPERATORS = [
    "__and__", "__or__", "__xor__", "__sub__", "__invert__", "__le__", "__bool__", "__contains__",
    "__getitem__", "__iter__", "__len__",
]  # fmt: skip


def instances():
    """One object of each public class, under the name that the class was released with."""
    bridge, tree = sr.examples.bridge(), sr.fails_when("G | C", {"G": "A & B"})
    uncertain = tree.given(q=sr.Between("0.1", "0.2"))
    derivation = sr.derive(sr.birnbaum, tree, "A")
    game = {"transition": [[1]], "payoff": {"A": [1]}, "start": [1], "horizon": 1}
    return {
        "Between": sr.Between(0, 1),
        "Columns": sr.importance(tree),
        "ConditionalForm": sr.conditional_form(tree),
        "Derivation": derivation,
        "Equilibrium": sr.stopping_game(sr.series("A"), **game),
        "Event": tree.failure,
        "Family": bridge.minimal_cuts(),
        "KOutOfN": sr.k_of_n(2, n=sympy.Symbol("n")),
        "Multilinear": sr.Multilinear(sr.q("A")),
        "Portfolios": sr.portfolios(uncertain, 1),
        "Range": sr.bounds(uncertain),
        "Step": derivation.steps[0],
        "SurvivalSignature": sr.SurvivalSignature({(1,): 1}),
        "System": bridge,
        "Table": sr.birnbaum(tree),
        "Taylor": sr.taylor(tree),
        "Verdict": sr.check_answer(1, 1),
        "limits": sr.limits,
    }


def public_members(instance):
    bases = [base for base in type(instance).__mro__ if base is not object]
    operators = [name for name in OPERATORS if any(name in vars(base) for base in bases)]
    return [name for name in dir(instance) if not name.startswith("_")] + operators


def arguments(function):
    """The signature without its types. A default is given as text, and a function by its name."""
    return inspect.Signature([
        inspect.Parameter(x.name, x.kind, default=x.default if x.default is x.empty else _Text(x))
        for x in inspect.signature(function).parameters.values()
    ])  # fmt: skip


def method_arguments(instance, name):
    """A method's signature. An override's ``**`` stands for the keywords of what it overrides."""
    found = list(arguments(getattr(instance, name)).parameters.values())
    overridden = [vars(base)[name] for base in type(instance).__mro__ if name in vars(base)][1:]
    for method in overridden:
        if found and found[-1].kind == found[-1].VAR_KEYWORD:
            own = {x.name for x in found[:-1]}
            inherited = arguments(method).parameters.values()
            found[-1:] = [x for x in inherited if x.kind >= x.KEYWORD_ONLY and x.name not in own]
    return inspect.Signature(found)


class _Text(str):
    def __new__(cls, parameter):
        return super().__new__(cls, getattr(parameter.default, "__name__", repr(parameter.default)))

    __repr__ = str.__str__


def names():
    """Map each public name to its signature, or to None if it is not to be called."""
    found = {}
    for name in sr.__all__:
        value = getattr(sr, name)
        # A System comes from a builder, and an error from symrel itself.
        is_made_by_users = inspect.isclass(value) and not issubclass(value, sr.System | Exception)
        found[name] = arguments(value) if inspect.isfunction(value) or is_made_by_users else None
    for name, value in vars(sr.examples).items():
        is_own = inspect.isfunction(value) and value.__module__.startswith("symrel.examples")
        if is_own and not name.startswith("_"):
            found[f"examples.{name}"] = arguments(value)
    for owner, instance in instances().items():
        for name in public_members(instance):
            # Only what the class defines as a function is fetched, since a property may raise.
            member = inspect.getattr_static(instance, name)
            is_method = inspect.isfunction(member) or isinstance(member, classmethod)
            is_named = is_method and name not in OPERATORS
            found[f"{owner}.{name}"] = method_arguments(instance, name) if is_named else None
    return found


def flags():
    """List what the command accepts: each flag with its default, and each of its choices."""
    catch = mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with catch as parse, suppress(SystemExit):
        main([])
    lines = []
    for action in parse.call_args.args[0]._actions:
        for flag in action.option_strings or [action.metavar]:
            takes = {None: "a value", 0: "no value", "*": "any number"}[action.nargs]
            lines.append(f"symrel {flag} takes {takes}, default {action.default!r}")
            lines += [f"symrel {flag} {choice}" for choice in action.choices or ()]
    return lines


if __name__ == "__main__":
    for name, signature in sorted(names().items()):
        print(name, signature or "", sep="")
    print(*flags(), sep="\n")
