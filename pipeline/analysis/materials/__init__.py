"""Material tests: steel coupons, concrete cylinders and push-through tests."""

from pipeline.analysis.materials.concrete import strength_at_age
from pipeline.analysis.materials.coupon import CouponResult, analyse_coupon
from pipeline.analysis.materials.stage import analyse_materials, coupon_results
from pipeline.exports import renamed

__all__ = [
    "CouponResult",
    "analyse_coupon",
    "analyse_materials",
    "coupon_results",
    "strength_at_age",
]


__getattr__ = renamed(__name__, Tension="CouponResult")
