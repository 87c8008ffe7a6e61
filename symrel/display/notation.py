"""How each measure is written in mathematics."""

from symrel.verbatim import escape

_SYMBOLS = {
    "q": "q",
    "birnbaum": "B",
    "failure_criticality": "B^{F}",
    "repair_criticality": "B^{R}",
    "total_criticality": "B^{F+R}",
    "functioning": r"B^{\mathrm{functioning}}",
    "failure": r"B^{\mathrm{failure}}",
    "criticality": r"\mathrm{CIF}",
    "diagnostic": r"\mathrm{DIF}",
    "fussell_vesely": r"\mathrm{FV}",
    "risk_achievement_worth": r"\mathrm{RAW}",
    "risk_reduction_worth": r"\mathrm{RRW}",
    "inverse_risk_reduction_worth": r"\mathrm{RRW}^{-1}",
    "improvement_potential": r"\mathrm{IP}",
    "total_order": "D^{T}",
    "total_order_limit": r"\lim D^{T}",
    "individual": r"\xi^{1}",
    "interaction": r"\xi^{\mathcal{I}}",
    "total": r"\xi^{T}",
    "shapley": r"\varphi",
    "banzhaf": r"\psi",
    "critical_path_counts": "n",
    "type_importance": r"\partial R / \partial R",
    "barlow_proschan": "I^{BP}",
    "differential": "D",
    "proportional_differential": r"D^{\mathrm{prop}}",
    "module": "B_M",
    "within": r"B_{i \mid M}",
    "keeper_value": "v",
    "voting_game": r"\mathrm{VGI}",
    "conditional": r"\mathrm{Pr}",
    "extreme": r"\mathrm{BE}",
    "exists": r"\exists",
    "forall": r"\forall",
    "core_index": r"\mathrm{CI}",
    "approximate_core_index": r"{\approx}\,\mathrm{CI}",
    "dominated_by": r"\text{dominated by}",
    "D": "D",
    "natvig": "I^{N}",
    "natvig_gain": r"\mathrm{E} Z",
}


def symbol_of(title: str) -> str:
    """Return the LaTeX for the measure with this title."""
    return _SYMBOLS.get(title) or escape(title)


def with_subscript(symbol: str, subscript: str) -> str:
    """Return a measure's symbol for one component or group."""
    return (
        rf"\left({symbol}\right)_{{{subscript}}}" if "_" in symbol else f"{symbol}_{{{subscript}}}"
    )
