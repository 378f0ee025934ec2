"""A polynomial fitted by least squares, with the covariance of its coefficients (JCGM 100, H.3; ISO/TS 28037)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from mugui.arrays import Array
from mugui.problems import Notice
from mugui.studies.outcome import DataError, Outcome, Quantity

HIGHEST_DEGREE = 15
_WORST_CONDITION = 1e11


@dataclass(frozen=True, eq=False)
class Curve(Outcome):
    """y = mean(t) + Σ zⱼ·spread[j](t), with t = (x − centre)/reach on [−1, 1].

    The zⱼ are uncorrelated with u = 1, and together have `dof`. Powers of x itself would lose most digits.
    """

    x: Array
    y: Array
    centre: float
    reach: float
    mean: Array
    spread: Array
    """Each row, like `mean`, holds the coefficients of t, the lowest power first."""
    x_offset: float
    through_zero: bool
    s: float | None
    """Where no uncertainties were stated. With them there is `chi2`."""
    chi2: float | None
    u_x: Array | None
    u_y: Array | None
    notices: Sequence[Notice] = ()

    @property
    def dof(self) -> float:
        return math.inf if self.s is None else float(len(self.x) - len(self.spread))

    def at(self, x: Array) -> Array:
        return np.asarray(polynomial.polyval((x - self.centre) / self.reach, self.mean))

    def u_at(self, x: Array) -> Array:
        """Of the curve alone: it has no scatter of a new reading."""
        return np.asarray(np.linalg.norm(polynomial.polyval((x - self.centre) / self.reach, self.spread.T), axis=0))

    @cached_property
    def turning_points(self) -> Array:
        """The x at which its slope changes sign."""
        slope = polynomial.polytrim(polynomial.polyder(self.mean), 1e-14 * np.abs(self.mean[1:]).max())
        roots = polynomial.polyroots(slope) if len(slope) > 1 else np.empty(0)
        real = np.sort(roots.real[np.abs(roots.imag) < 1e-9])
        turns = polynomial.polyval(real - 1e-6, slope) * polynomial.polyval(real + 1e-6, slope) < 0
        return np.asarray(self.centre + self.reach * real[turns])

    @cached_property
    def coefficients(self) -> Array:
        """Of powers of x − x_offset, the lowest first. A curve through zero has no constant."""
        return self._in_powers(self.mean)

    @cached_property
    def covariance(self) -> Array:
        rows = np.array([self._in_powers(row) for row in self.spread])
        return np.asarray(rows.T @ rows)

    def _in_powers(self, of_t: Array) -> Array:
        """In exact fractions, since the terms cancel."""
        shift, reach = Fraction(self.x_offset) - Fraction(self.centre), Fraction(self.reach)
        terms = [Fraction(each) / reach**power for power, each in enumerate(of_t.tolist())]
        powers = range(self.through_zero, len(terms))
        return np.array(
            [float(sum(terms[k] * math.comb(k, j) * shift ** (k - j) for k in range(j, len(terms)))) for j in powers]
        )

    def figures(self) -> Mapping[str, Quantity]:
        u = np.sqrt(np.diag(self.covariance))
        found = {
            "coefficients": Quantity("Coefficients", self.coefficients),
            "u": Quantity("Their standard uncertainties", u),
            "covariance": Quantity("Their covariance", self.covariance),
            "residuals": Quantity("Residuals", self.y - self.at(self.x), "width"),
        }
        for power, (value, own) in enumerate(
            zip(self.coefficients.tolist(), u.tolist(), strict=True), self.through_zero
        ):
            found[f"a{power}"] = Quantity(f"Coefficient a{power}", value, "width" if power else "position", power)
            found[f"u_a{power}"] = Quantity(f"u(a{power})", own, "width", power)
        if self.s is None:
            return found | {"chi2": Quantity("χ²", self.chi2)}
        return found | {
            "s": Quantity("Residual standard deviation s", self.s, "width"),
            "dof": Quantity("Degrees of freedom", self.dof),
        }


def fit(
    x: Array,
    y: Array,
    degree: int = 1,
    through_zero: bool = False,
    x_offset: float = 0.0,
    of_x: Array | None = None,
    of_y: Array | None = None,
) -> Curve:
    """`of_x` and `of_y` are the stated variances, or a matrix of covariances."""
    count, is_stated = degree + 1 - through_zero, of_x is not None or of_y is not None
    _check(x, degree, count, through_zero, x_offset, is_stated, of_x)
    low, high = float(x.min()), float(x.max())
    if through_zero:
        low, high = min(low, x_offset), max(high, x_offset)
    centre, reach = (low + high) / 2, (high - low) / 2 or 1.0
    # A row for each function that is fitted, as its coefficients of t.
    basis = np.eye(count, degree + 1, through_zero) + through_zero * (centre - x_offset) / reach * np.eye(
        count, degree + 1
    )

    def design(at: Array) -> Array:
        return np.asarray(polynomial.polyvander((at - centre) / reach, degree) @ basis.T)

    level = 0.0 if through_zero else float(y[0])  # Taken out, so that 10.000001 keeps its digits.
    if of_x is None:
        found, root, squares = _solved(design(x), y - level, of_y)
    else:
        found, root, squares = _with_uncertain_x(design, x, y - level, of_x, of_y, reach)
    mean, dof = found @ basis + level * np.eye(1, degree + 1)[0], len(x) - count
    u_x, u_y = (None if each is None else np.sqrt(each if each.ndim == 1 else np.diag(each)) for each in (of_x, of_y))
    if not is_stated:
        s = math.sqrt(squares / dof)
        return Curve(x, y, centre, reach, mean, s * root.T @ basis, x_offset, through_zero, s, None, None, None)
    # Never scaled by the residuals (ISO/TS 28037, 6.3).
    return Curve(
        x,
        y,
        centre,
        reach,
        mean,
        root.T @ basis,
        x_offset,
        through_zero,
        None,
        squares,
        u_x,
        u_y,
        _misfit(squares, dof),
    )


def _check(
    x: Array, degree: int, count: int, through_zero: bool, offset: float, is_stated: bool, of_x: Array | None
) -> None:
    if not count or not 0 <= degree <= HIGHEST_DEGREE:
        raise DataError(f"The degree is a whole number from {int(through_zero)} to {HIGHEST_DEGREE}.", "degree")
    if len(x) < (least := count + (not is_stated)):
        scatter = "" if is_stated else ", one more than its coefficients, to show their scatter"
        raise DataError(f"There are too few points: {len(x)}. This curve needs at least {least}{scatter}.", "x")
    if (different := len(np.setdiff1d(x, [offset] * through_zero))) < count:
        found = "All the abscissae are equal" if len(np.unique(x)) == 1 else f"Only {different} of the abscissae differ"
        raise DataError(
            f"{found}, and this curve needs {count} different ones{' besides its zero' * through_zero}.", "x"
        )
    if of_x is not None and degree != 1:
        raise DataError("Only a straight line can be fitted to uncertain x.", "degree")


def _whitened(covariance: Array, matrix: Array) -> Array:
    """L⁻¹·matrix, where L·Lᵀ is the covariance."""
    if covariance.ndim == 1:
        return np.asarray(matrix / np.sqrt(covariance)[:, None])
    from scipy.linalg import solve_triangular

    return np.asarray(solve_triangular(np.linalg.cholesky(covariance), matrix, lower=True))


def _solved(design: Array, y: Array, covariance: Array | None) -> tuple[Array, Array, float]:
    """By QR: the coefficients, a root of (XᵀU⁻¹X)⁻¹, and the weighted sum of the squared residuals."""
    both = np.column_stack([design, y])
    both = both if covariance is None else _whitened(covariance, both)
    q, r = np.linalg.qr(both[:, :-1])
    if not np.linalg.cond(r) < _WORST_CONDITION:
        raise DataError("The abscissae are too nearly equal for a curve of this degree.", "x")
    found = np.linalg.solve(r, q.T @ both[:, -1])
    residuals = both[:, -1] - both[:, :-1] @ found
    return found, np.linalg.inv(r), float(residuals @ residuals)


def _with_uncertain_x(
    design: Callable[[Array], Array], x: Array, y: Array, of_x: Array, of_y: Array | None, reach: float
) -> tuple[Array, Array, float]:
    """Gauss-Newton on the true abscissae ξ (ISO/TS 28037, 7 and 10)."""
    of_y = np.zeros(len(x)) if of_y is None else of_y
    if of_x.ndim != of_y.ndim:
        of_x, of_y = (each if each.ndim == 2 else np.diag(each) for each in (of_x, of_y))
    found = _solved(design(x), y, None)[0]
    for _ in range(500):
        slope, misses = found[-1] / reach, y - design(x) @ found
        total = of_y + slope**2 * of_x
        if not np.all((total if total.ndim == 1 else np.linalg.eigvalsh(total)) > 0):
            raise DataError("The line is level, so y needs an uncertainty too.", "u_y")
        weighted = misses / total if total.ndim == 1 else np.linalg.solve(total, misses)
        true_x = x + slope * (of_x * weighted if total.ndim == 1 else of_x @ weighted)
        before, (found, root, _) = found, _solved(design(true_x), y - slope * (x - true_x), total)
        if np.all(np.abs(found - before) <= 1e-11 * np.linalg.norm(root, axis=1) + 1e-14 * np.abs(found)):
            return found, root, float(misses @ weighted)
    raise DataError("The fit does not settle: the uncertainties of x are too large beside their spread.", "u_x")


def _misfit(chi2: float, dof: int) -> list[Notice]:
    from scipy.special import chdtri

    if not dof or chi2 <= (bound := float(chdtri(dof, 0.05))):
        return []
    text = (
        f"χ² is {chi2:.3g}, above its 95 % quantile of {bound:.3g}: the points scatter more than their uncertainties "
        "allow, or the curve has another shape. Its uncertainty is then too small."
    )
    return [Notice("poor-fit", text)]
