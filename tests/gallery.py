"""One of every kind of result, with long formulas and awkward names among them."""

import numpy as np
import sympy
from systems import (
    AWKWARD_NAMES,
    HUANG_TYPES,
    bridge,
    bridges,
    grid,
    huang_bridge,
    k_of,
    plant,
    turbine,
)

import symrel as sr


def results():
    k, n = sympy.symbols("k n")
    first, second, third, fourth = AWKWARD_NAMES
    odd = sr.series(sr.parallel(first, second), sr.parallel(third, fourth, "a\\b~$<c>'é\""))
    tree = sr.fails_when("A & B | A & C | B & ~C")
    aged = bridge().given(lifetime=sr.Weibull)
    one_shape = bridge().given(
        lifetime=[sr.Weibull(scale=sympy.Symbol(f"a_{i}"), shape=k) for i in range(5)]
    )
    wide = bridge().given(q=sr.Between("0.1", "0.2"))
    game = {"transition": [[1]], "payoff": [[1], [2], [3], [4], [5]], "start": [1], "horizon": 2}
    return [
        grid(3, 3).reliability(),
        grid(3, 3).reliability("factored"),
        grid(3, 3).reliability("disjoint"),
        odd,
        odd.minimal_cuts(),
        odd.modules(),
        sr.birnbaum(odd),
        sr.importance(odd.given(q=0.01)),
        sr.interactions(odd.given(q="0.1")),
        odd.failure,
        sr.derive(sr.birnbaum, odd, second),
        sr.survival_signature(odd, {second: odd.components}),
        tree,
        tree.prime_implicants(),
        sr.importance(tree),
        sr.taylor(tree),
        sr.taylor(tree).by_order(),
        sr.total_order(tree),
        sr.effects(tree),
        sr.zones(tree, "C"),
        sr.conditional_form(tree),
        sr.criticality(grid(3, 3))[1],
        sr.total_order(bridge())[3],
        sr.shapley(k_of(20, 40)),
        sr.critical_path_counts(bridges(4)),
        sr.signature(bridges(4)),
        grid(3, 3).minimal_cuts(),
        sr.importance(plant().given(q=1e-4)),
        sr.gate_importance(plant().given(q=0.01), definition="conditional"),
        sr.gate_importance(bridge().given(q="0.1"), "1 & 3"),
        sr.group_importance(bridge(), [1, 2]),
        sr.birnbaum(bridge().given(q=np.linspace(0, 1, 9))),
        bridges(9).given(q="0.123").reliability(),
        aged.reliability(),
        sr.sensitivity(aged, "shape"),
        sr.sensitivity(aged, "mean")[3],
        sr.mttf(aged),
        sr.hazard(aged),
        sr.mttf(one_shape),
        sr.natvig(one_shape)[3],
        turbine().reliability(),
        sr.sensitivity(one_shape, "shape", of="mttf")[3],
        sr.mttf(bridge().given(lifetime=sr.Exponential)),
        sr.sensitivity(sr.series(1, 2).given(lifetime=sr.Gamma), "shape"),
        sr.density(sr.parallel(1, 2).given(lifetime=sr.Lognormal)),
        sr.series(1, 2).given(lifetime=sr.Weibull(scale=2, shape=k, shift=1)).reliability(),
        sr.availability(sr.parallel(1, 2).given(lifetime=sr.Repairable)),
        sr.survival_signature(huang_bridge(), HUANG_TYPES),
        sr.type_importance(bridge(), [[1, 2, 4, 5], [3]]),
        sr.k_of_n(k, n=n),
        sr.joint(sr.k_of_n(k, n=n), 1, 2, 3),
        sr.chain_rule(odd, [first, second]),
        sr.stopping_game(bridge(), **game),
        sr.bounds(wide),
        sr.bounds(wide, sr.birnbaum),
        sr.portfolios(wide, 2),
        sr.portfolios(sr.examples.residual_heat_removal().rare_event(), 3).non_dominated,
        sr.component_dominance(wide),
        sr.check_answer(sr.p(1), bridge().reliability()),
        *(
            sr.derive("reliability", bridge(), method=x)
            for x in ("pivotal", "inclusion-exclusion", "disjoint")
        ),
        sr.derive("reliability", grid(3, 3)),
        sr.derive(sr.criticality, bridge().given(q="0.1"), 3),
        sr.derive(sr.fussell_vesely, tree, "A"),
        sr.derive(sr.joint, bridge(), 1, 4),
        sr.derive(sr.birnbaum, tree, "C", kind="repair"),
        sr.derive(sr.taylor, tree),
        sr.derive(sr.total_order, tree.given(q="0.1"), "A", dq="0.05"),
        sr.derive(sr.total_order, bridge(), 3),
        sr.derive(sr.total_order_limit, tree.given(q=0), "C", dq=[1, 1, 2]),
        sr.derive(sr.shapley, bridge(), 1),
        sr.derive(sr.shapley, bridge(), 1, 4),
        sr.derive(sr.banzhaf, bridge(), 1),
        sr.derive(sr.signature, bridge()),
        sr.derive(sr.survival_signature, huang_bridge(), 2, 2, types=HUANG_TYPES),
        sr.derive(sr.mttf, bridge().given(lifetime=sr.Exponential(rate=sympy.Symbol("lambda")))),
        sr.derive(sr.mttf, turbine()),
        sr.derive(sr.sensitivity, aged, 3, wrt="shape"),
    ]
