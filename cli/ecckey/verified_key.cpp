#include "cli/ecckey/verified_key.h"

#include <NTL/GF2EXFactoring.h>
#include <NTL/ZZ_pEXFactoring.h>
#include <NTL/lzz_pEXFactoring.h>

#include "cli/ecckey/modular_types.h"
#include "cli/ecckey/weierstrass_curve.h"

namespace hipresolve::ecckey {
namespace {

Equation equation_of(const KeyRecord& record) {
  if (!record.flag_m) {
    return record.flag_b ? Equation::kBinaryAlternate : Equation::kBinary;
  }
  return record.flag_b && record[Parameter::kP] == 3 ? Equation::kTernaryAlternate : Equation::kOdd;
}

// One solution of Z^2 + linear * Z = constant. In odd fields `linear` is always 0.
template <typename Element>
std::optional<Element> solve_quadratic(const Element& linear, const Element& constant) {
  const Number& size = Element::cardinality();
  if constexpr (std::is_same_v<Element, NTL::GF2E>) {
    if (IsZero(linear) != 0) {
      return power(constant, size / 2);
    }
    if (IsZero(trace(constant / sqr(linear))) == 0) {
      return std::nullopt;
    }
  } else {
    if (IsZero(constant) != 0) {
      return constant;
    }
    if (IsOne(power(constant, size / 2)) == 0) {
      return std::nullopt;
    }
  }
  // FindRoot needs two distinct roots, which the tests above have ensured.
  typename Element::poly_type quadratic;
  SetCoeff(quadratic, 2);
  SetCoeff(quadratic, 1, linear);
  SetCoeff(quadratic, 0, -constant);
  return FindRoot(quadratic);
}

template <typename Polynomial>
class Verifier {
 public:
  Verifier(const KeyRecord& record, const Field& field)
      : record_(record), field_(field), modulus_(to_polynomial<Polynomial>(field.polynomial())) {}

  Result<VerifiedKey> verify() {
    using enum Parameter;
    for (const Parameter parameter : {kA, kB, kC, kG, kY}) {
      const auto coefficients = field_.unpack(
          record_.values.contains(parameter) ? record_[parameter] : Number(), name_of(parameter));
      if (!coefficients) {
        return tl::unexpected(coefficients.error());
      }
      conv(elements_[parameter], to_polynomial<Polynomial>(*coefficients));
    }
    apply_flags();
    const Curve curve = make_curve();
    if (curve.is_singular()) {
      return fail("the curve is singular, so it is no elliptic curve");
    }
    const auto g = recover_point(curve, kG);
    if (!g) {
      return tl::unexpected(g.error());
    }
    return recover_point(curve, kY).map([&](const CurvePoint& y) {
      return VerifiedKey{field_,
                         equation_of(record_),
                         pack(elements_[kA]),
                         pack(elements_[kB]),
                         pack(elements_[kC]),
                         record_[kQ],
                         *g,
                         y};
    });
  }

 private:
  using Element = typename Polynomial::residue_type;
  using Curve = WeierstrassCurve<Element>;

  void apply_flags() {
    Element& a = elements_[Parameter::kA];
    Element& b = elements_[Parameter::kB];
    if (equation_of(record_) == Equation::kOdd) {
      a = record_.flag_a ? -a : a;
      b = record_.flag_b ? -b : b;
    } else if (record_.flag_a) {
      a = power(NTL::conv<Element>(Polynomial(NTL::INIT_MONO, 1)), record_[Parameter::kAltA]);
    }
  }

  Curve make_curve() {
    const Equation equation = equation_of(record_);
    const bool multiplies_square =
        equation == Equation::kBinary || equation == Equation::kTernaryAlternate;
    Curve curve;
    curve.a1 = equation == Equation::kBinary ? 1 : 0;
    (multiplies_square ? curve.a2 : curve.a4) = elements_[Parameter::kA];
    curve.a3 = elements_[Parameter::kC];
    curve.a6 = elements_[Parameter::kB];
    return curve;
  }

  Result<CurvePoint> recover_point(const Curve& curve, Parameter parameter) {
    const Element& w = elements_[parameter];
    const Element linear = curve.linear_term(w);
    const auto z = solve_quadratic(linear, curve.cubic(w));
    if (!z) {
      return fail("{} is not on the curve: no Z fits its W", name_of(parameter));
    }
    if (curve.multiply(record_[Parameter::kQ], typename Curve::Affine{w, *z})) {
      return fail("{} does not have order Q", name_of(parameter));
    }
    // In every kind of field, the draft's "positive" Z is the one that packs to the smaller number.
    return CurvePoint{pack(w), std::min(pack(*z), pack(-*z - linear))};
  }

  Number pack(const Element& element) const { return field_.pack(coefficients_of(rep(element))); }

  const KeyRecord& record_;
  const Field& field_;
  typename Element::push_type modulus_;
  std::map<Parameter, Element> elements_;
};

Result<VerifiedKey> verify_in(const Field& field, const KeyRecord& record) {
  // Hasse's bound, which also keeps a huge Q from costing time.
  const Number& q = record[Parameter::kQ];
  if (q > field.size() + 1 + SqrRoot(4 * field.size())) {
    return fail("Q is larger than the number of points of any curve over this field");
  }
  if (!is_prime(q)) {
    return fail("Q is not prime");
  }
  return with_polynomials_mod(field.characteristic(),
                              [&]<typename Polynomial>(std::type_identity<Polynomial>) {
                                return Verifier<Polynomial>(record, field).verify();
                              });
}

}  // namespace

std::string_view text_of(Equation equation) {
  switch (equation) {
    case Equation::kOdd:
      return "Z^2 = W^3 + A*W + B";
    case Equation::kTernaryAlternate:
      return "Z^2 = W^3 + A*W^2 + B";
    case Equation::kBinary:
      return "Z^2 + W*Z = W^3 + A*W^2 + B";
    case Equation::kBinaryAlternate:
      return "Z^2 + C*Z = W^3 + A*W + B";
  }
  return "unknown";
}

Result<VerifiedKey> VerifiedKey::of(const KeyRecord& record) {
  if (record.predefined_set) {
    return fail("the key uses predefined set {}, and the draft assigns no curve to any set",
                *record.predefined_set);
  }
  return Field::of(record).and_then([&](const Field& found) { return verify_in(found, record); });
}

}  // namespace hipresolve::ecckey
