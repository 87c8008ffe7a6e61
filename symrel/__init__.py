"""Exact, symbolic system reliability and importance measures."""

from symrel import examples
from symrel.budgets import limits
from symrel.display.document import latex
from symrel.display.table import Table
from symrel.errors import ModelError, SymrelError, TooLarge
from symrel.formats.component_data import read_data
from symrel.formats.files import read, write
from symrel.measures.birnbaum import birnbaum, birnbaum_split
from symrel.measures.black_box import finite_change
from symrel.measures.changes import proportional
from symrel.measures.classical import (
    criticality,
    diagnostic,
    importance,
    improvement_potential,
    risk_achievement_worth,
    risk_reduction_worth,
)
from symrel.measures.critical import critical_states, zones
from symrel.measures.dependence import conditional_form
from symrel.measures.differential import differential, effects, total_order, total_order_limit
from symrel.measures.fussell_vesely import fussell_vesely
from symrel.measures.gates import gate_importance, group_importance
from symrel.measures.joint import interactions, joint
from symrel.measures.lifetime.life import availability, density, hazard, moment, mttf
from symrel.measures.lifetime.quantiles import quantile
from symrel.measures.lifetime.sensitivity import sensitivity
from symrel.measures.lifetime.shares import barlow_proschan, natvig
from symrel.measures.modules import chain_rule, module_importance
from symrel.measures.power import banzhaf, critical_path_counts, shapley
from symrel.measures.signatures import signature, survival_signature, type_importance
from symrel.measures.stopping import stopping_game
from symrel.measures.taylor import taylor
from symrel.model.between import Between
from symrel.model.blocks import consecutive, k_of_n, parallel, series
from symrel.model.laws.parametric import Exponential, Gamma, Lognormal, Weibull
from symrel.model.laws.repairable import Repairable
from symrel.model.laws.survival import Lifetime
from symrel.model.multilinear import Multilinear
from symrel.model.networks import network
from symrel.model.statements import fails_when, from_cuts, from_paths, works_when
from symrel.model.survival_signature import SurvivalSignature
from symrel.model.system import System
from symrel.model.votes import weighted_vote
from symrel.portfolio.bounds import bounds, component_dominance
from symrel.portfolio.decisions import dominance_witness, dominates, portfolios, sampled_core_index
from symrel.portfolio.simplification import interval_effects
from symrel.symbols import dp, dq, p, q, t

__all__ = [
    # Stating a system
    "System",
    "series",
    "parallel",
    "k_of_n",
    "consecutive",
    "works_when",
    "fails_when",
    "from_paths",
    "from_cuts",
    "network",
    "weighted_vote",
    "Multilinear",
    "SurvivalSignature",
    "read",
    "write",
    "read_data",
    "examples",
    # Symbols and data
    "p",
    "q",
    "dp",
    "dq",
    "t",
    "proportional",
    "Exponential",
    "Weibull",
    "Lognormal",
    "Gamma",
    "Repairable",
    "Lifetime",
    "Between",
    # Classical importance
    "birnbaum",
    "birnbaum_split",
    "criticality",
    "diagnostic",
    "risk_achievement_worth",
    "risk_reduction_worth",
    "improvement_potential",
    "importance",
    "fussell_vesely",
    # Joint and differential importance
    "joint",
    "interactions",
    "taylor",
    "differential",
    "total_order",
    "total_order_limit",
    "effects",
    "finite_change",
    # Structural importance
    "shapley",
    "banzhaf",
    "critical_path_counts",
    "signature",
    "survival_signature",
    "type_importance",
    # Lifetime measures
    "density",
    "hazard",
    "mttf",
    "moment",
    "quantile",
    "availability",
    "barlow_proschan",
    "natvig",
    "sensitivity",
    # Gates, groups and dependence
    "gate_importance",
    "group_importance",
    "module_importance",
    "chain_rule",
    "critical_states",
    "zones",
    "conditional_form",
    "stopping_game",
    # Intervals and portfolios
    "bounds",
    "component_dominance",
    "interval_effects",
    "portfolios",
    "dominates",
    "dominance_witness",
    "sampled_core_index",
    # Results
    "Table",
    "latex",
    # Errors and limits
    "SymrelError",
    "ModelError",
    "TooLarge",
    "limits",
]
