"""An analysis in sentences and in tables for reading."""

import math

from timberant.analysis.display.document import Section, Table, file_name
from timberant.analysis.stats.anova import Analysis
from timberant.analysis.stats.design import ALPHA
from timberant.analysis.stats.tukey import Row
from timberant.analysis.wording import MISSING, count, listing, number, p_clause, p_value

LOG_CPU = "log_cpu_seconds"
_TITLES = {
    "objective": "Objective",
    "gap_percent": "Gap to the optimum (%)",
    "cpu_seconds": "CPU time (s)",
    LOG_CPU: "CPU time (log of seconds)",
}
_MOST_PAIRS = 28
"""A summary shows the pairs of up to eight levels."""


def title(response: str) -> str:
    return _TITLES.get(response, response)


def brief_section(analysis: Analysis) -> Section:
    """What a terminal shows."""
    parts: list[str | Table] = [*verdict(analysis), *analysis.notes]
    if analysis.anova:
        parts += [anova_table(analysis), means_table(analysis)]
        if len(analysis.pairs) <= _MOST_PAIRS:
            parts.append(tukey_table(analysis))
        else:
            parts.append(f"Tukey's {count(len(analysis.pairs), 'pair')} are in tukey.csv.")
        parts += checks(analysis)
    return Section(f"{title(analysis.response)}: ANOVA and Tukey by {analysis.factor}", parts)


def verdict(analysis: Analysis) -> list[str]:
    """The finding about the first factor, if it was tested."""
    test = analysis.factor_test
    if test is None:
        return []
    figures = f"F({test['df']}, {analysis.anova[-1]['df']}) = {number(test['F'], 3)}"
    figures += f", {p_clause(test['p'])}"
    different = sum(pair["p"] < ALPHA for pair in analysis.pairs)
    widest = max(analysis.pairs, key=lambda pair: abs(pair["difference"]))
    if test["p"] < ALPHA:
        sentence = f"The effect of {analysis.factor} is significant ({figures}); Tukey's test "
        sentence += f"separates {different:,} of {count(len(analysis.pairs), 'pair')}."
    else:
        sentence = f"The effect of {analysis.factor} is not significant ({figures}), which does "
        sentence += "not show that there is none."
    sentence += f" The largest difference: {_difference(analysis, widest)}."
    interacting = [
        other
        for other in analysis.design.factors[1:]
        for row in analysis.anova
        if row["term"] == f"{analysis.factor}:{other}" and row["p"] < ALPHA
    ]
    if interacting:
        sentence += f" The effect depends on {listing(interacting)}: see the simple effects."
    return [sentence]


def _difference(analysis: Analysis, pair: Row) -> str:
    a, b = pair["a"], pair["b"]
    figures = [pair["difference"], pair["lower"], pair["upper"]]
    if pair["difference"] < 0:
        a, b, figures = b, a, [-figures[0], -figures[2], -figures[1]]
    if analysis.response == LOG_CPU:
        ratio, lower, upper = (_ratio(figure) for figure in figures)
        return f"{a} takes {ratio} times as long as {b} (95% interval {lower} to {upper})"
    difference, lower, upper = (number(figure, 3) for figure in figures)
    return f"{a} is {difference} above {b} (95% interval {lower} to {upper})"


def _ratio(logarithm: float) -> str:
    return number(math.exp(min(logarithm, 700)), 3)


def checks(analysis: Analysis) -> list[str]:
    sentences = [
        f"{row['assumption'].capitalize()} is {'' if row['p'] < ALPHA else 'not '}rejected "
        f"({row['test']}, {p_clause(row['p'])})."
        for row in analysis.checks
    ]
    if test := analysis.ranks.overall:
        doubted = any(row["p"] < ALPHA for row in analysis.checks)
        over = f" over {test['blocks']}" if "blocks" in test else ""
        sentences.append(
            f"{'So give weight to the ranks: ' if doubted else 'On ranks, '}{test['test']}'s test"
            f"{over} gives {p_clause(test['p'])}."
        )
    return [" ".join(sentences)] if sentences else []


def anova_table(analysis: Analysis) -> Table:
    rows = [
        [row["term"], number(row["sum_sq"]), f"{row['df']:,}"]
        + ([number(row["F"]), p_value(row["p"])] if "F" in row else ["", ""])
        + [f"{row['partial_eta_sq']:.3f}" if "F" in row else ""]
        for row in analysis.anova
    ]
    return Table(
        file_name("anova", analysis.response),
        f"ANOVA of {analysis.response}, with type III sums of squares",
        ["term", "sum of squares", "df", "F", "p", "partial eta sq."],
        rows,
    )


def means_table(analysis: Analysis) -> Table:
    digits = digits_to_tell_apart([row["ls_mean"] for row in analysis.means])
    rows = [
        [row["level"], f"{row['n']:,}"]
        + [number(row[name], digits) for name in ("ls_mean", "lower", "upper")]
        + [row["group"]]
        for row in analysis.means
    ]
    return Table(
        file_name("means", analysis.response),
        f"Least-squares means of {analysis.response} with 95% intervals; those that share a "
        "letter are not significantly different",
        [analysis.factor, "n", "mean", "lower", "upper", "group"],
        rows,
    )


def tukey_table(analysis: Analysis) -> Table:
    as_ratio = analysis.response == LOG_CPU
    ranked = {(pair["a"], pair["b"]): p_value(pair["p"]) for pair in analysis.ranks.pairs}
    rows = [
        [pair["a"], pair["b"]]
        + [
            _ratio(pair[name]) if as_ratio else number(pair[name], 3)
            for name in ("difference", "lower", "upper")
        ]
        + [p_value(pair["p"]), ranked.get((pair["a"], pair["b"]), MISSING)]
        for pair in analysis.pairs
    ]
    what = "CPU time, as ratios" if as_ratio else analysis.response
    return Table(
        file_name("tukey", analysis.response),
        f"Tukey-Kramer comparisons of {what}, with simultaneous 95% intervals, beside "
        "Holm-corrected Wilcoxon tests",
        ["a", "b", "a / b" if as_ratio else "a - b", "lower", "upper", "Tukey p", "Wilcoxon p"],
        rows,
        labels=2,
    )


def digits_to_tell_apart(values: list[float]) -> int:
    """Significant digits that show two digits of the values' spread."""
    spread, size = max(values) - min(values), max(map(abs, values))
    return min(15, max(4, math.ceil(math.log10(size / spread)) + 2)) if spread else 4
