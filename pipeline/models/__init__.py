"""What the design equations predict for a section, in N, mm and MPa.

``predict`` gives all that apply. The equations themselves are in the subpackages ``roeder``,
``bdm``, ``maki``, ``aisc`` and ``fouche``.
"""

from pipeline.models.conditions import conditions_of
from pipeline.models.curves import (
    DesignCurve,
    backbone_curve,
    design_curves,
    fibre_curve,
    interaction_curve,
)
from pipeline.models.maki.shear import COEFFICIENTS as MAKI_COEFFICIENTS
from pipeline.models.maki.shear import ShearTerms
from pipeline.models.prediction import Conditions, Prediction
from pipeline.models.properties import squash_load, tensile_capacity
from pipeline.models.reference import (
    plastic_moment,
    reference_names,
    reference_shear,
    reference_stiffness,
)
from pipeline.models.table import predict, ray_ratio
from pipeline.models.table.shear import maki_terms

__all__ = [
    "MAKI_COEFFICIENTS",
    "Conditions",
    "DesignCurve",
    "Prediction",
    "ShearTerms",
    "backbone_curve",
    "conditions_of",
    "design_curves",
    "fibre_curve",
    "interaction_curve",
    "maki_terms",
    "plastic_moment",
    "predict",
    "ray_ratio",
    "reference_names",
    "reference_shear",
    "reference_stiffness",
    "squash_load",
    "tensile_capacity",
]
