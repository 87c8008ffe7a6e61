"""The bridge from a model to a measure: its function and its data, in one number domain."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, Protocol, TypeVar

import numpy as np

from symrel.arithmetic.circuit import Wire
from symrel.arithmetic.evaluation import evaluate
from symrel.arithmetic.short.record import Record
from symrel.arithmetic.values import Chances, Number, Result, Value, has_symbols
from symrel.diagram.probability import Probability, Unreliability
from symrel.diagram.truncation import probability_range
from symrel.errors import ModelError, TooLarge
from symrel.model.data import Data
from symrel.model.failure_function import FailureFunction
from symrel.model.outlined import offer_component_names, outlined

Key = TypeVar("Key", bound=Hashable)
Formula = Callable[[Unreliability, dict[str, Chances], dict[Any, Number]], Mapping[Key, Number]]
"""From the function Q, each component's q and p, and the extra inputs, to the results."""


_NODES_FOR_QUICK_BOUNDS = 400
_OUTLINED = ("function", "outlined")  # Its key among the numbers of a short form.


class Function(Protocol):
    """A polynomial that stands in the place of a structure function."""

    @property
    def constants(self) -> Mapping[Any, Value]:
        """Its coefficients."""

    @property
    def plain(self) -> Mapping[str, Any]:
        """The symbols of the variables that are no p or q."""

    @property
    def degrees(self) -> Mapping[str, int]:
        """Its degree in each variable where that is not 1."""

    @property
    def size(self) -> int:
        """The number of steps that it takes."""

    def bound(self, numbers: Mapping[Any, Number]) -> Unreliability:
        """Return the function Q, with the constants taken from ``numbers``."""


class Model(Protocol):
    """A ``System``, which has a core, or else something that has a function."""

    @property
    def components(self) -> tuple[str, ...]: ...
    @property
    def logic(self) -> str: ...
    @property
    def form(self) -> str | None: ...
    @property
    def given_data(self) -> Data: ...
    @property
    def is_rare_event(self) -> bool: ...
    @property
    def failure_function(self) -> FailureFunction: ...
    @property
    def _function(self) -> Function | None: ...


class Evaluator:
    """A model at its data. What has no data is a symbol, in the notation of the logic."""

    def __init__(self, model: Model, logic: str | None = None, form: str | None = None) -> None:
        """``logic`` and ``form`` take the place of the model's own."""
        self.model = model
        self.logic = logic or model.logic
        self.form = form or model.form
        self.exact = model.given_data.exact
        self.point = model.given_data.point(model.components, self.logic)
        self.constants: Mapping[Any, Value] = {}
        self.plain: Mapping[str, Any] = {}
        self.degrees: Mapping[str, int] = {}
        if (function := model._function) is not None:
            self.constants, self.plain = function.constants, function.plain
            self.degrees = function.degrees
            for name, symbol in self.plain.items():
                if name not in model.given_data.known:
                    self.point[name] = Chances(symbol, 1 - symbol)

    def prepare(self) -> int:
        """Build what is swept, and return its size. A refusal brings bounds on Q."""
        model = self.model
        if model._function is not None:
            return model._function.size
        try:
            structure = model.failure_function.structure
        except TooLarge as error:
            raise self._with_bounds(error) from None
        return model.failure_function.prime_sets.size if model.is_rare_event else structure.size

    def _with_bounds(self, error: TooLarge) -> TooLarge:
        with suppress(TooLarge):
            if found := self.enclosure(_NODES_FOR_QUICK_BOUNDS):
                ends = zip(found, (ROUND_FLOOR, ROUND_CEILING), strict=True)
                low, high = (float(Context(6, way).create_decimal(x)) for x, way in ends)
                hint = "truncated_bounds(system) narrows that"
                return TooLarge(f"{error}. Q lies between {low:g} and {high:g}; {hint}")
        return error

    def enclosure(self, nodes: int) -> tuple[float, float] | None:
        """Return bounds on Q from truncated diagrams, or None unless each q is one number."""
        q = {name: value for name, (value, _) in self.point.items()}
        if self.model.is_rare_event or any(has_symbols(x) or np.ndim(x) for x in q.values()):
            return None
        floats = {name: float(value) for name, value in q.items()}
        return probability_range(self.model.failure_function.failure, floats, nodes)

    def function(self, numbers: Mapping[Any, Number]) -> Unreliability:
        """Return Q. An expression's coefficients are among the ``numbers``."""
        model = self.model
        if model._function is not None:
            return model._function.bound(numbers)
        if _OUTLINED in numbers:
            function: Unreliability = numbers[_OUTLINED]
            return function
        return (
            model.failure_function.prime_sets
            if model.is_rare_event
            else Probability(model.failure_function.structure)
        )

    def _outline(self, numbers: dict[Any, Number]) -> None:
        """Prepare a short form: offer it names, and choose the function Q that it sweeps."""
        model, record = self.model, numbers[Record]
        point = {name: numbers[name] for name in self.point}
        offer_component_names(record, point, model.given_data)
        if model._function is None:
            numbers[_OUTLINED] = outlined(
                model.failure_function,
                record,
                point,
                self.logic,
                model.given_data,
                model.is_rare_event,
            )

    def run(
        self, formula: Formula[Key], extras: Mapping[Any, Value] | None = None, **options: Any
    ) -> dict[Key, Result]:
        """Compute a formula that is linear in each q and in each extra input."""
        return self.run_on_numbers(
            lambda numbers, given: formula(
                self.function(numbers), {name: numbers[name] for name in self.point}, given
            ),
            extras or {},
            **options,
        )

    def run_on_numbers(
        self,
        formula: Callable[[dict[Any, Number], dict[Any, Number]], Mapping[Key, Number]],
        extras: Mapping[Any, Value],
        *,
        differentiates: bool = False,
        branches: bool = False,
        nodes: int = 0,
    ) -> dict[Key, Result]:
        """Compute a formula of the point with the constants, and of the extra inputs.

        Parameters
        ----------
        differentiates
            Whether it sweeps with numbers that carry derivatives.
        branches
            Whether it looks at its numbers to decide what to do.
        nodes
            The size of any other diagrams that it sweeps.
        """
        if (branches or self.degrees) and any(isinstance(q, Wire) for q, _ in self.point.values()):
            raise ModelError("this measure is not multilinear, so bounds cannot give its range")
        inputs = {**self.point, **self.constants, **{("extra", k): x for k, x in extras.items()}}
        # A formula must be linear in each input, so a variable enters once for each degree.
        for name, degree in self.degrees.items():
            inputs |= {("again", name, n): self.point[name] for n in range(1, degree)}

        def computation(numbers: dict[Any, Number]) -> Mapping[Key, Number]:
            if Record in numbers:
                self._outline(numbers)
            return formula(numbers, {key: numbers.pop(("extra", key)) for key in extras})

        size = self.prepare() + nodes
        is_diagram = self.model._function is None and not self.model.is_rare_event
        return evaluate(
            computation,
            inputs,
            exact=self.exact,
            form=self.form,
            nodes=None if branches else size,
            is_wide=is_diagram
            and not differentiates
            and size > self.model.failure_function.structure.overhead,
        )
