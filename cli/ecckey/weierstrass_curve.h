// The group of points on Z^2 + a1*W*Z + a3*Z = W^3 + a2*W^2 + a4*W + a6. All four equations of the
// draft are cases of it, and its formulas hold in every characteristic.
#pragma once

#include <optional>

#include "cli/ecckey/number.h"

namespace hipresolve::ecckey {

// `Element` is one of NTL's extension fields.
template <typename Element>
struct WeierstrassCurve {
  struct Affine {
    Element w;
    Element z;
  };
  using Point = std::optional<Affine>;  // nothing is the point at infinity

  Element a1, a2, a3, a4, a6;

  // The equation is Z^2 + linear_term(W) * Z = cubic(W).
  Element linear_term(const Element& w) const { return a1 * w + a3; }
  Element cubic(const Element& w) const { return ((w + a2) * w + a4) * w + a6; }

  bool is_singular() const {
    const Element b2 = sqr(a1) + 4 * a2;
    const Element b4 = 2 * a4 + a1 * a3;
    const Element b6 = sqr(a3) + 4 * a6;
    const Element b8 = b2 * a6 - a1 * a3 * a4 + a2 * sqr(a3) - sqr(a4);
    return IsZero(9 * b2 * b4 * b6 - sqr(b2) * b8 - 8 * b4 * sqr(b4) - 27 * sqr(b6)) != 0;
  }

  Point add(const Point& left, const Point& right) const {
    if (!left || !right) {
      return left ? left : right;
    }
    const auto& [w1, z1] = *left;
    const auto& [w2, z2] = *right;
    Element slope;
    if (w1 != w2) {
      slope = (z2 - z1) / (w2 - w1);
    } else if (const Element run = z1 + z2 + linear_term(w1); IsZero(run) == 0) {
      slope = ((3 * w1 + 2 * a2) * w1 + a4 - a1 * z1) / run;
    } else {
      return std::nullopt;
    }
    const Element w = (slope + a1) * slope - a2 - w1 - w2;
    return Affine{w, slope * (w1 - w) - z1 - linear_term(w)};
  }

  // Not constant-time: every value here is public.
  Point multiply(const Number& factor, const Point& point) const {
    Point product;
    for (long i = NumBits(factor) - 1; i >= 0; --i) {
      product = add(product, product);
      if (bit(factor, i) != 0) {
        product = add(product, point);
      }
    }
    return product;
  }
};

}  // namespace hipresolve::ecckey
