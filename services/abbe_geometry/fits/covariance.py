"""The covariance of a least-squares shape, from the scatter of its points or a stated one."""

import math
from dataclasses import dataclass

import numpy as np

from abbe_geometry.fits.cloud import Array, Cloud
from abbe_geometry.fits.least_squares import inverse_normal
from abbe_geometry.fits.references import Linearisation, Reference


@dataclass(frozen=True)
class Covariance:
    parameters: list[str]
    """The names of the rows, such as "centre.x" and "diameter"."""
    matrix: Array | None
    """None if there is neither a degree of freedom nor a stated uncertainty of a point."""
    dof: int
    amplification: float
    """u(diameter) over the 2σ/√n of points spread evenly all round; 0 with no diameter."""

    def standard_uncertainties(self, quantity: str) -> Array | None:
        """Of "centre", "direction" or "diameter"; None where they are not known."""
        rows = [row for row, name in enumerate(self.parameters) if name.startswith(quantity)]
        if self.matrix is None or not rows:
            return None
        return np.sqrt(np.maximum(0.0, self.matrix.diagonal()[rows]))

    @property
    def diameter_uncertainty(self) -> float | None:
        uncertainties = self.standard_uncertainties("diameter")
        if uncertainties is None:
            return None
        return float(uncertainties[0])


def covariance_of(
    reference: Reference,
    linear: Linearisation,
    cloud: Cloud,
    sense: float,
    point_uncertainty: float | None,
) -> Covariance:
    """V = S N⁻¹ (Σ σₖ² Nₖ) N⁻¹ Sᵀ, which for one set of residuals is σ² S (JᵀJ)⁻¹ Sᵀ.

    Nₖ is JᵀJ of the set k, N their sum, and S the sensitivities of the results to the parameters.
    σₖ is `point_uncertainty`, or else the set's own √(Σd²/ν). `sense` is −1 for a direction that
    is given reversed.
    """
    names, sensitivities = _in_callers_frame(reference, linear, cloud, sense)
    sets = len(linear.residuals)
    normals = np.array(linear.normals)
    solution = sensitivities @ inverse_normal(normals.sum(axis=0))
    per_unit_variance = solution @ normals @ solution.T
    amplification = 0.0
    if reference.radius is not None:
        of_diameter = max(0.0, sum(each[-1, -1] for each in per_unit_variance))
        amplification = math.sqrt(of_diameter * cloud.points.shape[1]) / (2 * cloud.scale)
    dof = len(linear.residuals[0]) - len(normals[0]) // sets
    if point_uncertainty:
        variances = [(point_uncertainty / cloud.scale) ** 2] * sets
    elif dof:
        variances = [float(each @ each) / dof for each in linear.residuals]
    else:
        return Covariance([], None, dof, amplification)
    return Covariance(names, np.tensordot(variances, per_unit_variance, axes=1), dof, amplification)


def _in_callers_frame(
    reference: Reference, linear: Linearisation, cloud: Cloud, sense: float
) -> tuple[list[str], Array]:
    """The names of the results, and their sensitivities in the frame and unit of the points."""
    axes = "xyz"[: len(cloud.points)]
    names, blocks = [f"centre.{axis}" for axis in axes], [cloud.scale * cloud.axes]
    if reference.direction is not None:
        names += [f"direction.{axis}" for axis in axes]
        blocks.append(sense * cloud.axes)
    if reference.radius is not None:
        names.append("diameter")
        blocks.append(np.array([[2 * cloud.scale]]))
    ends = np.cumsum([len(block) for block in blocks])
    parts = np.split(linear.sensitivities, ends[:-1])
    return names, np.vstack([block @ part for block, part in zip(blocks, parts, strict=True)])
