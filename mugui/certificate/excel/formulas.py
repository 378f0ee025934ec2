"""How a spreadsheet gets an input's standard uncertainty, and a coverage factor."""

import math
from dataclasses import dataclass

from mugui.certificate.excel.readings_sheet import Series
from mugui.certificate.excel.sheet import Formula
from mugui.distributions.student import coverage_factor
from mugui.preparation.inputs import Input

_ROOTS = {"rectangular": 3, "triangular": 6, "u-shaped": 2}


@dataclass(frozen=True)
class Quotient:
    """u = width / divisor."""

    kind: str
    """The key of the words that say what the width and the parameter are."""
    width: float | Formula
    divisor: float | Formula = 1.0
    parameter: float | None = None


@dataclass(frozen=True)
class InputCells:
    estimate: str
    width: str
    parameter: str
    dof: str


def student_factor(probability: str, dof: str) -> str:
    """t_p(ν) (JCGM 100, G.3.2). TINV takes only whole ν up to 10⁶; the beta function serves for fractions.

    Above 10⁶, the first term in 1/ν of the Cornish-Fisher expansion is exact to twelve digits.
    """
    normal = f"-NORMSINV((1-{probability})/2)"
    beta = f"SQRT({dof}*(1/BETAINV(1-{probability},{dof}/2,0.5)-1))"
    student = f"IF({dof}=INT({dof}),TINV(1-{probability},{dof}),{beta})"
    nearly_normal = f"{normal}*(1+(({normal})^2+1)/(4*{dof}))"
    return f"IF(ISNUMBER({dof}),IF({dof}>1000000,{nearly_normal},{student}),{normal})"


def quotient_of(each: Input, cells: InputCells, readings: Series | None) -> Quotient | None:
    """None where there is no formula here that gives the engine's u."""
    try:
        quotient = _quotient(each, cells, readings)
    except KeyError:  # A way to enter the family that has other keys.
        return None
    if quotient and math.isclose(_result(quotient.width) / _result(quotient.divisor), each.u, rel_tol=1e-9):
        return quotient
    return None


def _result(content: float | Formula) -> float:
    return content.result if isinstance(content, Formula) else content


def _root(text: str, square: float) -> Formula:
    return Formula(f"SQRT({text})", math.sqrt(square))


def _quotient(each: Input, cells: InputCells, readings: Series | None) -> Quotient | None:
    given = each.parameters
    match each.family.name:
        case "" if readings:  # JCGM 100, 4.2.3 and 4.2.4
            root_n = _root(readings.count.text, readings.count.result)
            if "pooled_sd" in given or readings.s is None:
                return Quotient("pooled", given["pooled_sd"], root_n)
            return Quotient("s", readings.s, root_n)
        case "constant":
            return Quotient("plain", 0.0)
        case "normal" if "u" in given:
            return Quotient("u", given["u"])
        case "normal" if "k" in given:  # 4.3.3
            return Quotient("expanded", given["expanded"], given["k"])
        case "normal":  # 4.3.4
            k = Formula(student_factor(cells.parameter, cells.dof), coverage_factor(given["probability"], each.dof))
            return Quotient("expanded_at", given["expanded"], k, given["probability"])
        case name if name in _ROOTS:  # 4.3.7, 4.3.9; JCGM 101, 6.4.6
            return Quotient("half_width", given.centre_and_half_width()[1], _root(str(_ROOTS[name]), _ROOTS[name]))
        case "trapezoidal":  # 4.3.9
            divisor = _root(f"6/(1+{cells.parameter}^2)", 6 / (1 + given["beta"] ** 2))
            return Quotient("beta", given.centre_and_half_width()[1], divisor, given["beta"])
        case "curvilinear-trapezoidal":  # JCGM 101, 6.4.3.3
            a, d = given.centre_and_half_width()[1], given["limit_half_width"]
            text = f"9/(3+IF({cells.width}=0,0,{cells.parameter}/{cells.width})^2)"
            return Quotient("limit_half_width", a, _root(text, 9 / (3 + (d / a if a else 0) ** 2)), d)
        case "student-t" if given.dof > 2:  # JCGM 101, 6.4.9.4
            divisor = _root(f"IF(ISNUMBER({cells.parameter}),1-2/{cells.parameter},1)", 1 - 2 / given.dof)
            return Quotient("scale", given["scale"], divisor, given.dof)
        case "exponential":  # JCGM 101, 6.4.10.3
            return Quotient("plain", Formula(cells.estimate, each.estimate))
        case "gamma":  # JCGM 101, 6.4.11.3
            return Quotient("shape", given["scale"], _root(f"1/{cells.parameter}", 1 / given["shape"]), given["shape"])
    return None
